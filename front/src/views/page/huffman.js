// Huffman coding: the queue merging and the text being coded, or the bits being decoded.

import { element, mark, panel, partOfCharacter, plural, reveal, say } from "./dom.js";
import { makeForest } from "./forest.js";
import { closingCaption, joiningCaption, takingCaption, treeCaption } from "./huffman-captions.js";
import { makeTape } from "./tape.js";

/** @import { Caption, HuffmanData, Scene, TreeNode } from "./data.js" */
/** @import { ForestView } from "./forest.js" */
/** @import { Cursor } from "./tape.js" */

/**
 * What one position shows. `symbol` is an index of the text, and `bits` counts that symbol's bits.
 * @typedef {{kind: "count" | "tree" | "done"}
 *   | {kind: "take" | "join", merge: number}
 *   | {kind: "encode", symbol: number}
 *   | {kind: "decode", symbol: number, bits: number}} HuffmanFrame
 */

/** @typedef {{count: string, caption: Caption, view: ForestView, cursor: Cursor}} HuffmanPicture */

/**
 * The nodes that `bits` lead through, from the root on, as far as there are any.
 * @param {HuffmanData} data
 * @param {string} bits
 */
function walk({ nodes, queues }, bits) {
  const path = queues[queues.length - 1].slice(0, 1);
  for (const bit of bits) {
    const child = nodes[path[path.length - 1]]?.children[Number(bit)] ?? null;
    if (child === null) break;
    path.push(child);
  }
  return path;
}

/**
 * Each symbol of the text with its code. A damaged file ends with bits that reach no leaf.
 * @param {HuffmanData} data
 */
function codedSymbols(data) {
  const symbols = data.text.flatMap((id) => data.nodes[id].leaf ?? []);
  const code = data.bad_bits.slice(0, walk(data, data.bad_bits).length);
  return code ? [...symbols, { label: "", value: -1, code }] : symbols;
}

/** @param {HuffmanData} data */
export function huffmanFrames(data) {
  /** @type {HuffmanFrame[]} */
  const frames = data.shows_merging && data.nodes.length ? [{ kind: "count" }] : [];
  for (let merge = 1; merge < data.queues.length; merge++) {
    frames.push({ kind: "take", merge }, { kind: "join", merge });
  }
  frames.push({ kind: "tree" });
  codedSymbols(data).forEach(({ code }, symbol) => {
    if (!data.decoding) frames.push({ kind: "encode", symbol });
    else if (!code) frames.push({ kind: "decode", symbol, bits: 0 });
    else [...code].forEach((_, at) => frames.push({ kind: "decode", symbol, bits: at + 1 }));
  });
  if (data.nodes.length) frames.push({ kind: "done" });
  return frames;
}

/** @param {TreeNode[]} nodes */
function makeCodeTable(nodes) {
  const { box, body } = panel("codes", "Symbols");
  const hasCounts = nodes.some((node) => node.weight !== null);
  const leaves = nodes.flatMap(({ leaf, weight }, id) => (leaf ? [{ ...leaf, weight, id }] : []));
  // This order shows that the commoner a symbol is, the shorter its code.
  leaves.sort(
    (a, b) =>
      (b.weight ?? 0) - (a.weight ?? 0) || a.code.length - b.code.length || a.value - b.value,
  );
  /** @type {(tag: "th" | "td", texts: string[]) => HTMLElement} */
  const row = (tag, texts) => {
    const shown = texts.filter((_, at) => hasCounts || at !== 1);
    return element("tr", {}, ...shown.map((text) => element(tag, {}, text)));
  };
  const rows = leaves.map(({ label, weight, code }) => row("td", [label, String(weight), code]));
  const head = element("thead", {}, row("th", ["symbol", "count", "code"]));
  const table = body.appendChild(element("table", {}, head, element("tbody", {}, ...rows)));
  /** @type {(lit: number[], hasCodes: boolean) => void} */
  const show = (lit, hasCodes) => {
    table.classList.toggle("without-codes", !hasCodes);
    mark(rows, (at) => (lit.includes(leaves[at].id) ? "now" : ""));
    table.querySelectorAll(".now").forEach(reveal);
  };
  return { box, show };
}

/**
 * @param {HuffmanData} data
 * @returns {Scene}
 */
