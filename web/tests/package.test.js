// Tests the packed npm package, installed outside the checkout. Run web/build first.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { build } from "esbuild";
import { chromium } from "playwright-core";

import { inCheckout, install } from "./package/install.js";
import { makePixels, makeTiff } from "./package/tiff.js";

const { folder, load } = install("geotiff");
const { KitError, compress, decompress } = await load("kit-codecs");
const { LzwDecoder } = await load("kit-codecs/geotiff");
const geotiff = await load("geotiff");
const OwnDecoder = (await geotiff.getDecoder(5, {})).constructor;

const command = process.env.KIT_BINARY ?? inCheckout("target/debug/kit");
const encode = (text) => new TextEncoder().encode(text);
const text = encode("to be or not to be, that is the question\n".repeat(200));
const asTiff = (bytes) => compress(bytes, { format: "tiff" });
const node = (...args) => execFileSync(process.execPath, args, { cwd: folder, encoding: "utf8" });

const failsWith = (promise, kind, message) =>
  assert.rejects(promise, (error) => {
    assert(error instanceof KitError, error);
    assert.equal(error.kind, kind);
    assert.match(error.message, message);
    return true;
  });

test("every format in the types gives the command's bytes, and reads them back", async () => {
  const types = readFileSync(join(folder, "node_modules/kit-codecs/index.d.ts"), "utf8");
  const formats = types.split(";")[0].match(/(?<=")[\w-]+(?=")/g);
  const { message } = await compress(text, { format: "?" }).catch((error) => error);
  assert.deepEqual(message.match(/one of (.*), not/)[1].split(", ").sort(), formats.toSorted());

  const lzwFormats = ["Z", "gif", "tiff", "pdf", "codes", "algs4-lzw"];
  const [plain, table] = [join(folder, "plain"), join(folder, "plain.hi")];
  writeFileSync(plain, text);
  execFileSync(command, ["huff", "table", plain], { stdio: "ignore" });
  for (const format of formats) {
    const family = format === "kit" ? [] : [lzwFormats.includes(format) ? "lzw" : "huff"];
    const [options, flags] =
      format === "hc" ? [{ format, table: readFileSync(table) }, ["--table", table]] : [{ format }, []];
    const path = join(folder, `packed-${format}`);
    const files = format === "kit" ? [plain, "-o", path] : [plain, path];
    execFileSync(command, [...family, "compress", "--format", format, ...flags, ...files], { stdio: "pipe" });
    const packed = await compress(text, options);
    assert.deepEqual(packed, new Uint8Array(readFileSync(path)), format);
    assert.deepEqual(await decompress(packed, { ...options, strict: true }), text, format);
  }
});

test("formats that read their input twice need no temporary file", async () => {
  const long = makePixels({ width: 4096, height: 3072, samples: 1, Type: Uint8Array });
  for (const format of ["pack", "huf", "zap", "duke"]) {
    const packed = await compress(long, { format });
    assert(packed.length > 4 << 20);
    const onWarning = () => {};
    assert.equal(Buffer.compare(await decompress(packed, { format, onWarning }), long), 0, format);
  }
});

test("any typed array or buffer is taken as its bytes", async () => {
  const numbers = Float32Array.of(1, 2, 3, 4);
  const bytes = new Uint8Array(numbers.buffer);
  assert.deepEqual(await decompress(await compress(numbers.subarray(1))), bytes.slice(4));
  assert.deepEqual(await decompress((await compress(numbers.buffer)).buffer), bytes);
  assert.deepEqual(await decompress(await compress(new Uint8Array())), new Uint8Array());
  await failsWith(compress("text"), "usage", /TextEncoder/);
});

test("maxOutput, size, offset and length limit the output", async () => {
  const packed = await compress(text, { format: "Z", bits: 12 });
  await failsWith(decompress(packed, { maxOutput: text.length - 1 }), "data", /raise maxOutput/);
  for (const maxOutput of [text.length, Infinity, undefined]) {
    assert.deepEqual(await decompress(packed, { maxOutput }), text);
  }
  assert.deepEqual(await decompress(packed, { size: 5 }), encode("to be"));
  assert.deepEqual(await decompress(packed, { offset: 6, length: 2 }), encode("or"));
  await failsWith(decompress(packed, { size: text.length + 1 }), "cut-short", /8201/);
});

