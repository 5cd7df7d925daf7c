// The URL's fragment, which a browser never sends to a server:
//   #course=lzw&direction=decode&step=12&text=a%20banana

/**
 * @typedef {"explore" | "check" | "open"} Tab
 *
 * @typedef {object} Scene What Explore shows.
 * @property {Uint8Array} text
 * @property {string} course
 * @property {boolean} decode
 * @property {number} position Infinity is the end.
 * @property {string} [ties]
 * @property {string} [alphabet]
 * @property {number} [firstCode]
 * @property {number} [tableSize]
 * @property {number} [around] For a long text, the step in the middle of those shown.
 * @property {Uint8Array} [table] A submission's .hi table.
 */

/** @type {Tab[]} */
export const TABS = ["explore", "check", "open"];

/** Anything that is missing or malformed is left out.
 * @param {string} fragment
 * @returns {{ tab: Tab, scene: Partial<Scene> }} */
export function readAddress(fragment) {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const text = /[#&]text=([^&]*)/.exec(fragment)?.[1];
  /** @param {string} key */
  const number = (key) =>
    /^\d{1,9}$/.test(fields.get(key) ?? "") ? Number(fields.get(key)) : undefined;
  return {
    tab: TABS.find((tab) => tab === fields.get("tab")) ?? "explore",
    scene: {
      text: text === undefined ? undefined : unescapeBytes(text),
      course: fields.get("course") ?? undefined,
      decode: fields.get("direction") === "decode",
      position: fields.get("step") === "end" ? Infinity : number("step"),
      ties: fields.get("ties") ?? undefined,
      alphabet: fields.get("alphabet") || undefined,
      firstCode: number("first-code"),
      tableSize: number("table-size"),
    },
  };
}

/** Whether a URL can hold all of it.
 * @param {Scene} scene */
export const isLinkable = (scene) => scene.around === undefined && !scene.table;

/** @param {Scene} scene */
export function addressOf(scene) {
  const fields = new URLSearchParams({
    course: scene.course,
    direction: scene.decode ? "decode" : "encode",
  });
  if (!isLinkable(scene)) return `#${fields}`;
  if (scene.ties) fields.set("ties", scene.ties);
  if (scene.alphabet) fields.set("alphabet", scene.alphabet);
  if (scene.firstCode) fields.set("first-code", String(scene.firstCode));
  if (scene.tableSize) fields.set("table-size", String(scene.tableSize));
  fields.set("step", scene.position === Infinity ? "end" : String(scene.position));
  return `#${fields}&text=${escapeBytes(scene.text)}`;
}

// URLSearchParams handles only UTF-8, and the text may come from any file.

/** @param {Uint8Array} bytes */
function escapeBytes(bytes) {
  /** @param {string} character */
  const escape = (character) =>
    `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return String.fromCharCode(...bytes).replace(/[^A-Za-z0-9]/g, escape);
}

/** @param {string} text */
function unescapeBytes(text) {
  const encoder = new TextEncoder();
  const pieces = text.replaceAll("+", " ").match(/%[0-9a-f]{2}|[^]/giu) ?? [];
  return Uint8Array.from(
    pieces.flatMap((piece) =>
      piece.length === 3 ? [parseInt(piece.slice(1), 16)] : [...encoder.encode(piece)],
    ),
  );
}
