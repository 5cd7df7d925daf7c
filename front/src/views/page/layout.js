// Where the nodes of a forest go. To make room, subtrees that are away from the action are folded,
// so that labels can stay as large as the page's text.

/** @import { TreeNode } from "./data.js" */

/** Lengths are in units of which a label is this high. */
export const LABEL_SIZE = 20;
const CHARACTER_WIDTH = 12.2;

/**
 * @typedef {object} Look
 * @property {"full" | "compact"} name A compact tree has no weights, and dots for branches.
 * @property {number} gap Between neighbours in a tree.
 * @property {number} minLevel The least distance between two levels.
 * @property {number} above How far a node reaches above its place.
 * @property {number} below How far a leaf reaches below its place.
 */

/** @type {Look} */
export const FULL = { name: "full", gap: 16, minLevel: 58, above: 18, below: 42 };
/** @type {Look} */
export const COMPACT = { name: "compact", gap: 4, minLevel: 34, above: 14, below: 26 };

const MAX_LEVEL = 76;
const MAX_STRETCH = 1.8;
const TREE_GAP = 22;
const SIDE_MARGIN = 12;

/** @typedef {{x: number, y: number, isFolded: boolean}} Place */
/** @typedef {{width: number, height: number}} Size */
/** @typedef {Size & {look: Look, rows: number, places: Map<number, Place>}} Layout */

/**
 * A subtree, with how far it reaches to the left and right of its root at each level.
 * @typedef {object} Outline
 * @property {number} id
 * @property {number[]} left
 * @property {number[]} right
 * @property {{outline: Outline, x: number}[]} children
 */

/**
 * @param {TreeNode} node
 * @param {Look} look
 */
export function widthOf({ leaf, weight }, look) {
  const digits = look === FULL ? String(weight ?? "").length : 0;
  const characters = Math.max(leaf?.label.length ?? 0, digits);
  if (look === COMPACT) return characters ? CHARACTER_WIDTH * characters + 11 : 16;
  return Math.max(32, CHARACTER_WIDTH * characters + 14);
}

/**
 * Sets each pair of subtrees as close together as their outlines allow.
 * @param {TreeNode[]} nodes
 * @param {Look} look
 * @param {Set<number>} open The branches whose children are shown.
 * @param {number} id
 * @returns {Outline}
 */
function outlineOf(nodes, look, open, id) {
  const half = widthOf(nodes[id], look) / 2;
  if (!open.has(id)) return { id, left: [-half], right: [half], children: [] };
  const [zero, one] = nodes[id].children.map((child) =>
    child === null ? null : outlineOf(nodes, look, open, child),
  );
  const overlaps = zero?.right.map((right, level) => right - (one?.left[level] ?? Infinity)) ?? [];
  const spread = (Math.max(2 * half, ...overlaps) + look.gap) / 2;
  const children = [zero, one].flatMap((outline, bit) =>
    outline ? [{ outline, x: bit ? spread : -spread }] : [],
  );
  // A branch claims the room over its edges too, so that they cross no neighbour.
  const reach = Math.max(half, spread * 0.8);
  const [left, right] = [[-reach], [reach]];
  for (const { outline, x } of children) {
    outline.left.forEach((edge, level) => (left[level + 1] ??= edge + x));
    outline.right.forEach((edge, level) => (right[level + 1] = edge + x));
  }
  return { id, left, right, children };
}

/**
 * Sets trees side by side, in as many rows as they need.
 * @param {Outline[]} outlines
 * @param {number} width
 */
function rowsOf(outlines, width) {
  /** @type {{trees: Outline["children"], width: number, depth: number}[]} */
  const rows = [];
  for (const outline of outlines) {
    const [left, right] = [Math.min(...outline.left), Math.max(...outline.right)];
    let row = rows.at(-1);
    if (!row || row.width + TREE_GAP + right - left > width) {
      row = { trees: [], width: -TREE_GAP, depth: 0 };
      rows.push(row);
    }
    row.trees.push({ outline, x: row.width + TREE_GAP - left });
    row.width += TREE_GAP + right - left;
    row.depth = Math.max(row.depth, outline.left.length - 1);
  }
  return rows;
}

