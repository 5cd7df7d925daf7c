// usage: node build.js FOLDER
// Packs the npm package into FOLDER, from the kit.wasm, lzw.wasm and notices that are there.

import { execSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

const MAX_GZIPPED_DECODER_BYTES = 40_000;
const NOTICES = "THIRD-PARTY-NOTICES.txt";

const here = fileURLToPath(new URL(".", import.meta.url));
const folder = resolve(process.argv[2]);
const stage = join(folder, "package");

rmSync(stage, { recursive: true, force: true });
// Splitting puts KitError in a file that both entry points share, so that it is one class.
const { metafile } = await build({
  absWorkingDir: folder,
  entryPoints: [join(here, "index.js"), join(here, "geotiff.js")],
  outdir: stage,
  chunkNames: "shared",
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  external: ["geotiff"],
  nodePaths: [folder],
  loader: { ".wasm": "base64" },
  // This drops the comments that give each source's path.
  minifyWhitespace: true,
  metafile: true,
});
cpSync(join(here, "types"), stage, { recursive: true });
cpSync(join(here, "package.json"), join(stage, "package.json"));
// The manual's other pages are not in the package, so each link to one becomes its path.
const manual = readFileSync(join(here, "../../docs/javascript.md"), "utf8");
const readme = manual.replace(/\[([^\]]+)\]\(([\w-]+\.md)[^)]*\)/g, "$1 (`docs/$2` in kit's source)");
writeFileSync(join(stage, "README.md"), readme);
cpSync(join(folder, NOTICES), join(stage, NOTICES));

const entry = "package/geotiff.js";
const imported = metafile.outputs[entry].imports.filter((it) => !it.external).map((it) => it.path);
const gzipped = [entry, ...imported]
  .map((path) => gzipSync(readFileSync(join(folder, path))).length)
  .reduce((sum, length) => sum + length);
console.log(`kit-codecs/geotiff: ${gzipped} bytes gzipped`);
if (gzipped > MAX_GZIPPED_DECODER_BYTES) {
  throw new Error(`kit-codecs/geotiff is over its limit of ${MAX_GZIPPED_DECODER_BYTES} bytes`);
}
execSync("npm pack --silent ./package", { cwd: folder, stdio: "inherit" });
