// The input in one row, with the output under it. Each code has a column.

import { element, mark, panel, reveal } from "./dom.js";

/**
 * @typedef {object} Column
 * @property {string[]} input What is read, in the units that are read one at a time.
 * @property {string} output
 */

/**
 * @typedef {object} Cursor
 * @property {number} column The columns before this one are finished.
 * @property {number} [read] How many units of this column have been read.
 * @property {boolean} [isWritten] Whether its output has been written.
 * @property {boolean} [peeks] Whether the first unit of the next column is being looked at.
 */

/**
 * @param {string} title
 * @param {Column[]} columns
 */
export function makeTape(title, columns) {
  const { box, note, body } = panel("tape", title);
  const inputs = columns.map(({ input }) => element("span", { class: "input" }, input.join("")));
  const cells = columns.map(({ output }, at) =>
    element("span", {}, inputs[at], element("span", { class: "output" }, output)),
  );
  body.append(...cells);
  /** The columns whose input has highlights, which must be removed at the next move. */
  let highlighted = /** @type {number[]} */ ([]);

  /**
   * @param {number} column
   * @param {number} count How many units are lit.
   * @param {string} lastState The class of the last of them.
   */
  function highlight(column, count, lastState) {
    if (column >= columns.length || !count) return;
    const { input } = columns[column];
    inputs[column].replaceChildren(
      element("span", { class: "read" }, input.slice(0, count - 1).join("")),
      element("span", { class: lastState }, input[count - 1] ?? ""),
      input.slice(count).join(""),
    );
    highlighted.push(column);
  }

  /**
   * @param {Cursor} cursor
   * @param {string} totals
   */
  function show({ column, read = 0, isWritten = false, peeks = false }, totals) {
    for (const at of highlighted) inputs[at].textContent = columns[at].input.join("");
    highlighted = [];
    const current = isWritten ? "current written" : read ? "current" : "ahead";
    mark(cells, (at) => (at < column ? "written" : at === column ? current : "ahead"));
    highlight(column, read, peeks ? "read" : "now");
    if (peeks) highlight(column + 1, 1, "now");
    note.textContent = totals;
    reveal(cells[Math.min(column, cells.length - 1)]);
    reveal(body.querySelector(".now"));
  }
  return { box, show };
}