test("the README has no link that leads out of the package", () => {
  const readme = readFileSync(join(folder, "node_modules/kit-codecs/README.md"), "utf8");
  assert.match(readme, /\(`docs\/\w+\.md` in/);
  assert.doesNotMatch(readme, /\]\((?!#|https:)/);
});

test("wrong options are refused by name", async () => {
  const packed = await compress(text);
  await failsWith(decompress(packed, { max_output: 1 }), "usage", /no option 'max_output'/);
  for (const option of ["course", "name"]) {
    for (const call of [compress, decompress]) {
      await failsWith(call(packed, { [option]: "tufts" }), "usage", new RegExp(`no option '${option}'`));
    }
  }
  for (const maxOutput of [NaN, -1, 1.5, "1"]) {
    await failsWith(decompress(packed, { maxOutput }), "usage", /maxOutput must be a whole number/);
  }
  await failsWith(compress(text, { minCodeSize: 4 }), "usage", /minCodeSize goes with format: "gif"/);
  await failsWith(compress(text, "Z"), "usage", /options must be an object/);
});

test("bad data gets the library's message, and the next call works", async () => {
  const packed = await compress(text);
  await failsWith(decompress(packed.subarray(0, 40)), "cut-short", /cut short/);
  await failsWith(decompress(Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0)), "data", /this is gzip data/);
  assert.deepEqual(await decompress(packed), text);
});

test("a file that needs a base says so", async () => {
  const base = join(folder, "base");
  const bytes = makePixels({ width: 256, height: 256, samples: 1, Type: Uint8Array });
  writeFileSync(base, bytes);
  const difference = execFileSync(command, ["--base", base], { input: bytes });
  for (const salvage of [false, true]) {
    await failsWith(decompress(difference, { salvage }), "data", /^it needs a base.*--base FILE$/);
  }
});

test("a warning goes to onWarning or the console, and strict makes it an error", async (t) => {
  const [codes, warnings] = [encode("97 98 256"), []];
  const warn = t.mock.method(console, "warn", () => {});
  assert.deepEqual(await decompress(codes, { onWarning: (it) => warnings.push(it) }), encode("abab"));
  assert.match(warnings.join(), /only a guess.*format: "codes"/);
  assert.equal(warn.mock.callCount(), 0);
  await decompress(codes);
  assert.deepEqual(warn.mock.calls[0].arguments, [`kit-codecs: ${warnings[0]}`]);
  await failsWith(decompress(codes, { strict: true }), "data", /only a guess/);
});

test("salvage returns what comes before the damage, and says so", async () => {
  const warnings = [];
  const options = { format: "codes", salvage: true, onWarning: (it) => warnings.push(it) };
  assert.deepEqual(await decompress(encode("97 98 999 97"), options), encode("ab"));
  assert.match(warnings.join(), /the 2 bytes before that were saved/);
});

test("after a trap, the next call works", async () => {
  writeFileSync(join(folder, "zeros.lzw"), await asTiff(new Uint8Array(32 << 20)));
  writeFileSync(join(folder, "zeros.kit"), await compress(new Uint8Array(32 << 20), { codec: "huff" }));
  copyFileSync(inCheckout("web/tests/package/run-out-of-memory.js"), join(folder, "trap.js"));
  assert.deepEqual(JSON.parse(node("--wasm-max-mem-pages=256", "trap.js")), [
    ["crash", "abc"],
    ["data", "abc"],
    ["crash", "abc"],
  ]);
});

async function readPixels(file, Decoder, pool) {
  geotiff.addDecoder(5, async () => Decoder, undefined, false);
  const image = await (await geotiff.fromArrayBuffer(file)).getImage();
  return (await image.readRasters({ interleave: true, pool })).slice();
}

const rgb = { width: 301, height: 203, samples: 3, Type: Uint8Array };
const layouts = {
  "strips, the last one short": { ...rgb, rowsPerStrip: 16 },
  "one strip of 2^32 - 1 rows": { ...rgb, rowsPerStrip: 2 ** 32 - 1 },
  "strips with a predictor": { ...rgb, rowsPerStrip: 64, predictor: true },
  "tiles that overhang the image": { ...rgb, tile: 128 },
  "tiles in separate planes": { ...rgb, tile: 64, planar: true, predictor: true },
  "16-bit tiles with a predictor": { ...rgb, samples: 1, Type: Uint16Array, tile: 64, predictor: true },
};
for (const [name, layout] of Object.entries(layouts)) {
  test(`geotiff.js reads the same pixels from ${name}`, async () => {
    const pixels = makePixels(layout);
    const file = await makeTiff(pixels, layout, asTiff);
    assert.deepEqual(await readPixels(file, OwnDecoder), pixels);
    assert.deepEqual(await readPixels(file, LzwDecoder), pixels);
  });
}

test("the decoder is used even when geotiff.js has a pool of workers", async (t) => {
  const layout = { ...rgb, rowsPerStrip: 128 };
  const [pixels, pool] = [makePixels(layout), new geotiff.Pool(1)];
  t.after(() => pool.destroy());
  const decodeBlock = t.mock.method(LzwDecoder.prototype, "decodeBlock");
  assert.deepEqual(await readPixels(await makeTiff(pixels, layout, asTiff), LzwDecoder, pool), pixels);
  assert.equal(decodeBlock.mock.callCount(), 2);
});

test("a block is limited to its size, and damage is an error", async () => {
  const decoder = new LzwDecoder({ tileWidth: 4100, tileHeight: 2, bitsPerSample: [8] });
  const decode = async (bytes) => new Uint8Array(await decoder.decodeBlock(bytes.slice().buffer));
  const packed = await asTiff(text);
  await failsWith(decode(packed.subarray(0, 100)), "cut-short", /cut short after \d+ bytes/);
  await failsWith(decode(Uint8Array.of(0x80, 0x7f, 0xff, 0xff)), "data", /code 511 .* not defined/);
  assert.deepEqual(await decode(packed), text);
  assert.equal((await decode(await asTiff(new Uint8Array(1 << 20)))).length, 8200);
});

test("a TypeScript program passes its type check", () => {
  copyFileSync(inCheckout("web/tests/package/consumer.ts"), join(folder, "consumer.ts"));
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--target", "es2022", "--module", "nodenext"];
  assert.equal(node(inCheckout("web/node_modules/typescript/bin/tsc"), ...flags, "consumer.ts"), "");
});

test("it runs in a browser, both as it is and bundled with geotiff.js", async (t) => {
  const contents = `
    import { addDecoder, fromArrayBuffer } from "geotiff";
    import { LzwDecoder } from "kit-codecs/geotiff";
    addDecoder(5, async () => LzwDecoder, undefined, false);
    export { fromArrayBuffer };`;
  const stdin = { contents, resolveDir: folder };
  await build({ stdin, bundle: true, format: "esm", outfile: join(folder, "bundle.js") });
  const layout = layouts["strips with a predictor"];
  const pixels = makePixels(layout);
  writeFileSync(join(folder, "image.tif"), new Uint8Array(await makeTiff(pixels, layout, asTiff)));
  writeFileSync(join(folder, "index.html"), "<!doctype html>");

  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
  const browser = await chromium.launch({ executablePath });
  t.after(() => browser.close());
  const page = await browser.newPage();
  // Every request is answered from the folder, so no server is needed.
  const fileFor = (route) => join(folder, new URL(route.request().url()).pathname);
  await page.route("**", (route) => route.fulfill({ path: fileFor(route) }));
  await page.goto("http://kit.test/index.html");
  const found = await page.evaluate(async () => {
    const { compress, decompress } = await import("/node_modules/kit-codecs/index.js");
    const { fromArrayBuffer } = await import("/bundle.js");
    const tiff = await fromArrayBuffer(await (await fetch("/image.tif")).arrayBuffer());
    const read = await (await tiff.getImage()).readRasters({ interleave: true });
    return (await decompress(await compress(read))).join();
  });
  assert.equal(found, pixels.join());
});
