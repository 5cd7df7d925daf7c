import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  button,
  drop,
  folder,
  kit,
  longText,
  pageTest,
  position,
  saved,
  shows,
  visit,
  write,
} from "./browser.js";

const stepsText = (page) => page.locator("#steps").innerText();

pageTest("Explore opens on an example, and follows the typing", async (page) => {
  assert.equal(await page.inputValue("#explore-text"), "to be or not to be");
  assert(await page.locator("#steps svg").first().isVisible());
  await page.selectOption("#explore-course", "lzw");
  await page.fill("#explore-text", "");
  await shows(page, "Type a text above");
  await page.keyboard.type("xyx");
  assert.doesNotMatch(await stepsText(page), /258/);
  await page.keyboard.type("yxyx y");
  assert.match(await stepsText(page), /258/);
  assert.equal(await page.inputValue("#explore-text"), "xyxyxyx y");
});

pageTest("every course can be shown in both directions", async (page) => {
  const courses = await page
    .locator("#explore-course option")
    .evaluateAll((all) => all.map(({ value }) => value));
  assert(courses.length > 10);
  for (const course of courses) {
    await page.selectOption("#explore-course", course);
    const drawn = [];
    for (const direction of ["#encode", "#decode"]) {
      await page.dispatchEvent(direction, "click");
      assert.equal(await page.textContent("#explore-problem"), "", course);
      drawn.push(await stepsText(page));
    }
    assert.notEqual(drawn[0], drawn[1], course);
  }
});

pageTest(
  "the URL holds the text, course, direction and step",
  async (page) => {
    await page.fill("#explore-text", "100% naïve & a+b=#1\n");
    await page.selectOption("#explore-course", { label: "Sabanci: CS 300" });
    await button(page, "Decode").click();
    for (let step = 0; step < 3; step++) await page.keyboard.press("ArrowRight");
    await page.waitForURL(/#course=sabanci&direction=decode&step=3&text=100%25/);
    const before = await stepsText(page);
    await button(page, "Copy link").click();
    await shows(page, "Copied");
    await visit(page, new URL(await page.evaluate(() => navigator.clipboard.readText())).hash);
    assert.equal(await page.inputValue("#explore-text"), "100% naïve & a+b=#1\n");
    assert.equal(await stepsText(page), before);
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

pageTest(
  "Play moves on by itself, pauses, and stops at the end, with the URL following",
  async (page) => {
    await page.clock.install();
    await page.clock.pauseAt(Date.now() + 60_000);
    await button(page, "Play").click();
    await page.clock.runFor(3200);
    assert.equal(await position(page), 3);
    await page.keyboard.press("Space");
    await page.clock.runFor(5000);
    assert.equal(await position(page), 3);
    assert.match(await page.evaluate(() => location.hash), /step=3&/);
    await button(page, "Play").click();
    await page.clock.runFor(100_000);
    assert.equal(await position(page), Number(await page.getAttribute("#steps [type=range]", "max")));
    assert(await button(page, "Play").isVisible());
  },
  { fragment: "#course=lzw&step=0&text=abababab" },
);

pageTest(
  "the theme button overrides the system's theme, and the choice is remembered",
  async (page) => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const dark = await background();
    await button(page, "Theme: auto").click();
    const light = await background();
    assert.notEqual(light, dark);
    await page.reload();
    await button(page, "Theme: light").waitFor();
    assert.equal(await background(), light);
    await button(page, "Theme: light").click();
    await page.emulateMedia({ colorScheme: "light" });
    assert.equal(await background(), dark);
  },
  { colorScheme: "dark" },
);

const LECTURE = pathToFileURL(join(folder, "lecture.html")).href;

pageTest(
  "a page from --html opens at the position in its URL, and keeps the URL up to date",
  async (page) => {
    write("lecture.html", kit("lzw", "trace", "--text", "abababab", "--html"));
    await page.goto(`${LECTURE}#2`);
    assert.equal(await position(page), 2);
    await page.keyboard.press("ArrowRight");
    await page.waitForURL(/#3$/);
    await page.evaluate(() => (location.hash = "1"));
    await page.waitForFunction(() => document.querySelector("[type=range]").value === "1");
    await button(page, "Theme: auto").click();
    assert.equal(await page.getAttribute("html", "data-theme"), "light");
  },
  { expectedLog: /\/lecture\.html/ },
);

pageTest(
  "on a phone, the text and its bits are on the first screen",
  async (page) => {
    const strip = await page.locator("#steps .tape").last().boundingBox();
    const controls = await page.locator("#steps .controls").boundingBox();
    const bottom = strip.y + strip.height;
    assert(bottom <= 844 && (bottom <= controls.y || strip.y >= controls.y + controls.height));
  },
  { viewport: { width: 390, height: 844 } },
);

pageTest("a file's bytes reach the URL and the saved tree unchanged", async (page) => {
  const bytes = Buffer.from([97, 13, 10, 0, 255, 97, 195]);
  await page.selectOption("#explore-course", "stanford");
  await drop(page, "#explore", { odd: bytes });
  await page.waitForURL(/text=a%0D%0A%00%FFa%C3$/);
  await visit(page, new URL(page.url()).hash);
  const tree = await saved(page, "Save tree as SVG");
  assert.equal(tree.name, "tree.svg");
  assert.deepEqual(
    tree.bytes,
    kit("huff", "tree", write("odd", bytes), "--format", "huf", "--svg"),
  );
});

pageTest("a long file is shown a part at a time, and is left out of the URL", async (page) => {
  await page.selectOption("#explore-course", "lzw");
  await page.setInputFiles("#explore-file", write("long.txt", longText(2000)));
  await shows(page, "too many to show at once");
  await page.fill("#around", "3000");
  await page.keyboard.press("Enter");
  assert.match(await stepsText(page), /\b3,?000\b/);
  await page.waitForURL(/#course=lzw&direction=encode$/);
  assert(await button(page, "Copy link").isDisabled());
});

pageTest(
  "a malformed URL falls back, and a refused text is explained",
  async (page) => {
    assert.equal(await page.inputValue("#explore-text"), "50%%z\ufffd");
    assert.equal(await page.inputValue("#explore-course"), "huffman");
    assert.equal(await position(page), 0);
    await visit(page, "#course=lzw&alphabet=ab&text=abc");
    assert.match(await page.textContent("#explore-problem"), /alphabet/);
    await page.fill("#explore .alphabet input", "abc");
    assert.equal(await page.textContent("#explore-problem"), "");
  },
  { fragment: "#tab=__proto__&course=constructor&step=-1e9&direction&&text=50%%z%E0" },
);