export function huffmanScene(data) {
  const { nodes, queues, decoding } = data;
  const [frames, symbols] = [huffmanFrames(data), codedSymbols(data)];
  const merges = queues.length - 1;
  const roots = queues[merges];
  const bitsBefore = [0];
  symbols.forEach(({ code }, at) => bitsBefore.push(bitsBefore[at] + code.length));

  const forest = makeForest(nodes, queues);
  const table = makeCodeTable(nodes);
  const tape = makeTape(
    decoding ? "Bits → text" : "Text → bits",
    symbols.map(({ label, code }) =>
      decoding ? { input: [...code], output: label } : { input: [label], output: code },
    ),
  );
  const start = { column: 0 };
  const symbolCount = (/** @type {number} */ symbol) =>
    `Symbol ${data.first + symbol}${data.is_part ? "" : ` of ${symbols.length}`}`;

  /** @type {(kind: "take" | "join", merge: number) => HuffmanPicture} */
  function merging(kind, merge) {
    const [count, queue] = [`Merge ${merge} of ${merges}`, queues[merge - 1]];
    const taken = queue.slice(0, 2);
    if (kind === "take") {
      const caption = takingCaption(queue.map((id) => nodes[id]));
      return { count, caption, view: { roots: queue, now: taken }, cursor: start };
    }
    const branch = nodes.length - merges + merge - 1;
    const view = { roots: queues[merge], open: [branch], path: taken, now: [branch] };
    return { count, caption: joiningCaption(nodes, queue, branch), view, cursor: start };
  }

  /** @type {(symbol: number) => HuffmanPicture} */
  function encoding(symbol) {
    const { label, code } = symbols[symbol];
    const path = walk(data, code);
    const what =
      label === "EOF"
        ? say`The text has ended. Follow the path to ${label}`
        : say`Follow the path to ${label}`;
    let caption = [...what, ...say`, and write ${code}.`];
    if (path.length === 1)
      caption = code ? say`Write ${code} for ${label}.` : say`${label} takes no bits.`;
    return {
      count: symbolCount(symbol),
      caption: [...caption, ...partOfCharacter(label, data.characters[symbol])],
      view: { roots, open: path, path, now: path.slice(-1) },
      cursor: { column: symbol, read: 1, isWritten: true },
    };
  }

  /** @type {(symbol: number, bits: number) => HuffmanPicture} */
  function decodingBit(symbol, bits) {
    const { label, code } = symbols[symbol];
    const path = walk(data, code.slice(0, bits));
    const [bit, isLast] = [code[bits - 1], bits === code.length];
    const side = bit === "1" ? "right" : "left";
    const caption = bits
      ? [bits === 1 ? "Start at the root. " : "", ...say`Read ${bit}`, `, and go ${side}. `]
      : [];
    if (!isLast) caption.push("This is a branch, so read on.");
    else if (!label)
      caption.push(path.length > bits ? "The bits end here, inside a code." : "Nothing is there.");
    else if (label === "EOF") caption.push(...say`This is the leaf ${label}, so the text ends.`);
    else if (bits) caption.push(...say`This is a leaf: write ${label}.`);
    else caption.push(...say`The root is a leaf: write ${label}, as often as the header says.`);
    return {
      count: symbolCount(symbol),
      caption: [...caption, ...(isLast ? partOfCharacter(label, data.characters[symbol]) : [])],
      // The whole code's path is open from its first bit, so the tree holds still during the walk.
      view: { roots, open: walk(data, code), path, now: path.slice(-1) },
      cursor: { column: symbol, read: bits, isWritten: isLast && label !== "" },
    };
  }

  /** @type {(frame: HuffmanFrame) => HuffmanPicture} */
  function pictureOf(frame) {
    switch (frame.kind) {
      case "count": {
        const caption = [
          "Count each symbol, and put a leaf for it in the queue. Its count is its weight.",
        ];
        return { count: "Start", caption, view: { roots: queues[0] }, cursor: start };
      }
      case "take":
      case "join":
        return merging(frame.kind, frame.merge);
      case "tree":
        return {
          count: merges ? "Tree" : "Start",
          caption: treeCaption(data),
          view: { roots },
          cursor: start,
        };
      case "encode":
        return encoding(frame.symbol);
      case "decode":
        return decodingBit(frame.symbol, frame.bits);
      case "done": {
        const caption = closingCaption(data, bitsBefore[symbols.length]);
        return { count: "End", caption, view: { roots }, cursor: { column: data.text.length } };
      }
    }
  }

  const finished = frames.findIndex((frame) => frame.kind === "tree");
  return {
    panels: [forest.box, tape.box, table.box],
    last: frames.length - 1,
    shortcut: merges ? { label: "Finished tree", position: finished } : undefined,
    draw(position) {
      const { count, caption, view, cursor } = pictureOf(frames[position]);
      const written = cursor.column + Number(cursor.isWritten ?? false);
      const bits = decoding ? bitsBefore[cursor.column] + (cursor.read ?? 0) : bitsBefore[written];
      tape.show(cursor, `${plural(written, "symbol")}, ${plural(bits, "bit")}`);
      table.show([...(view.now ?? []), ...(view.path ?? [])], position >= finished);
      forest.show(view);
      return { count, caption };
    },
  };
}
