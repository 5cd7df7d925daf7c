// LZW: the match growing and the table filling, or the decoder building the same table.

import { element, mark, panel, plural, reveal } from "./dom.js";
import { lzwPicture } from "./lzw-pictures.js";
import { makeTape } from "./tape.js";

/** @import { Entry, LzwData, Scene } from "./data.js" */
/** @import { LzwPicture } from "./lzw-pictures.js" */

/**
 * What one position shows. `index` is that of a step, and `length` that of the match so far.
 * @typedef {{kind: "start" | "done"}
 *   | {kind: "control" | "write" | "add" | "look up" | "rebuild", index: number}
 *   | {kind: "match", index: number, length: number}} LzwFrame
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

/** @param {Entry[]} entries */
function makeStringTable(entries) {
  const bytes = panel("entries bytes", "Table: single bytes");
  const strings = panel("entries strings", "Table: added strings");
  const rows = entries.map(({ code, string }) =>
    element(
      "div",
      {},
      element("span", { class: "code" }, String(code)),
      element("span", {}, string),
    ),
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
    decoding ? "Codes → text" : "Text → codes",
    trace.map(({ code, control, start, end }) => {
      const bytes = control ? [`‹${control}›`] : text.slice(start, end);
      return decoding
        ? { input: [`${code}`], output: bytes.join("") }
        : { input: bytes, output: `${code}` };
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
      tape.show(
        picture.cursor,
        `${plural(trace[written - 1]?.end ?? 0, "byte")}, ${plural(written, "code")}`,
      );
      working.body.replaceChildren(...picture.working);
      reveal(working.body.lastElementChild);
      table.show(picture, trace[picture.done - 1]?.is_full ?? data.starts_full);
      if (!("index" in frame))
        return { count: position ? "End" : "Start", caption: picture.caption };
      const total = data.is_part ? "" : ` of ${trace.length}`;
      return { count: `Step ${trace[frame.index].number}${total}`, caption: picture.caption };
    },
  };
}
