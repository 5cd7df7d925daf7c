// Tests the calls that only the page makes, in node. Run web/build first.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { Kit } from "../wasm/kit.js";

const wasm = readFileSync(new URL("../../target/web/kit.wasm", import.meta.url));
const kit = await Kit.start(await WebAssembly.compile(wasm), "page");
const encode = (text) => new TextEncoder().encode(text);
const text = encode("she sells sea shells");

test("every course can be stepped through in both directions", () => {
  for (const { id: course, algorithm } of kit.lists().courses) {
    const [encoding, decoding] = [false, true].map((decode) => kit.steps(text, { course, decode }));
    assert.notDeepEqual(encoding.data, decoding.data, course);
    if (algorithm === "huffman") assert.match(kit.treeSvg(text, { course }), /<svg/, course);
  }
});

test("every course's cases are judged right, and link back to its format", () => {
  const { courses } = kit.lists();
  for (const { id: course, format, suffix } of courses.filter((it) => !it.needsTable)) {
    const [original, encoded] = kit.cases({ course }).files;
    assert.equal(encoded.name, original.name.replace(/txt$/, suffix));
    const [{ record, link }] = kit.check(original.bytes, [encoded], { format }).results;
    assert.equal(record.verdict, "right", course);
    assert.equal(courses.find((it) => it.id === link.course).format, format);
  }
});

test("a finding links to the course whose tie rule the file follows", () => {
  for (const course of ["stanford", "linkoping"]) {
    const { results } = kit.check(text, [kit.compress(text, { course })]);
    assert.equal(results[0].link.course, course);
  }
});

test("a finding links to its step, in the direction that went wrong", () => {
  const submissions = [
    { name: "compout", bytes: encode("97 98 257 259 98") },
    { name: "decompout", bytes: encode("abab") },
  ];
  assert.deepEqual(kit.check(encode("abababab"), submissions).results.map((it) => it.link), [
    { course: "sabanci", decode: false, step: 3, offset: 2 },
    { course: "sabanci", decode: true, step: 4, offset: 4 },
  ]);
});

test("a file is identified, and its name restored", () => {
  const { bytes, name } = kit.compress(text, { format: "Z", name: "é.txt" });
  const description = "this is Z data: Unix compress (.Z)";
  assert.deepEqual(kit.identify(bytes, { name }), { format: "Z", description, restoredName: "é.txt" });
  assert.equal(kit.decompress(bytes, { name }).info.original_size, text.length);
  assert.equal(kit.identify(text, { name: "half a pair \ud83d" }).format, null);
});

const long = new Uint8Array(3 << 20).map((_, index) => Math.imul(index, index) >> 11);

test("progress rises to the end, in both directions", () => {
  for (const format of ["kit", "Z", "pack", "huf"]) {
    const [writing, reading] = [[], []];
    const { bytes } = kit.compress(long, { format }, (it) => writing.push(it));
    kit.decompress(bytes, { format }, (it) => reading.push(it));
    for (const fractions of [writing, reading]) {
      assert.deepEqual(fractions, fractions.toSorted((a, b) => a - b));
      assert(fractions[0] < 0.6 && fractions.at(-1) > 0.8 && fractions.at(-1) <= 1, `${format}: ${fractions}`);
    }
  }
});

test("an exception in the progress callback stops the call, and the next call works", () => {
  const stop = () => {
    throw new Error("cancelled");
  };
  assert.throws(() => kit.compress(long, { format: "pack" }, stop), /cancelled/);
  assert.deepEqual(kit.decompress(kit.compress(text).bytes).bytes, text);
});
