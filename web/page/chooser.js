// The menus of courses and formats. What is in them comes from the library.

import { make } from "./dom.js";

/**
 * @typedef {ReturnType<import("../wasm/kit.js").Kit["lists"]>} Lists
 * @typedef {Lists["courses"][number]} Course
 */

const ALGORITHMS = { huffman: "Huffman", lzw: "LZW" };

/** @param {Course} course */
const titleOf = ({ university, course }) => (university ? `${university}: ${course}` : course);

/** @param {Course[]} courses */
export function courseGroups(courses) {
  return Object.entries(ALGORITHMS).map(([algorithm, label]) => {
    const members = courses.filter((course) => course.algorithm === algorithm);
    members.sort((a, b) => a.university.localeCompare(b.university, "en"));
    return make(
      "optgroup",
      { label },
      ...members.map((course) => new Option(titleOf(course), course.id)),
    );
  });
}

/** @param {Lists["ties"]} rules */
export const tiesOptions = (rules) => [
  new Option("As usual", ""),
  ...rules.map(({ name, help }) => new Option(`${name}: ${help}`, name)),
];

/** An entry that stands for a format, in a menu whose other entries are courses.
 * @param {string} title @param {string} format */
export const formatOption = (title, format) => new Option(title, `format:${format}`);

/** The library's options for the chosen entry. The entry with no value leaves the choice to kit.
 * @param {HTMLSelectElement} menu
 * @returns {{ course?: string, format?: string }} */
export function chosen(menu) {
  const [, format] = menu.value.split("format:");
  return format ? { format } : { course: menu.value || undefined };
}

/** A course that gives out a table builds no tree, and so has no ties.
 * @param {Course | undefined} course */
export const hasTies = (course) => course?.algorithm === "huffman" && !course.needsTable;

/** Whether to ask for a .hi table: for the chosen course or, if there is none, for one of the files.
 * @param {Course[]} courses @param {HTMLSelectElement} menu @param {{ name: string }[]} files */
export function needsTable(courses, menu, files) {
  /** @param {Course} course */
  const isMeant = ({ id, suffix }) =>
    menu.value ? menu.value === id : files.some(({ name }) => name.endsWith(`.${suffix}`));
  return courses.some((course) => course.needsTable && isMeant(course));
}
