// The entry point for geotiff.js. It loads a module that holds only the LZW decoder.

import { BaseDecoder } from "geotiff";
import base64 from "lzw.wasm";

import { KitError, explainTrap } from "../wasm/error.js";
import { compile } from "./compile.js";

/**
 * The functions in `web/wasm/lzw/src/lib.rs`.
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} reserve_input
 * @property {(size: number) => number} decode
 * @property {() => number} output_start
 * @property {() => number} output_len
 */

/** What `decode` returns. */
const Outcome = { complete: 0, noEndCode: 1, failed: 2 };
/** A wasm memory never shrinks, so an instance that has grown past this is not kept. */
const MAX_IDLE_MEMORY = 64 << 20;
/** The largest allocation that Rust makes on wasm32. */
const MAX_SIZE = 2 ** 31 - 1;
/** The value of the PlanarConfiguration tag that gives each sample blocks of its own. */
const SEPARATE_PLANES = 2;

/** @type {WebAssembly.Module | undefined} */
let compiled;
/** @type {Promise<WebAssembly.Module> | undefined} */
let compiling;
/** @type {Exports | undefined} An instance that has not trapped. */
let idle;

export class LzwDecoder extends BaseDecoder {
  /** @param {ArrayBufferLike} buffer */
  async decodeBlock(buffer) {
    compiled ??= await (compiling ??= compile(base64));
    const rowLength = this.#rowLength();
    // No more is decoded than the block can hold, however much the data claims.
    const size = Math.min(rowLength * this.parameters.tileHeight, MAX_SIZE);
    if (!(size >= 0)) {
      throw new KitError("usage", "the block's size is unknown; LzwDecoder needs geotiff.js 3");
    }
    const { outcome, output } = decode(compiled, new Uint8Array(buffer), size);
    if (outcome === Outcome.failed) {
      throw new KitError("data", `damaged LZW data: ${new TextDecoder().decode(output)}`);
    }
    // Some writers leave out the end code, and an image's last strip may have fewer rows.
    if (outcome === Outcome.noEndCode && (output.length === 0 || output.length % rowLength !== 0)) {
      throw new KitError("cut-short", `the LZW data is cut short after ${output.length} bytes`);
    }
    return output.buffer;
  }

  #rowLength() {
    const { tileWidth, bitsPerSample, planarConfiguration } = this.parameters;
    const samples = typeof bitsPerSample === "object" ? [...bitsPerSample] : [bitsPerSample ?? 1];
    const bitsPerPixel =
      planarConfiguration === SEPARATE_PLANES
        ? Math.max(...samples)
        : samples.reduce((sum, bits) => sum + bits, 0);
    return Math.ceil((tileWidth * bitsPerPixel) / 8);
  }
}

/**
 * @param {WebAssembly.Module} module
 * @param {Uint8Array} input
 * @param {number} size
 */
function decode(module, input, size) {
  const wasm =
    idle ?? /** @type {Exports} */ (/** @type {unknown} */ (new WebAssembly.Instance(module).exports));
  idle = undefined;
  try {
    // Addresses come back as signed numbers.
    const inputStart = wasm.reserve_input(input.length) >>> 0;
    new Uint8Array(wasm.memory.buffer).set(input, inputStart);
    const outcome = wasm.decode(size);
    const memory = wasm.memory.buffer;
    const output = new Uint8Array(memory, wasm.output_start() >>> 0, wasm.output_len()).slice();
    if (memory.byteLength <= MAX_IDLE_MEMORY) idle = wasm;
    return { outcome, output };
  } catch (error) {
    throw explainTrap(error);
  }
}
