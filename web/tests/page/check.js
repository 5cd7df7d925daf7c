import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { button, drop, folder, kit, longText, pageTest, saved, shows, write } from "./browser.js";

const CHECK = { fragment: "#tab=check" };

pageTest(
  "Check gives the same findings as the command",
  async (page) => {
    const original = "abababab, she said\n";
    write("in.txt", original);
    write("no-newline", original.trimEnd());
    const files = {
      "right.txt": kit("lzw", "compress", "in.txt", "-"),
      "wrong.txt": "97 98 257 259 98 ",
      "right.zap": kit("huff", "compress", "in.txt", "-", "--format", "zap"),
      "wrong.huf": kit("huff", "compress", "no-newline", "-", "--format", "huf"),
      "unreadable.zap": "nonsense",
      decompout: "abab",
    };
    Object.entries(files).forEach(([name, contents]) => write(name, contents));
    await drop(page, "#submissions-zone", files);
    await shows(page, "Now choose the original.");
    await drop(page, "#original-zone", { "in.txt": original });
    await shows(page, "2 right, 3 wrong, 1 unreadable");

    const command = ["check", "in.txt", ...Object.keys(files)];
    assert.deepEqual(
      JSON.parse((await saved(page, "Save as JSON")).bytes),
      JSON.parse(kit(...command, "--json")),
    );
    const shown = await page.textContent("#findings");
    const lines = String(kit(...command))
      .split("\n")
      .slice(0, -2);
    for (const line of lines) {
      const expected = line.replace(/^\S+: |^ {2}/, "").replace("--ties", "the tie rule");
      assert(shown.includes(expected), line);
    }
    assert.doesNotMatch(shown, /--[a-z]/);

    await drop(page, "#submissions-zone", { "wrong.txt": files["right.txt"] });
    await shows(page, "3 right, 2 wrong, 1 unreadable");
  },
  CHECK,
);

pageTest(
  "a finding leads to its step in a long original, and Back returns",
  async (page) => {
    const original = longText(3000);
    const codes = String(kit("lzw", "compress", write("long.txt", original), "-")).split(" ");
    codes[5000 - 1] = "7";
    await drop(page, "#original-zone", { "long.txt": original });
    await drop(page, "#submissions-zone", { compout: codes.join(" ") });
    await button(page, "Show step 5000 in Explore").click();
    assert.equal(await page.inputValue("#explore-course"), "sabanci");
    assert.match(await page.locator("#steps [aria-live]").first().innerText(), /\b5,?000\b/);
    await page.goBack();
    await shows(page, "0 right, 1 wrong");
  },
  CHECK,
);

pageTest(
  "a decoder's output leads to its course's decoder",
  async (page) => {
    await page.selectOption("#check-course", "tufts");
    await page.selectOption("#check-side", { label: "A decoder" });
    await drop(page, "#original-zone", { in: "abracadabra" });
    await drop(page, "#submissions-zone", { out: "abracabbra" });
    await button(page, "Show step 7 in Explore").click();
    await page.waitForURL(/#course=tufts&direction=decode&step=[1-9].*&text=abracadabra$/);
  },
  CHECK,
);

pageTest(
  "Check takes a tie rule",
  async (page) => {
    const original = "she sells sea shells";
    const lifo = kit("huff", "compress", write("sea", original), "-", "--format", "huf", "--ties", "lifo");
    await page.selectOption("#check-course", "linkoping");
    await drop(page, "#original-zone", { sea: original });
    await drop(page, "#submissions-zone", { "sea.huf": lifo });
    await shows(page, "it is right with the tie rule lifo.");
    await page.selectOption("#check .ties select", "lifo");
    await shows(page, "1 right, 0 wrong");
  },
  CHECK,
);

pageTest(
  "Check takes an alphabet, a first code and a table size, and passes them on to Explore",
  async (page) => {
    await page.selectOption("#check-course", "sabanci");
    await drop(page, "#original-zone", { in: "abababab" });
    await drop(page, "#submissions-zone", { compout: "1 2 3 3 3" });
    await page.locator("#check").getByLabel("Alphabet").fill("ab");
    await page.locator("#check").getByLabel("First code").fill("1");
    await shows(page, "Show step 4 in Explore");
    await page.locator("#check").getByLabel("Table size").fill("4");
    await shows(page, "1 right, 0 wrong");
    await page.click("#findings summary");
    await button(page, "Show the right steps in Explore").click();
    await page.waitForURL(/&alphabet=ab&first-code=1&table-size=4&/);
  },
  CHECK,
);

pageTest(
  "Check asks for a table where the format needs one",
  async (page) => {
    kit("huff", "table", write("uic.txt", "abracadabra"));
    await drop(page, "#original-zone", { "uic.txt": "abracadabra" });
    await drop(page, "#submissions-zone", {
      "a.hc": kit("huff", "compress", "uic.txt", "-", "--table", "uic.txt.hi"),
    });
    await shows(page, "Now choose the table.");
    await page.setInputFiles("#check-table", join(folder, "uic.txt.hi"));
    await shows(page, "1 right, 0 wrong");
  },
  CHECK,
);

pageTest(
  "the cases are those that the command writes",
  async (page) => {
    await button(page, "Download test cases").click();
    await shows(page, "Choose a course first");
    await page.selectOption("#check-course", "tufts");
    const zip = await saved(page, "Download test cases");
    assert.equal(zip.name, "tufts-cases.zip");
    kit("check", "--format", "zap", "--write-cases", "cases");
    const written = readdirSync(join(folder, "cases")).map((name) => [
      name,
      new Uint8Array(readFileSync(join(folder, "cases", name))),
    ]);
    assert.deepEqual({ ...unzipSync(zip.bytes) }, Object.fromEntries(written));
  },
  CHECK,
);
