// Starts the library, and shows the part of the page that the URL names.

import { themeButton } from "../../front/src/views/page/theme.js";
import { Kit } from "../wasm/kit.js";
import { TABS, addressOf, readAddress } from "./address.js";
import { startCheck } from "./check.js";
import { messageOf, part } from "./dom.js";
import { Explore } from "./explore.js";
import { keepPageOnDrop } from "./files.js";
import { Jobs } from "./jobs.js";
import { startOpen } from "./open.js";

/** The page holds the wasm gzipped, in base64. */
function unpackWasm() {
  const packed = Uint8Array.from(atob(part("wasm").textContent ?? ""), (byte) =>
    byte.charCodeAt(0),
  );
  return new Response(
    new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip")),
  ).arrayBuffer();
}

/** @param {import("./address.js").Tab} shown */
function showTab(shown) {
  for (const tab of TABS) {
    part(tab).hidden = tab !== shown;
    part(`${tab}-link`).setAttribute("aria-current", tab === shown ? "page" : "false");
  }
  part("explore-tools").hidden = shown !== "explore";
  document.title = `${part(`${shown}-link`).textContent} · kit: Huffman and LZW`;
}

async function start() {
  part("tools").append(themeButton());
  keepPageOnDrop();
  const wasm = await unpackWasm();
  const kit = await Kit.start(await WebAssembly.compile(wasm), "page");
  const explore = new Explore(kit);

  startCheck(kit.lists(), new Jobs(part("check-status"), wasm), (scene, step) => {
    history.pushState(null, "", addressOf(scene));
    showTab("explore");
    explore.showStep(scene, step);
  });
  startOpen(kit, new Jobs(part("open-status"), wasm));

  const followAddress = () => {
    const { tab, scene } = readAddress(location.hash);
    showTab(tab);
    if (tab === "explore") explore.follow(scene);
    else explore.leave();
  };
  addEventListener("hashchange", followAddress);
  followAddress();
}

start().catch((error) => {
  part("start-problem").textContent =
    `kit could not start. It needs a browser from mid-2024 or later. (${messageOf(error)})`;
});
