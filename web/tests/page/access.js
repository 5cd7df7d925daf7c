import assert from "node:assert/strict";
import axe from "axe-core";
import { button, drop, kit, pageTest, position, shows, write } from "./browser.js";

/** Calls `inspect` with each part of the page in use. */
async function tour(page, inspect) {
  await inspect("Huffman");
  await page.evaluate(() => (location.hash = "#course=lzw&direction=decode&step=4&text=abababab"));
  await page.locator("#explore .alphabet input").waitFor();
  await inspect("LZW");
  await page.click("#check-link");
  await button(page, "Try an example").click();
  await shows(page, "1 right, 1 wrong");
  await inspect("Check");
  await page.click("#open-link");
  await drop(page, "#open-zone", {
    "a.Z": kit("compress", "-c", "--format", "Z", write("a", "some text")),
  });
  await shows(page, "Save a");
  await inspect("Open");
}

for (const colorScheme of ["light", "dark"]) {
  pageTest(
    `axe-core finds nothing in the ${colorScheme} theme`,
    async (page) => {
      await page.evaluate(axe.source);
      await tour(page, async (part) => {
        const { violations } = await page.evaluate(() =>
          window.axe.run({ resultTypes: ["violations"] }),
        );
        assert.deepEqual(
          violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${part}: ${id}: ${html}`)),
          [],
        );
      });
    },
    { colorScheme },
  );
}

pageTest(
  "nothing is wider than a phone",
  async (page) => {
    await tour(page, async (part) =>
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, part),
    );
  },
  { viewport: { width: 360, height: 740 } },
);

async function tabTo(page, target) {
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.press("Tab");
    if (await target.evaluate((element) => element === document.activeElement)) return;
  }
  assert.fail(`Tab does not reach ${target}`);
}

pageTest("the keyboard alone is enough", async (page) => {
  const { keyboard } = page;
  await tabTo(page, page.locator("#explore-text"));
  await keyboard.type("a b");
  for (const key of ["Escape", "Home", "ArrowRight", "ArrowRight"]) await keyboard.press(key);
  assert.match(await page.inputValue("#explore-text"), /a b/);
  assert.equal(await position(page), 2);

  await tabTo(page, page.locator("#check-link"));
  await keyboard.press("Enter");
  await tabTo(page, button(page, "Try an example"));
  await keyboard.press("Space");
  await tabTo(page, button(page, "Show step 3 in Explore"));
  await keyboard.press("Enter");
  const start = await position(page);
  await keyboard.press("ArrowLeft");
  assert.equal(await position(page), start - 1);

  await tabTo(page, page.locator("#open-link"));
  await keyboard.press("Enter");
  const choosing = page.waitForEvent("filechooser");
  await tabTo(page, page.locator("#open-file"));
  await keyboard.press("Space");
  await (
    await choosing
  ).setFiles(
    write("typed.zap", kit("huff", "compress", write("typed", "hi"), "-", "--format", "zap")),
  );
  await tabTo(page, button(page, "Save typed"));
  await Promise.all([page.waitForEvent("download"), keyboard.press("Enter")]);
});
