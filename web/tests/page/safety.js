import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { button, drop, kit, pageTest, visit, write } from "./browser.js";

const MARKUP = `"'><img src=x onerror=alert(1) class=planted><b class=planted>`;
const assertNoMarkup = async (page) => assert.equal(await page.locator(".planted, img").count(), 0);

pageTest("markup in a URL, a text or a name stays text", async (page) => {
  const text = encodeURIComponent(MARKUP);
  for (const course of ["huffman", "lzw&direction=decode", `lzw&alphabet=${text}`]) {
    await visit(page, `#course=${course}&step=end&text=${text}`);
    assert.equal(await page.inputValue("#explore-text"), MARKUP);
    await assertNoMarkup(page);
  }
  await page.click("#check-link");
  await drop(page, "#original-zone", { [MARKUP]: MARKUP });
  await drop(page, "#submissions-zone", { [MARKUP]: `${MARKUP}!` });
  assert.equal(await page.textContent(".finding .name"), MARKUP);
  await page.click("#open-link");
  await drop(page, "#open-zone", {
    [`${MARKUP}.Z`]: kit("compress", "-c", "--format", "Z", write("markup", MARKUP)),
  });
  await button(page, `Save ${MARKUP}`).waitFor();
  assert.equal(await page.textContent(".preview pre"), MARKUP);
  await assertNoMarkup(page);
});

pageTest(
  "the page's policy stops any request that a script might make",
  async (page) => {
    const requests = [];
    const server = createServer(
      (request, response) => requests.push(request.url) && response.end(),
    );
    await once(server.listen(0, "127.0.0.1").unref(), "listening");
    await page.evaluate(async (url) => {
      const load = (tag, properties) =>
        new Promise((done) => {
          document.body.append(
            Object.assign(document.createElement(tag), properties, { onload: done, onerror: done }),
          );
        });
      const inWorker = new Blob([
        `fetch("${url}", { mode: "no-cors" }).catch(() => {}).then(() => postMessage(0))`,
      ]);
      await Promise.allSettled([
        fetch(url, { mode: "no-cors" }),
        load("img", { src: url }),
        load("script", { src: url }),
        load("link", { rel: "stylesheet", href: url }),
        new Promise((done) => (new Worker(URL.createObjectURL(inWorker)).onmessage = done)),
      ]);
    }, `http://127.0.0.1:${server.address().port}/`);
    server.close();
    assert.deepEqual(requests, []);
  },
  { expectedLog: /127\.0\.0\.1/ },
);