/**
 * The result is larger than `room` if the forest does not fit.
 * @param {TreeNode[]} nodes
 * @param {number[]} roots
 * @param {Look} look
 * @param {Set<number>} open
 * @param {Size} room
 * @returns {Layout}
 */
function arrange(nodes, roots, look, open, room) {
  const outlines = roots.map((root) => outlineOf(nodes, look, open, root));
  const rows = rowsOf(outlines, room.width - 2 * SIDE_MARGIN);
  const levels = rows.reduce((sum, row) => sum + row.depth, 0);
  const rowMargins = look.above + look.below + (roots.length > 1 ? 10 : 0);
  const spare = Math.floor((room.height - rows.length * rowMargins) / Math.max(1, levels));
  const level = Math.max(look.minLevel, Math.min(MAX_LEVEL, spare));
  const widest = Math.max(1, ...rows.map((row) => row.width));
  // Spare width is used to spread the nodes, which makes the edges easier to tell apart.
  const stretch = Math.max(1, Math.min(MAX_STRETCH, (room.width - 2 * SIDE_MARGIN - 1) / widest));

  /** @type {Map<number, Place>} */
  const places = new Map();
  /** @type {(outline: Outline, x: number, y: number) => void} */
  const place = ({ id, children }, x, y) => {
    places.set(id, { x: SIDE_MARGIN + x * stretch, y, isFolded: !nodes[id].leaf && !open.has(id) });
    for (const child of children) place(child.outline, x + child.x, y + level);
  };
  let height = 0;
  for (const row of rows) {
    for (const { outline, x } of row.trees) place(outline, x, height + look.above);
    height += rowMargins + row.depth * level;
  }
  return { look, rows: rows.length, places, width: widest * stretch + 2 * SIDE_MARGIN, height };
}

/**
 * @param {Size} size
 * @param {Size} room
 */
function fitsIn(size, room) {
  return size.width <= room.width && size.height <= room.height;
}

/**
 * Whether a node is a branch that is worth opening. A `.hi` table has a large subtree of symbols
 * that the text does not use.
 * @param {TreeNode[]} nodes
 * @param {number[]} roots
 * @param {number} id
 */
function canOpen(nodes, roots, id) {
  return !nodes[id].leaf && (nodes[id].weight !== 0 || roots.includes(id));
}

/**
 * The forest with every symbol of the text in view, if it fits.
 * @param {TreeNode[]} nodes
 * @param {number[]} roots
 * @param {Look} look
 * @param {Size} room
 */
export function layOutWhole(nodes, roots, look, room) {
  const branches = new Set([...nodes.keys()].filter((id) => canOpen(nodes, roots, id)));
  const layout = arrange(nodes, roots, look, branches, room);
  return fitsIn(layout, room) ? layout : null;
}

/**
 * Opens the branches in `needed`, and then as many others as fit, from the top down.
 * @param {TreeNode[]} nodes
 * @param {number[]} roots
 * @param {Look} look
 * @param {Size} room
 * @param {number[]} needed
 */
export function layOutFolded(nodes, roots, look, room, needed) {
  const open = new Set(needed.filter((id) => !nodes[id].leaf));
  let best = arrange(nodes, roots, look, open, room);
  const limit = {
    width: Math.max(room.width, best.width),
    height: Math.max(room.height, best.height),
  };
  const waiting = [...roots];
  for (const id of waiting) {
    if (!canOpen(nodes, roots, id)) continue;
    if (!open.has(id)) {
      const tried = arrange(nodes, roots, look, new Set([...open, id]), room);
      if (!fitsIn(tried, limit)) continue;
      best = tried;
      open.add(id);
    }
    waiting.push(...nodes[id].children.filter((child) => child !== null));
  }
  return best;
}
