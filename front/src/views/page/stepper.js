// The component that steps through an algorithm. It needs theme.css and stepper.css.

import { makeControls } from "./controls.js";
import { element } from "./dom.js";
import { huffmanFrames, huffmanScene } from "./huffman.js";
import { lzwFrames, lzwScene } from "./lzw.js";

/** @typedef {import("./data.js").HuffmanData | import("./data.js").LzwData} Data */

/**
 * @typedef {object} MountOptions
 * @property {number} [position] Where to start, from 0.
 * @property {(position: number, last: number) => void} [onPosition] Hears of the user's moves.
 */

/**
 * Replaces the contents of `parent`. Call `destroy` before mounting other data there.
 * @param {HTMLElement} parent
 * @param {Data} data
 * @param {MountOptions} options
 */
export function mount(parent, data, { position = 0, onPosition } = {}) {
  const scene = data.algorithm === "lzw" ? lzwScene(data) : huffmanScene(data);
  const listening = new AbortController();
  const controls = makeControls(scene, moveTo, listening.signal);
  const caption = element("p", { class: "caption" });
  const panels = element("div", { class: "panels" }, ...scene.panels);
  const root = element(
    "div",
    { class: `stepper ${data.algorithm} ${data.decoding ? "decoding" : "encoding"}` },
    controls.box,
    element("div", { class: "narration", "aria-live": "polite" }, controls.counter, caption),
    panels,
  );

  /** @param {number} wanted */
  function goTo(wanted) {
    position = Math.max(0, Math.min(scene.last, Math.trunc(wanted) || 0));
    const drawn = scene.draw(position);
    caption.replaceChildren(...drawn.caption);
    controls.show(position, drawn.count);
  }

  /** @param {number} wanted */
  function moveTo(wanted) {
    goTo(wanted);
    onPosition?.(position, scene.last);
  }

  parent.replaceChildren(root);
  goTo(position);
  const resizes = new ResizeObserver(() => scene.draw(position));
  resizes.observe(panels);
  return {
    goTo,
    destroy() {
      listening.abort();
      resizes.disconnect();
      root.remove();
    },
  };
}

/**
 * The position at which a step's code is written, or its text when decoding. A step that is past
 * the end gives the last position.
 * @param {Data} data
 * @param {number} step From 1, as `kit check` and `kit lzw trace` count.
 */
export function positionOfStep(data, step) {
  const index = Math.max(0, step - data.first);
  const isOfStep =
    data.algorithm === "lzw"
      ? lzwFrames(data).map(
          (frame) => "index" in frame && frame.index === index && frame.kind !== "add",
        )
      : huffmanFrames(data).map((frame) => "symbol" in frame && frame.symbol === index);
  return isOfStep.includes(true) ? isOfStep.lastIndexOf(true) : isOfStep.length - 1;
}
