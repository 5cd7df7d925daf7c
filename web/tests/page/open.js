import assert from "node:assert/strict";
import { truncateSync } from "node:fs";
import { button, drop, kit, longText, pageTest, saved, shows, write } from "./browser.js";

const OPEN = { fragment: "#tab=open" };
const TEXT = longText(5000);
const compressed = (format) => kit("compress", "-c", "--format", format, write("data.txt", TEXT));

pageTest(
  "Open says what a file is, and saves its contents",
  async (page) => {
    for (const [format, suffix] of [
      ["Z", "Z"],
      ["pack", "z"],
      ["kit", "kit"],
    ]) {
      await drop(page, "#open-zone", { [`${format}.txt.${suffix}`]: compressed(format) });
      assert.deepEqual(await saved(page, `Save ${format}.txt`), {
        name: `${format}.txt`,
        bytes: Buffer.from(TEXT),
      });
      assert.match(await page.textContent("#opened"), new RegExp(`format +${format}\n`));
    }
    await drop(page, "#open-zone", { "a.gz": [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3] });
    await shows(page, /gzip/);
  },
  OPEN,
);

pageTest(
  "Open writes a course's format as the command does",
  async (page) => {
    await page.setInputFiles("#open-file", write("essay.txt", TEXT));
    await page.selectOption("#write-format", "linkoping");
    await button(page, "Compress").click();
    const expected = kit("huff", "compress", "essay.txt", "-", "--format", "huf", "--ties", "heap");
    assert.deepEqual((await saved(page, "Save essay.txt.huf")).bytes, expected);
  },
  OPEN,
);

pageTest(
  "a damaged file is explained, and what is readable can be saved",
  async (page) => {
    await drop(page, "#open-zone", { "cut.z": compressed("pack").subarray(0, 9000) });
    await shows(page, /Cannot decompress cut\.z: .*cut short.*copy it again; “Recover what is readable” keeps/);
    await button(page, "Recover what is readable").click();
    const { bytes } = await saved(page, "Save cut");
    assert(bytes.length > 9000 && TEXT.startsWith(String(bytes)));
  },
  OPEN,
);

pageTest(
  "a file that needs a base says so, and is not taken for damaged",
  async (page) => {
    const difference = kit("-c", "--base", write("before", TEXT), write("after", `${TEXT}!`));
    await drop(page, "#open-zone", { "after.kit": difference });
    await shows(page, /it needs a base.*the kit command and --base FILE\.$/);
    assert.equal(await page.textContent("#opened"), "");
  },
  OPEN,
);

pageTest(
  "work shows its progress and can be cancelled, and the next job runs",
  async (page) => {
    await page.setInputFiles("#open-file", write("big.txt", TEXT.repeat(500)));
    await page.selectOption("#write-format", "sabanci");
    // Cancel is pressed at the first report of progress, which always comes before the result.
    await page.locator("#open progress").evaluate((bar) => {
      const cancel = () => bar.value > 0 && bar.value < 1 && bar.nextElementSibling.click();
      new MutationObserver(cancel).observe(bar, { attributes: true });
    });
    const ended = page
      .waitForEvent("worker")
      .then((worker) => new Promise((done) => worker.on("close", done)));
    await button(page, "Compress").click();
    await ended;
    assert.equal(await page.textContent("#open [role=status]"), "Cancelled.");
    assert.equal(await page.textContent("#opened"), "");
    await drop(page, "#open-zone", { "next.Z": compressed("Z") });
    await shows(page, "Save next");
  },
  OPEN,
);

pageTest(
  "a file over the stated limit is refused without being read",
  async (page) => {
    await shows(page, "Up to 256 MiB");
    const path = write("huge.Z", compressed("Z"));
    truncateSync(path, 256 * 2 ** 20 + 1);
    await page.evaluate(() => (Blob.prototype.arrayBuffer = () => alert("it was read")));
    await page.setInputFiles("#open-file", path);
    await shows(
      page,
      "The file huge.Z is too large: it has 268,435,457 bytes, and the limit here is 256 MiB.",
    );
  },
  OPEN,
);

pageTest(
  "contents over the stated limit are refused",
  async (page) => {
    await drop(page, "#open-zone", { "claims.huf": "{97:600000000, 256:1}abc" });
    await shows(page, /larger than the limit of 536870912 bytes; the kit command has no such limit\.$/);
    assert.equal(await page.textContent("#opened"), "");
  },
  OPEN,
);

pageTest(
  "a raw stream is read with the format and option that are chosen",
  async (page) => {
    const pixels = Buffer.from([0, 1, 2, 3, 3, 3, 3, 1]);
    const stream = kit(
      "lzw",
      "compress",
      write("pixels", pixels),
      "-",
      "--format",
      "gif",
      "--min-code-size",
      "2",
    );
    await drop(page, "#open-zone", { stream });
    await page.selectOption("#read-format", "format:gif");
    await page.getByLabel("Minimum code size").fill("2");
    await button(page, "Decompress").click();
    assert.deepEqual((await saved(page, /^Save /)).bytes, pixels);
  },
  OPEN,
);
