// Does one slow call of the library, away from the page. See jobs.js.

import { zipSync } from "fflate";
import { Kit, KitError } from "../wasm/kit.js";

/**
 * @typedef {import("./files.js").NamedBytes} NamedBytes
 * @typedef {NonNullable<Parameters<Kit["compress"]>[1]>} Options
 * @typedef {ReturnType<typeof callsOf>} Calls
 */

/** @param {Kit} kit */
const callsOf = (kit) => ({
  /** @param {Uint8Array} bytes @param {Options} options */
  compress: (bytes, options) => kit.compress(bytes, options, reportProgress),
  /** @param {Uint8Array} bytes @param {Options} options */
  decompress: (bytes, options) => kit.decompress(bytes, options, reportProgress),
  /** @param {Uint8Array} original @param {NamedBytes[]} submissions @param {Options} options */
  check: (original, submissions, options) => kit.check(original, submissions, options),
  /** @param {Options} options */
  zipCases(options) {
    const { files, description } = kit.cases(options);
    return {
      description,
      bytes: zipSync(Object.fromEntries(files.map(({ name, bytes }) => [name, bytes]))),
    };
  },
});

/** @param {number} progress */
const reportProgress = (progress) => postMessage({ progress });

/** @param {MessageEvent<{ wasm: ArrayBuffer, call: keyof Calls, args: unknown[] }>} event */
onmessage = async ({ data: { wasm, call, args } }) => {
  try {
    const kit = await Kit.start(await WebAssembly.compile(wasm), "page");
    const result = Reflect.apply(callsOf(kit)[call], undefined, args);
    postMessage({ result }, { transfer: result.bytes ? [result.bytes.buffer] : [] });
  } catch (error) {
    const { message, kind } =
      error instanceof KitError ? error : { message: String(error), kind: "crash" };
    postMessage({ error: message, kind });
  }
};
