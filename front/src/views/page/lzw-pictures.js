// What the LZW page says and highlights at each position.

import { element, partOfCharacter, plural, say } from "./dom.js";

/** @import { Caption, LzwData, LzwStep } from "./data.js" */
/** @import { LzwFrame } from "./lzw.js" */
/** @import { Cursor } from "./tape.js" */

/**
 * @typedef {object} LzwPicture
 * @property {Caption} caption
 * @property {Cursor} cursor
 * @property {(string | HTMLElement)[]} working The strings at hand, with signs between them.
 * @property {number} done How many steps have changed the table.
 * @property {number} [found] The entry that is looked up.
 * @property {number | null} [added]
 */

/**
 * Leaves out the middle of a long string. The table shows it whole.
 * @param {string | number} value
 */
function shortened(value) {
  const symbols = String(value).match(/\\x..|\\.|./gu) ?? [];
  if (symbols.length <= 16) return String(value);
  return [...symbols.slice(0, 5), "…", ...symbols.slice(-5)].join("");
}

/** @type {typeof say} */
const sayBriefly = (words, ...values) => say(words, ...values.map(shortened));

/**
 * A value with its name under it.
 * @param {string | number} value
 * @param {string} name
 * @param {"" | "read" | "now" | "missing"} state
 */
function chip(value, name, state = "") {
  const shown = element("span", { class: state }, shortened(value));
  return element("span", { class: "chip" }, shown, element("small", {}, name));
}

/**
 * @param {LzwData} data
 * @param {number} index
 * @param {number} length
 * @returns {LzwPicture}
 */
function matching({ trace, entries, text, characters }, index, length) {
  const { path, start } = trace[index];
  const [found, offset] = [path[length - 1], start + length - 1];
  const { string, code } = entries[found];
  const picture = { cursor: { column: index, read: length }, done: index, found };
  const note = partOfCharacter(text[offset], characters[offset]);
  if (length === 1) {
    const caption = [
      ...sayBriefly`Start a match with ${string}. It is in the table as ${code}.`,
      ...note,
    ];
    return { ...picture, caption, working: [chip(string, "match", "now")] };
  }
  const before = entries[path[length - 2]].string;
  return {
    ...picture,
    caption: [
      ...sayBriefly`Read ${text[offset]}. The table has ${string} as ${code}, so the match grows.`,
      ...note,
    ],
    working: [
      chip(before, "match", "read"),
      "+",
      chip(text[offset], "next byte", "now"),
      "=",
      chip(string, "in the table", "read"),
    ],
  };
}

/**
 * @param {LzwData} data
 * @param {number} index
 * @param {boolean} isAdding Whether this is the second half of the step, after the code is written.
 * @returns {LzwPicture}
 */
function writing({ trace, entries }, index, isAdding) {
  const step = trace[index];
  const { path, missed, added, code } = step;
  const found = path[path.length - 1];
  const { string } = entries[found];
  const cursor = { column: index, read: path.length, isWritten: true, peeks: missed !== null };
  const match = chip(string, "match", "read");
  if (!missed) {
    const caption = sayBriefly`The text ends. Write ${code} for the match, ${string}.`;
    return { caption, cursor, working: [match, "→", chip(code, "code")], done: index, found };
  }
  const sum = [match, "+", chip(missed.byte, "next byte", "now"), "="];
  if (isAdding && added !== null) {
    const caption = sayBriefly`Add ${missed.string} to the table as ${entries[added].code}. The next match starts at ${missed.byte}.`;
    const working = [...sum, chip(missed.string, "new entry", "now")];
    return { caption: [...caption, noteIfFilled(step)], cursor, working, done: index + 1, added };
  }
  const caption = sayBriefly`Read ${missed.byte}. The table has no ${missed.string}, so write ${code} for the match, ${string}.`;
  const working = [...sum, chip(missed.string, "not in the table", "missing")];
  return { caption: [...caption, noteIfFull(step)], cursor, working, done: index, found };
}

