/** @import { Caption } from "./data.js" */

/**
 * Strings become text nodes, so the user's text is never read as HTML.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {(string | Node)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = setAttributes(document.createElement(tag), attributes);
  made.append(...children);
  return made;
}

/**
 * @template {Element} Target
 * @param {Target} target
 * @param {Record<string, string | number>} attributes
 */
export function setAttributes(target, attributes) {
  for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, String(value));
  return target;
}

/**
 * A template tag: what is put into the sentence is set as code.
 * @param {TemplateStringsArray} words
 * @param {(string | number)[]} values
 * @returns {Caption}
 */
export function say(words, ...values) {
  return words.flatMap((word, at) =>
    at < values.length ? [word, element("code", {}, String(values[at]))] : [word],
  );
}

/**
 * Explains an escaped byte, if it is inside a multi-byte character.
 * @param {string} label
 * @param {string | undefined} character
 */
export function partOfCharacter(label, character) {
  return character ? say` (${label} is one byte of ${character}.)` : [];
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function plural(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * A box with a heading, a note beside that, and a body that can be scrolled by keyboard.
 * @param {string} kind Its class.
 * @param {string} title
 */
export function panel(kind, title) {
  const heading = element("h2", {}, title);
  const note = element("span");
  const body = element("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": title });
  const top = element("div", { class: "panel-top" }, heading, note);
  return { box: element("div", { class: `panel ${kind}` }, top, body), heading, note, body };
}

/**
 * Scrolls the panel of `target` to it. scrollIntoView would move the whole page too.
 * @param {Element | null | undefined} target
 */
export function reveal(target) {
  const view = target?.closest(".scroll");
  if (!target || !view || !target.getClientRects().length) return;
  const inner = target.getBoundingClientRect();
  const outer = view.getBoundingClientRect();
  const top = outer.top + (view.querySelector("th")?.offsetHeight ?? 0);
  const bottom = outer.top + view.clientHeight;
  view.scrollTop += Math.min(inner.top - top, Math.max(0, inner.bottom - bottom));
  // Sideways, some of what comes next stays in view too.
  if (inner.left < outer.left || inner.right > outer.right - outer.width / 5) {
    view.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

/**
 * Gives each of `elements` the class that `stateOf` its index says.
 * @param {Element[]} elements
 * @param {(index: number) => string} stateOf
 */
export function mark(elements, stateOf) {
  elements.forEach((it, index) => {
    const state = stateOf(index);
    if (it.className !== state) it.className = state;
  });
}
