// The package's main entry point. Its documentation is in types/index.d.ts.

import base64 from "kit.wasm";

import { Kit, KitError } from "../wasm/kit.js";
import { compile } from "./compile.js";

export { KitError };

/** @type {Promise<Kit> | undefined} */
let starting;

/** @type {typeof import("./types/index.js").compress} */
export const compress = (data, options) => run("compress", data, options);

/** @type {typeof import("./types/index.js").decompress} */
export const decompress = (data, options) => run("decompress", data, options);

/**
 * @param {"compress" | "decompress"} operation
 * @param {ArrayBufferView | ArrayBufferLike} data
 * @param {import("./types/index.js").Options} [options]
 */
async function run(operation, data, options = {}) {
  if (typeof options !== "object") {
    throw new KitError("usage", 'the options must be an object, such as { format: "Z" }');
  }
  const { onWarning = warn, ...rest } = options ?? {};
  const input = bytesOf(data);
  const kit = await (starting ??= compile(base64).then((module) => Kit.start(module, "package")));
  const { bytes, warnings } = kit[operation](input, rest);
  for (const warning of warnings) onWarning(warning);
  return bytes;
}

/** @param {string} message */
function warn(message) {
  console.warn(`kit-codecs: ${message}`);
}

/** @param {ArrayBufferView | ArrayBufferLike} data */
function bytesOf(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  // Unlike instanceof, this accepts a buffer from another frame or context.
  if (Object.prototype.toString.call(data).endsWith("ArrayBuffer]")) return new Uint8Array(data);
  const advice = typeof data === "string" ? "; convert text with a TextEncoder" : "";
  throw new KitError("usage", `the data must be a typed array or an ArrayBuffer${advice}`);
}
