// Run with wasm memory limited to 16 MiB. For each call that needs more, this prints the kind of its
// error and the result of the call after it.

import { readFileSync } from "node:fs";

import { compress, decompress } from "kit-codecs";
import { LzwDecoder } from "kit-codecs/geotiff";

const format = "tiff";
const zeros = new Uint8Array(readFileSync("zeros.lzw"));
const small = await compress(new TextEncoder().encode("abc"), { format });
const decoder = new LzwDecoder({ tileWidth: 1 << 16, tileHeight: 1 << 16, bitsPerSample: [8] });

const pairs = [
  [() => compress(new Uint8Array(13 << 20), { best: true }), () => decompress(small, { format })],
  [() => decompress(readFileSync("zeros.kit")), () => decompress(small, { format })],
  [() => decoder.decodeBlock(zeros.buffer), () => decoder.decodeBlock(small.buffer)],
];
const outcomes = [];
for (const [tooLarge, next] of pairs) {
  const kind = await tooLarge().then(() => "no error", (error) => error.kind);
  outcomes.push([kind, new TextDecoder().decode(await next())]);
}
console.log(JSON.stringify(outcomes));
