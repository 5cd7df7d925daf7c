// The controls that vary a course's algorithm, which Explore and Check both have.

import { hasTies, tiesOptions } from "./chooser.js";
import { make } from "./dom.js";

/**
 * @typedef {import("./chooser.js").Course} Course
 *
 * @typedef {object} Variant The library's options. One that is missing is as usual in the course.
 * @property {string} [ties]
 * @property {string} [alphabet]
 * @property {number} [firstCode]
 * @property {number} [tableSize]
 */

/** The parts of `variant` that apply to `course`.
 * @param {Course | undefined} course @param {Variant} variant @returns {Variant} */
export function variantFor(course, { ties, alphabet, firstCode, tableSize }) {
  if (hasTies(course)) return { ties };
  return course?.format === "codes" ? { alphabet, firstCode, tableSize } : {};
}

/** @param {string} kind @param {string} title @param {HTMLElement} control */
const field = (kind, title, control) =>
  make("label", { className: `field ${kind}` }, title, control);

/** @param {HTMLInputElement} box */
const numberIn = (box) => (box.value ? box.valueAsNumber : undefined);

export class VariantControls {
  #ties = make("select", {});
  #alphabet = make("input", {
    placeholder: "all bytes",
    spellcheck: false,
    autocapitalize: "off",
    autocomplete: "off",
  });
  #firstCode = make("input", { type: "number", min: "0", placeholder: "0" });
  #tableSize = make("input", { type: "number", min: "1", placeholder: "4096" });
  #tiesField = field("ties", "Ties", this.#ties);
  #codeTextFields = make(
    "div",
    { className: "row code-text" },
    field("alphabet", "Alphabet", this.#alphabet),
    field("number", "First code", this.#firstCode),
    field("number", "Table size", this.#tableSize),
  );

  /**
   * @param {HTMLElement} courseField The controls are put after this.
   * @param {import("./chooser.js").Lists["ties"]} rules
   * @param {() => void} onChange
   */
  constructor(courseField, rules, onChange) {
    this.#ties.append(...tiesOptions(rules));
    this.#ties.onchange = this.#codeTextFields.oninput = onChange;
    courseField.after(this.#tiesField, this.#codeTextFields);
    this.offerFor(undefined);
  }

  /** @returns {Variant} */
  get value() {
    return {
      ties: this.#ties.value || undefined,
      alphabet: this.#alphabet.value || undefined,
      firstCode: numberIn(this.#firstCode),
      tableSize: numberIn(this.#tableSize),
    };
  }

  set value({ ties, alphabet, firstCode, tableSize }) {
    this.#ties.value = ties ?? "";
    this.#alphabet.value = alphabet ?? "";
    this.#firstCode.value = String(firstCode ?? "");
    this.#tableSize.value = String(tableSize ?? "");
  }

  /** Shows only the controls that apply.
   * @param {Course | undefined} course */
  offerFor(course) {
    this.#tiesField.hidden = !hasTies(course);
    this.#codeTextFields.hidden = course?.format !== "codes";
  }

  /** A tie rule belongs to one course, so it is dropped when another is chosen. */
  resetTies() {
    this.#ties.value = "";
  }
}
