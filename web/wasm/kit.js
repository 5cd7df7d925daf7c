// Calls kit's wasm module. It needs no DOM, so it runs in a page, a worker and node alike.

import { KitError, explainTrap } from "./error.js";

export { KitError };

/**
 * The command's options, in camelCase. `null` and `undefined` mean that one is not given.
 * @typedef {object} Options
 * @property {string | null} [course] The id of a course, which stands for its format and tie rule.
 * @property {string | null} [format]
 * @property {string | null} [ties]
 * @property {Uint8Array | string | null} [table] The contents of a `.hi` file.
 * @property {Uint8Array | string | null} [alphabet]
 * @property {number | null} [tableSize]
 * @property {number | null} [firstCode]
 * @property {boolean | null} [controls]
 * @property {number | null} [bits]
 * @property {number | null} [minCodeSize]
 * @property {number | null} [earlyChange]
 * @property {string | null} [nineBits]
 * @property {string | null} [codec]
 * @property {number | string | null} [element]
 * @property {boolean | null} [fast]
 * @property {boolean | null} [best]
 * @property {boolean | null} [deferClears]
 * @property {boolean | null} [strict]
 * @property {number | null} [size]
 * @property {number | null} [maxOutput]
 */

/**
 * @typedef {object} Course
 * @property {string} id
 * @property {string} university Empty for an algorithm as any textbook gives it.
 * @property {string} course
 * @property {"huffman" | "lzw"} algorithm
 * @property {string} format
 * @property {string | null} ties
 * @property {string} suffix
 * @property {boolean} needsTable
 */

/**
 * @typedef {object} Format
 * @property {string} name
 * @property {string} help
 * @property {"kit" | "huffman" | "lzw"} algorithm
 * @property {string | null} suffix
 * @property {boolean} isDetectable
 * @property {boolean} isCourse
 */

/**
 * @typedef {object} Lists
 * @property {Course[]} courses
 * @property {Format[]} formats
 * @property {{name: string, help: string}[]} ties
 * @property {number} longestText The most bytes that can be stepped through without `around`.
 * @property {number} largestOriginal
 */

/**
 * @typedef {object} Finding
 * @property {{file: string, verdict: "right" | "wrong" | "unreadable"} & Record<string, any>} record
 *   What `kit check --json` prints.
 * @property {string} headline
 * @property {string[]} details
 * @property {Link | null} link
 */

/** @typedef {{course: string, decode: boolean, step: number | null, offset: number | null}} Link */
/** @typedef {Uint8Array<ArrayBuffer>} Bytes */
/** @typedef {{name: string, bytes: Uint8Array}} NamedBytes */
/** @typedef {{bytes: Bytes, name: string, format: string, warnings: string[]}} Coded */
/** @typedef {{salvage?: boolean | null, offset?: number | null, length?: number | null}} Part */
/** @typedef {(fraction: number) => void} OnProgress */

/**
 * Advice names the page's controls, or the package's options. Only the page has `course` and `name`.
 * @typedef {"page" | "package"} Caller
 */

/**
 * The functions in `src/host.rs`.
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} add_part
 * @property {() => number} call
 * @property {(index: number) => number} part_start
 * @property {(index: number) => number} part_len
 * @property {() => void} clear_parts
 */

/** A wasm memory never shrinks, so an instance that has grown past this is not kept. */
const MAX_IDLE_MEMORY = 64 << 20;
/** Enough of a file to recognise any format. */
const HEAD_LENGTH = 512;
/** The largest allocation that Rust makes on wasm32. */
const MAX_PART_LENGTH = 2 ** 31 - 1;

export class Kit {
  #module;
  #caller;
  /** @type {Exports | undefined} An instance that no call is using. */
  #idle;
  /** @type {OnProgress | undefined} */
  #onProgress;
  #imports = {
    host: { progress: (/** @type {number} */ fraction) => this.#onProgress?.(fraction) },
  };

  /** @param {WebAssembly.Module} module @param {Caller} caller */
  constructor(module, caller) {
    this.#module = module;
    this.#caller = caller;
  }

  /** @param {WebAssembly.Module} module @param {Caller} caller */
  static async start(module, caller) {
    const kit = new Kit(module, caller);
    kit.#idle = exportsOf(await WebAssembly.instantiate(module, kit.#imports));
    return kit;
  }

  /** @returns {Lists} */
  lists() {
    return this.#call("lists", {}, []).record;
  }

  /**
   * The data that the stepper draws.
   * @param {Uint8Array} text The plain text, also when decoding is shown.
   * @param {Options & {decode?: boolean | null, around?: number | null}} [options]
   *   With `around`, a long text gives only the steps near that one.
   * @returns {{data: any}}
   */
  steps(text, options = {}) {
    return this.#call("steps", options, [text]).record;
  }

  /**
   * @param {Uint8Array} text
   * @param {Options} [options]
   * @returns {string}
   */
  treeSvg(text, options = {}) {
    return this.#call("treeSvg", options, [text]).record.svg;
  }

