// Draws the queue of trees, or the finished tree, as SVG.

import { element, panel, reveal, setAttributes } from "./dom.js";
import { COMPACT, FULL, LABEL_SIZE, layOutFolded, layOutWhole, widthOf } from "./layout.js";

/** @import { TreeNode } from "./data.js" */
/** @import { Layout, Look, Place } from "./layout.js" */

const SLIDE_MS = 320;
/** The sizes to try for a small tree's labels, relative to the page's text. */
const ZOOMS = [2, 1.8, 1.6, 1.45, 1.3, 1.2, 1.1];

/**
 * @typedef {object} ForestView
 * @property {number[]} roots
 * @property {number[]} [open] Branches that must not be folded.
 * @property {number[]} [path] Nodes to which a lit edge leads.
 * @property {number[]} [now] Nodes that the step is about.
 */

/**
 * @param {Element} parent An SVG element.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function shape(parent, tag, attributes = {}, text = "") {
  const made = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  made.textContent = text;
  return setAttributes(made, attributes);
}

/**
 * Draws a node at the origin of `group`.
 * @param {Element} group
 * @param {TreeNode} node
 * @param {Look} look
 * @param {boolean} isFolded
 */
function drawNode(group, node, look, isFolded) {
  const width = widthOf(node, look);
  const weight = look === FULL ? String(node.weight ?? "") : "";
  const x = -width / 2;
  if (node.leaf) {
    const [y, height] = look === COMPACT ? [-5, 28] : [-15, weight ? 54 : 34];
    shape(group, "rect", { x, y, width, height, rx: 4 });
    shape(
      group,
      "text",
      { y: y + (look === COMPACT || weight ? 14 : 17), class: "symbol" },
      node.leaf.label,
    );
    if (weight) shape(group, "text", { y: 24 }, weight);
    return;
  }
  if (isFolded) shape(group, "path", { d: look === FULL ? "M0 4l15 34h-30z" : "M0 -2l9 24h-18z" });
  if (weight) {
    shape(group, "rect", { x, y: -15, width, height: 30, rx: 15 });
    shape(group, "text", {}, weight);
  } else {
    shape(group, "circle", { r: look === FULL ? 11 : 6 });
  }
}

/**
 * @param {TreeNode[]} nodes
 * @param {number[][]} queues Every forest that will be shown. They share one size of label.
 */
