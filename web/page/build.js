// Puts the page's style, scripts and wasm into one file.
// Usage: node build.js KIT.wasm NOTICES.txt OUT.html

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

/** @param {string} name */
const source = (name) => fileURLToPath(new URL(name, import.meta.url));

/** A file with all that it imports. esbuild escapes any `</script` or `</style` in it.
 * @param {string} name */
function bundle(name) {
  const { outputFiles } = buildSync({
    entryPoints: [source(name)],
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
  });
  return outputFiles.map((file) => file.text).join("");
}

const [wasm, notices, out] = process.argv.slice(2);
if (!wasm || !notices || !out) throw new Error("usage: node build.js KIT.wasm NOTICES.txt OUT.html");

const script = bundle("main.js");
/** @type {Record<string, string>} */
const parts = {
  STYLE: bundle("page.css"),
  SCRIPT: script,
  SCRIPT_HASH: createHash("sha256").update(script).digest("base64"),
  WORKER: bundle("worker.js"),
  // These stand in a comment, which an arrow would end.
  NOTICES: readFileSync(notices, "utf8").replace(/--!?>/g, "->"),
  WASM: gzipSync(readFileSync(wasm), { level: 9 }).toString("base64"),
};
const template = readFileSync(source("kit.html"), "utf8");
writeFileSync(
  out,
  template.replace(/\/\*([A-Z_]+)\*\//g, (mark, name) => parts[name] ?? mark),
);
