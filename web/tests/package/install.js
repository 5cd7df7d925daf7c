// Installs the packed tarball as a user does: with npm, in a project outside the checkout.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const inCheckout = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const readJson = (path) => JSON.parse(readFileSync(inCheckout(path), "utf8"));

/** Installs kit-codecs beside `others`, which get the versions in the lock file. */
export function install(...others) {
  const folder = mkdtempSync(join(tmpdir(), "kit-user-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const { packages } = readJson("web/package-lock.json");
  const pinned = others.map((name) => `${name}@${packages[`node_modules/${name}`].version}`);
  const tarball = inCheckout(`target/web/kit-codecs-${readJson("web/npm/package.json").version}.tgz`);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(join(folder, "load.js"), "export default (name) => import(name);");
  const flags = ["--silent", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"];
  execFileSync("npm", ["install", ...flags, tarball, ...pinned], { cwd: folder });
  const load = async (name) => (await import(pathToFileURL(join(folder, "load.js")))).default(name);
  return { folder, load };
}
