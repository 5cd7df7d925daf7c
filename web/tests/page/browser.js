// Opens target/web/kit.html from a file: URL in Chromium, and runs the command to compare it with.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const PAGE = new URL("../../../target/web/kit.html", import.meta.url).href;
const KIT = resolve(
  process.env.KIT_BINARY ?? fileURLToPath(new URL("../../../target/debug/kit", import.meta.url)),
);

/** Where `write` puts files, and where `kit` runs. */
export const folder = mkdtempSync(join(tmpdir(), "kit-page-"));
let browser;

before(async () => {
  const executablePath = process.env.PATH.split(delimiter)
    .map((place) => join(place, "chromium"))
    .find(existsSync);
  assert(executablePath, "these tests need chromium on PATH");
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** A test with a fresh page. It fails if the page makes a request, throws, opens a dialog or logs an error. */
export function pageTest(name, body, { fragment = "", expectedLog = /$^/, ...options } = {}) {
  test(name, async () => {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 720 },
      ...options,
    });
    context.setDefaultTimeout(20_000);
    const faults = [];
    context.on("request", (request) => {
      const url = request.url();
      const isOwn = url.split("#")[0] === PAGE || /^(blob|data):/.test(url);
      if (!isOwn && !expectedLog.test(url)) faults.push(`request for ${url}`);
    });
    context.on("weberror", (error) => faults.push(`exception: ${error.error().stack}`));
    context.on(
      "dialog",
      (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss(),
    );
    context.on(
      "console",
      (line) =>
        line.type() === "error" && !expectedLog.test(line.text()) && faults.push(line.text()),
    );
    try {
      const page = await context.newPage();
      await visit(page, fragment);
      await body(page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

/** Loads the page afresh, as when a link is opened. */
export async function visit(page, fragment) {
  await page.goto("about:blank");
  await page.goto(PAGE + fragment);
  await page.locator("#top [aria-current=page]").waitFor();
}

export function write(name, contents) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** The command's standard output. Status 1 is allowed for `check`, where it means a wrong file. */
export function kit(...args) {
  const { status, stdout, stderr, error } = spawnSync(KIT, args, {
    cwd: folder,
    maxBuffer: Infinity,
  });
  assert(
    status === 0 || (status === 1 && args[0] === "check"),
    `kit ${args.join(" ")}: ${error ?? stderr}`,
  );
  return stdout;
}

/** Drops files, given as { name: contents }, on an element. */
export async function drop(page, selector, files) {
  const entries = Object.entries(files).map(([name, contents]) => [
    name,
    Buffer.from(contents).toString("latin1"),
  ]);
  const dataTransfer = await page.evaluateHandle((entries) => {
    const transfer = new DataTransfer();
    for (const [name, text] of entries) {
      transfer.items.add(new File([Uint8Array.from(text, (byte) => byte.charCodeAt(0))], name));
    }
    return transfer;
  }, entries);
  await page.dispatchEvent(selector, "dragover", { dataTransfer });
  await page.dispatchEvent(selector, "drop", { dataTransfer });
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** Presses a button, and returns the file that is saved. */
export async function saved(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** Waits until the page shows `text`. */
export const shows = (page, text) =>
  page.getByText(text).filter({ visible: true }).first().waitFor();

export const position = async (page) =>
  Number(await page.locator("#steps input[type=range]").inputValue());

/** A text that fills an LZW table, the same every time. */
export function longText(words) {
  let state = 1;
  return Array.from({ length: words }, () =>
    (state = (state * 48271) % 2147483647).toString(36),
  ).join(" ");
}
