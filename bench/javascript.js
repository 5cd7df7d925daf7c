// usage: web/build && node bench/javascript.js IMAGE.tif...
// Compares the npm package's decoder with its peers, on TIFF files that use LZW. It times each
// image's strips or tiles alone, and then reading the whole image through geotiff.js.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename } from "node:path";

import { install } from "../web/tests/package/install.js";

const LZW = 5;
const ROUNDS = 7;
/** Within a round, each contender repeats its work for this long, so that the caches are warm. */
const TURN_MILLISECONDS = 20;

const paths = process.argv.slice(2);
if (paths.length === 0) {
  console.error("usage: node bench/javascript.js IMAGE.tif...");
  process.exit(2);
}

const { load } = install("geotiff", "lzw-tiff-decoder");
const { BaseDecoder, addDecoder, fromArrayBuffer, getDecoder } = await load("geotiff");
const { decompress } = await load("lzw-tiff-decoder");

class PeerDecoder extends BaseDecoder {
  async decodeBlock(buffer) {
    const { tileWidth, tileHeight, bitsPerSample } = this.parameters;
    const bitsPerPixel = [...bitsPerSample].reduce((sum, bits) => sum + bits);
    const size = Math.ceil((tileWidth * bitsPerPixel) / 8) * tileHeight;
    return (await decompress(new Uint8Array(buffer), size)).buffer;
  }
}

/** kit, lzw-tiff-decoder, and geotiff.js's own. */
const decoders = [
  (await load("kit-codecs/geotiff")).LzwDecoder,
  PeerDecoder,
  (await getDecoder(LZW, {})).constructor,
];

/** The best time of each task in milliseconds. They take turns, so that noise falls on all alike. */
async function race(tasks) {
  const results = [];
  for (const task of tasks) results.push(await task());
  for (const result of results) assert.deepEqual(result, results[0]);
  const best = tasks.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, task] of tasks.entries()) {
      const end = performance.now() + TURN_MILLISECONDS;
      for (let start; (start = performance.now()) < end; ) {
        await task();
        best[index] = Math.min(best[index], performance.now() - start);
      }
    }
  }
  return best;
}

async function readImage(file, Decoder) {
  addDecoder(LZW, async () => Decoder);
  const image = await (await fromArrayBuffer(file)).getImage();
  return image.readRasters({ interleave: true });
}

/** The blocks that geotiff.js gives a decoder, and that decoder's parameters. */
async function blocksOf(file) {
  const found = { blocks: [], plainBytes: 0 };
  class Recorder extends decoders[0] {
    async decodeBlock(buffer) {
      const plain = await super.decodeBlock(buffer);
      found.blocks.push(buffer);
      found.plainBytes += plain.byteLength;
      found.parameters = this.parameters;
      return plain;
    }
  }
  await readImage(file, Recorder);
  assert(found.blocks.length > 0, "the image does not use LZW");
  return found;
}

const ratios = ([ours, ...others]) => others.map((time) => `${(time / ours).toFixed(1)}x`);

console.log("| Image | Blocks: kit, MB/s | lzw-tiff-decoder | geotiff.js | Whole: kit, ms | lzw-tiff-decoder | geotiff.js |");
console.log("|---|--:|--:|--:|--:|--:|--:|");
for (const path of paths) {
  const file = new Uint8Array(readFileSync(path)).buffer;
  const { blocks, plainBytes, parameters } = await blocksOf(file);
  const decodeBlocks = async (decoder) => {
    const plain = [];
    for (const block of blocks) plain.push(await decoder.decodeBlock(block));
    return plain;
  };
  const alone = await race(decoders.map((Decoder) => () => decodeBlocks(new Decoder(parameters))));
  const whole = await race(decoders.map((Decoder) => () => readImage(file, Decoder)));
  const speed = (plainBytes / alone[0] / 1000).toFixed(0);
  const cells = [basename(path), speed, ...ratios(alone), whole[0].toFixed(1), ...ratios(whole)];
  console.log(`| ${cells.join(" | ")} |`);
}
