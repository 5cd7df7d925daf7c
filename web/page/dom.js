// Finding and making elements. Strings only ever become text nodes, never markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page has no ${type.name} with the id ${id}`);
}

/** @param {string} id */
export const part = (id) => byId(id, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Text in fixed columns. It can take the focus, so that the keyboard can scroll it.
 * @param {...(Node | string)} children */
export const preformatted = (...children) => make("pre", { tabIndex: 0 }, ...children);

/** kit's messages are written to follow a file's name; this makes one stand alone.
 * @param {string} message */
export function sentence(message) {
  const opening = /^(?!kit\b)[a-z]+ /.test(message)
    ? message.charAt(0).toUpperCase()
    : message.charAt(0);
  return opening + message.slice(1) + (/[.?!]$/.test(message) ? "" : ".");
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