/** @param {LzwStep} step */
function noteIfFull({ is_full, added }) {
  return is_full && added === null ? " The table is full, so add nothing." : "";
}

/** @param {LzwStep} step */
function noteIfFilled({ fills_table }) {
  return fills_table ? " That fills the table." : "";
}

/**
 * @param {LzwData} data
 * @param {number} index
 * @returns {LzwPicture}
 */
function lookingUp({ trace, entries }, index) {
  const step = trace[index];
  const { path, code, defines_itself } = step;
  const cursor = { column: index, read: 1, isWritten: !defines_itself };
  const read = [chip(code, "code", "now"), "→"];
  if (defines_itself) {
    const caption = sayBriefly`Read ${code}, which is not in the table yet. It can only be the entry that is about to be added.`;
    return {
      caption,
      cursor,
      working: [...read, chip("?", "not in the table", "missing")],
      done: index,
    };
  }
  const { string } = entries[path[0]];
  const caption = [...sayBriefly`Read ${code}, look it up, and write ${string}.`, noteIfFull(step)];
  return {
    caption,
    cursor,
    working: [...read, chip(string, "this string", "read")],
    done: index,
    found: path[0],
  };
}

/**
 * @param {LzwData} data
 * @param {number} index
 * @returns {LzwPicture}
 */
function rebuilding({ trace, entries, text }, index) {
  const step = trace[index];
  const { path, added, defines_itself } = step;
  const [entry, previous, first] = [entries[added ?? 0], step.previous ?? "", text[step.start]];
  const caption = defines_itself
    ? sayBriefly`That entry starts with the previous string, ${previous}, so its first byte is ${first}. Add ${entry.string} as ${entry.code}, and write it.`
    : sayBriefly`Join the previous string, ${previous}, and the first byte of ${entries[path[0]].string}. Add ${entry.string} as ${entry.code}.`;
  return {
    caption: [...caption, noteIfFilled(step)],
    cursor: { column: index, read: 1, isWritten: true },
    working: [
      chip(previous, "previous string"),
      "+",
      chip(first, "first byte", "read"),
      "=",
      chip(entry.string, "new entry", "now"),
    ],
    done: index + 1,
    found: path[0],
    added,
  };
}

/**
 * @param {LzwData} data
 * @param {LzwFrame} frame
 * @returns {LzwPicture}
 */
export function lzwPicture(data, frame) {
  const { trace, text, decoding, first } = data;
  switch (frame.kind) {
    case "start": {
      let words =
        "The table starts with a code for each single byte. Those that the text uses are shown.";
      if (first > 1)
        words = `This starts at step ${first}. Only the entries that these steps use are shown.`;
      if (!trace.length) words = "There are no steps to show.";
      return { caption: [words], cursor: { column: 0 }, working: [], done: 0 };
    }
    case "done": {
      const sizes = [plural(text.length, "byte"), plural(trace.length, "code")];
      const change = (decoding ? sizes.reverse() : sizes).join(" became ");
      const caption = [`${data.is_part ? "In these steps," : "Done:"} ${change}.`];
      return { caption, cursor: { column: trace.length }, working: [], done: trace.length };
    }
    case "control": {
      const { code, control } = trace[frame.index];
      const meaning =
        control === "CLEAR"
          ? "CLEAR: the table holds single bytes only."
          : "END: no more codes follow.";
      return {
        caption: [decoding ? "Read " : "Write ", ...sayBriefly`${code}, which is `, meaning],
        cursor: { column: frame.index, read: 1, isWritten: true },
        working: [chip(code, control ?? "", "now")],
        done: frame.index + 1,
      };
    }
    case "match":
      return matching(data, frame.index, frame.length);
    case "write":
    case "add":
      return writing(data, frame.index, frame.kind === "add");
    case "look up":
      return lookingUp(data, frame.index);
    case "rebuild":
      return rebuilding(data, frame.index);
  }
}