export function makeForest(nodes, queues) {
  const { box, heading, note, body } = panel("forest", "Tree");
  // The parser knows the namespace of SVG.
  const svg = new DOMParser().parseFromString("<svg>", "text/html").body.children[0];
  body.append(
    element("div", { role: "img", "aria-label": "The tree that the caption describes" }, svg),
  );
  let shown = /** @type {Map<number, Place>} */ (new Map());
  let animation = 0;
  let measured = { key: "", scale: 1, room: { width: 0, height: 0 } };

  /** Finds the largest labels with which every forest fits in one row, and the room in their units. */
  function measure() {
    const base = parseFloat(getComputedStyle(body).fontSize) / LABEL_SIZE || 1;
    const [width, height] = [
      Math.max(body.offsetWidth - 2, 100),
      Math.max(body.offsetHeight - 2, 100),
    ];
    const key = [base, width, height].join();
    if (key === measured.key) return measured;
    const roomAt = (/** @type {number} */ scale) => ({
      width: width / scale,
      height: height / scale,
    });
    const zoom = ZOOMS.find((zoom) =>
      queues.every((roots) => layOutWhole(nodes, roots, FULL, roomAt(base * zoom))?.rows === 1),
    );
    const scale = base * (zoom ?? 1);
    measured = { key, scale, room: roomAt(scale) };
    return measured;
  }

  /**
   * Makes the elements, and returns a function that moves them.
   * @param {Layout} layout
   * @param {ForestView} view
   */
  function build({ places, look, rows }, { path = [], now = [] }) {
    svg.replaceChildren();
    const showsEveryBit = look === FULL && rows === 1;
    const [edgeLayer, nodeLayer, bitLayer] = [0, 1, 2].map(() => shape(svg, "g"));
    /** @type {((at: (id: number) => Place) => void)[]} */
    const movers = [];
    for (const [id, { isFolded }] of places) {
      const state = now.includes(id) ? "now" : path.includes(id) ? "lit" : "";
      const group = shape(nodeLayer, "g", {
        class: `${nodes[id].leaf ? "leaf" : "branch"} ${state}`,
      });
      drawNode(group, nodes[id], look, isFolded);
      movers.push((at) => group.setAttribute("transform", `translate(${at(id).x} ${at(id).y})`));
      nodes[id].children.forEach((child, bit) => {
        if (child === null || isFolded) return;
        const lit = path.includes(child) ? "lit" : "";
        const line = shape(edgeLayer, "line", { class: lit });
        const label =
          (lit || showsEveryBit) && shape(bitLayer, "text", { class: `bit ${lit}` }, String(bit));
        movers.push((at) => {
          const [from, to] = [at(id), at(child)];
          setAttributes(line, { x1: from.x, y1: from.y, x2: to.x, y2: to.y });
          // The bit is beside the middle of its edge, on the outer side.
          const angle = Math.atan2(to.y - from.y, Math.abs(to.x - from.x));
          const x = (from.x + to.x) / 2 + (bit ? 13 : -13) * Math.sin(angle);
          if (label) setAttributes(label, { x, y: (from.y + to.y) / 2 - 14 * Math.cos(angle) });
        });
      });
    }
    return (/** @type {Map<number, Place>} */ positions) => {
      shown = positions;
      for (const move of movers) move((id) => /** @type {Place} */ (positions.get(id)));
    };
  }

  /**
   * Moves the nodes from where they were slowly enough for the eye to follow them.
   * @param {Map<number, Place>} from
   * @param {Map<number, Place>} to
   * @param {(positions: Map<number, Place>) => void} move
   */
  function slide(from, to, move) {
    const start = performance.now();
    const advance = () => {
      const left = Math.max(0, 1 - (performance.now() - start) / SLIDE_MS) ** 2;
      const between = new Map(to);
      for (const [id, { x, y, isFolded }] of to) {
        const was = from.get(id) ?? { x, y };
        between.set(id, { x: x + (was.x - x) * left, y: y + (was.y - y) * left, isFolded });
      }
      move(between);
      if (left > 0) animation = requestAnimationFrame(advance);
    };
    animation = requestAnimationFrame(advance);
  }

  /** @param {ForestView} view */
  function show(view) {
    const { roots, open = [] } = view;
    const isQueue = roots.length > 1;
    heading.textContent = isQueue ? "Queue, lightest first" : "Tree";
    const { scale, room } = measure();
    const layout =
      layOutWhole(nodes, roots, FULL, room) ??
      layOutFolded(nodes, roots, isQueue ? FULL : COMPACT, room, open);
    // A long queue scrolls. A tree shrinks if even its lit path is too large, to keep that in view.
    const shrink = Math.min(
      1,
      room.width / layout.width,
      isQueue ? 1 : room.height / layout.height,
    );
    const [width, height] = [room.width / shrink, Math.max(room.height / shrink, layout.height)];
    for (const place of layout.places.values()) {
      place.x += (width - layout.width) / 2;
      place.y += Math.min(16, (height - layout.height) / 2);
    }
    setAttributes(svg, {
      viewBox: `0 0 ${width} ${height}`,
      width: room.width * scale,
      height: height * shrink * scale,
    });
    const hasFolds = [...layout.places.values()].some((place) => place.isFolded);
    note.textContent = hasFolds ? "▲ is a folded subtree" : "";

    cancelAnimationFrame(animation);
    const [from, move] = [shown, build(layout, view)];
    move(layout.places);
    body.scrollTop = 0;
    svg.querySelectorAll(".lit, .now").forEach(reveal);
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) slide(from, layout.places, move);
  }
  return { box, show };
}
