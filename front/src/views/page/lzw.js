// LZW: the match growing and the table filling, or the decoder building the same table.

import { element, mark, panel, partOfCharacter, plural, reveal, say } from "./dom.js";
import { makeTape } from "./tape.js";

/** @import { Caption, Entry, LzwData, LzwStep, Scene } from "./data.js" */
/** @import { Cursor } from "./tape.js" */

/**
 * What one position shows. `index` is that of a step, and `length` that of the match so far.
 * @typedef {{kind: "start" | "done"}
 *   | {kind: "control" | "write" | "add" | "look up" | "rebuild", index: number}
 *   | {kind: "match", index: number, length: number}} LzwFrame
 */

/**
 * @typedef {object} LzwPicture
 * @property {Caption} caption
 * @property {Cursor} cursor
 * @property {(string | HTMLElement)[]} working The strings at hand, with signs between them.
 * @property {number} done How many steps have changed the table.
 * @property {number} [found] The entry that is looked up.
 * @property {number | null} [added]
 */

/** @param {LzwData} data */
export function lzwFrames({ trace, decoding }) {
  /** @type {LzwFrame[]} */
  const frames = [{ kind: "start" }];
  trace.forEach(({ control, path, added }, index) => {
    if (control) {
      frames.push({ kind: "control", index });
      return;
    }
    if (!decoding) path.forEach((_, at) => frames.push({ kind: "match", index, length: at + 1 }));
    frames.push({ kind: decoding ? "look up" : "write", index });
    if (added !== null) frames.push({ kind: decoding ? "rebuild" : "add", index });
  });
  if (trace.length) frames.push({ kind: "done" });
  return frames;
}

/**
 * A value with its name under it.
 * @param {string | number} value
 * @param {string} name
 * @param {"" | "read" | "now" | "missing"} state
 */
function chip(value, name, state = "") {
  const shown = element("span", { class: state }, String(value));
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
    const caption = [...say`Start a match with ${string}. It is in the table as ${code}.`, ...note];
    return { ...picture, caption, working: [chip(string, "match", "now")] };
  }
  const before = entries[path[length - 2]].string;
  return {
    ...picture,
    caption: [...say`Read ${text[offset]}. ${string} is in the table as ${code}, so the match grows.`, ...note],
    working: [chip(before, "match", "read"), "+", chip(text[offset], "next byte", "now"), "=", chip(string, "in the table", "read")],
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
    const caption = say`The text ends. Write ${code} for the match, ${string}.`;
    return { caption, cursor, working: [match, "→", chip(code, "code")], done: index, found };
  }
  const sum = [match, "+", chip(missed.byte, "next byte", "now"), "="];
  if (isAdding && added !== null) {
    const caption = say`Add ${missed.string} to the table as ${entries[added].code}. The next match starts at ${missed.byte}.`;
    const working = [...sum, chip(missed.string, "new entry", "now")];
    return { caption: [...caption, fullness(step)], cursor, working, done: index + 1, added };
  }
  const caption = say`Read ${missed.byte}. ${missed.string} is not in the table, so write ${code} for the match, ${string}.`;
  const working = [...sum, chip(missed.string, "not in the table", "missing")];
  return { caption: [...caption, fullness(step, true)], cursor, working, done: index, found };
}

/**
 * @param {LzwStep} step
 * @param {boolean} isBeforeAdding
 */
function fullness({ fills_table, is_full, added }, isBeforeAdding = false) {
  if (isBeforeAdding) return is_full && added === null ? " The table is full, so add nothing." : "";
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
    const caption = say`Read ${code}, which is not in the table yet. It can only be the entry that is about to be added.`;
    return { caption, cursor, working: [...read, chip("?", "not in the table", "missing")], done: index };
  }
  const { string } = entries[path[0]];
  const caption = [...say`Read ${code}, look it up, and write ${string}.`, fullness(step, true)];
  return { caption, cursor, working: [...read, chip(string, "this string", "read")], done: index, found: path[0] };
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
    ? say`That entry starts with the previous string, ${previous}, so its first byte is ${first}. Add ${entry.string} as ${entry.code}, and write it.`
    : say`Join the previous string, ${previous}, and the first byte of ${entries[path[0]].string}. Add ${entry.string} as ${entry.code}.`;
  return {
    caption: [...caption, fullness(step)],
    cursor: { column: index, read: 1, isWritten: true },
    working: [chip(previous, "previous string"), "+", chip(first, "first byte", "read"), "=", chip(entry.string, "new entry", "now")],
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
function lzwPicture(data, frame) {
  const { trace, text, decoding, first } = data;
  switch (frame.kind) {
    case "start": {
      let words = "The table starts with a code for each single byte. Those that the text uses are shown.";
      if (first > 1) words = `This starts at step ${first}. Only the entries that these steps use are shown.`;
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
      const meaning = control === "CLEAR" ? "CLEAR: the table holds single bytes only." : "END: no more codes follow.";
      return {
        caption: [decoding ? "Read " : "Write ", ...say`${code}, which is `, meaning],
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

/** @param {Entry[]} entries */
function makeStringTable(entries) {
  const bytes = panel("entries bytes", "Table: single bytes");
  const strings = panel("entries strings", "Table: added strings");
  const rows = entries.map(({ code, string }) =>
    element("div", {}, element("span", { class: "code" }, String(code)), element("span", {}, string)),
  );
  for (const id of [...entries.keys()].sort((a, b) => entries[a].code - entries[b].code)) {
    (entries[id].is_byte ? bytes : strings).body.append(rows[id]);
  }
  /** @type {(picture: LzwPicture, isFull: boolean) => void} */
  const show = ({ done, found, added }, isFull) => {
    mark(rows, (id) => {
      if (done < entries[id].from || done >= (entries[id].until ?? Infinity)) return "absent";
      return id === added ? "now" : id === found ? "read" : "";
    });
    strings.note.textContent = isFull ? "full" : "";
    for (const id of [found, added]) reveal(rows[id ?? -1]);
  };
  return { boxes: [bytes.box, strings.box], show };
}

/**
 * @param {LzwData} data
 * @returns {Scene}
 */
export function lzwScene(data) {
  const { trace, text, decoding } = data;
  const frames = lzwFrames(data);
  const tape = makeTape(
    decoding ? "Codes, and the text below" : "Text, and the codes below",
    trace.map(({ code, control, start, end }) => {
      const bytes = control ? [`‹${control}›`] : text.slice(start, end);
      return decoding ? { input: [`${code}`], output: bytes.join("") } : { input: bytes, output: `${code}` };
    }),
  );
  const working = panel("working", "This step");
  const table = makeStringTable(data.entries);
  return {
    panels: [tape.box, working.box, ...table.boxes],
    last: frames.length - 1,
    draw(position) {
      const frame = frames[position];
      const picture = lzwPicture(data, frame);
      const written = picture.cursor.column + Number(picture.cursor.isWritten ?? false);
      tape.show(picture.cursor, `${plural(trace[written - 1]?.end ?? 0, "byte")}, ${plural(written, "code")}`);
      working.body.replaceChildren(...picture.working);
      reveal(working.body.lastElementChild);
      table.show(picture, trace[picture.done - 1]?.is_full ?? data.starts_full);
      if (!("index" in frame)) return { count: position ? "End" : "Start", caption: picture.caption };
      const total = data.is_part ? "" : ` of ${trace.length}`;
      return { count: `Step ${trace[frame.index].number}${total}`, caption: picture.caption };
    },
  };
}