  /**
   * @param {Uint8Array} original
   * @param {NamedBytes[]} submissions
   * @param {Options} [options]
   * @returns {{results: Finding[], text: string}}
   */
  check(original, submissions, options = {}) {
    const parts = submissions.flatMap(({ name, bytes }) => [new TextEncoder().encode(name), bytes]);
    return this.#call("check", options, [original, ...parts]).record;
  }

  /**
   * The files that `kit check --write-cases` writes.
   * @param {Options} options
   * @returns {{files: {name: string, bytes: Bytes}[], description: string}}
   */
  cases(options) {
    const { record, files } = this.#call("cases", options, []);
    const named = files.map((bytes, index) => ({ name: record.names[index], bytes }));
    return { files: named, description: record.description };
  }

  /**
   * @param {Uint8Array} bytes A file, or its start.
   * @param {{name?: string}} [options]
   * @returns {{format: string | null, description: string, restoredName: string}}
   */
  identify(bytes, options = {}) {
    return this.#call("identify", options, [bytes.subarray(0, HEAD_LENGTH)]).record;
  }

  /**
   * @param {Uint8Array} bytes
   * @param {Options & {name?: string}} [options]
   * @param {OnProgress} [onProgress]
   * @returns {Coded}
   */
  compress(bytes, options = {}, onProgress) {
    const { record, files } = this.#call("compress", options, [bytes], onProgress);
    return { ...record, bytes: files[0] };
  }

  /**
   * `info` and `infoText` are what `kit info` prints, unless only part of the file was asked for.
   * @param {Uint8Array} bytes
   * @param {Options & Part & {name?: string}} [options]
   * @param {OnProgress} [onProgress]
   * @returns {Coded & {info: Record<string, any> | null, infoText: string | null}}
   */
  decompress(bytes, options = {}, onProgress) {
    const { record, files } = this.#call("decompress", options, [bytes], onProgress);
    return { ...record, bytes: files[0] };
  }

  /**
   * @param {string} operation
   * @param {object} options
   * @param {Uint8Array[]} inputs
   * @param {OnProgress} [onProgress]
   * @returns {{record: any, files: Bytes[]}}
   */
  #call(operation, options, inputs, onProgress) {
    const json = JSON.stringify({ caller: this.#caller, operation, options }, toJson);
    const request = new TextEncoder().encode(json);
    const wasm = this.#idle ?? exportsOf(new WebAssembly.Instance(this.#module, this.#imports));
    // An exception leaves an instance in an unknown state, so it is put back only after a reply.
    this.#idle = undefined;
    this.#onProgress = onProgress;
    const [reply, ...files] = exchange(wasm, [request, ...inputs]);
    if (wasm.memory.buffer.byteLength <= MAX_IDLE_MEMORY) this.#idle = wasm;
    const record = JSON.parse(new TextDecoder().decode(reply));
    if (record.error) throw new KitError(record.error.kind, record.error.message);
    return { record, files };
  }
}

/** @param {WebAssembly.Instance} instance */
function exportsOf(instance) {
  return /** @type {Exports} */ (/** @type {unknown} */ (instance.exports));
}

/**
 * Converts the option values that JSON would lose.
 * @param {string} key
 * @param {unknown} value
 * @this {Record<string, unknown>}
 */
function toJson(key, value) {
  // A node Buffer has converted itself already, so look at the original.
  const original = this[key];
  if (ArrayBuffer.isView(original)) {
    return [...new Uint8Array(original.buffer, original.byteOffset, original.byteLength)];
  }
  if (typeof value === "bigint") return Number(value);
  if (key === "maxOutput" && value === Infinity) return null;
  // JSON would make these null, and a limit of NaN would then be no limit.
  const isLost = typeof value === "number" ? !Number.isFinite(value) : typeof value === "function";
  if (isLost) return String(value);
  // JSON cannot hold half of a surrogate pair in a form that Rust reads.
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value;
}

/**
 * Copies `parts` into the instance, runs the call, and copies the reply out.
 * @param {Exports} wasm
 * @param {Uint8Array[]} parts
 */
function exchange(wasm, parts) {
  try {
    for (const part of parts) {
      // Addresses come back as signed numbers.
      const start = part.length > MAX_PART_LENGTH ? 0 : wasm.add_part(part.length) >>> 0;
      if (start === 0) throw new KitError("data", "it does not fit in WebAssembly's memory");
      new Uint8Array(wasm.memory.buffer).set(part, start);
    }
    const reply = Array.from({ length: wasm.call() }, (_, index) => {
      const start = wasm.part_start(index) >>> 0;
      return new Uint8Array(wasm.memory.buffer, start, wasm.part_len(index)).slice();
    });
    wasm.clear_parts();
    return reply;
  } catch (error) {
    throw explainTrap(error);
  }
}
