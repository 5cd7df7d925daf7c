// The longer captions of the Huffman page.

import { plural, say } from "./dom.js";

/** @import { Caption, HuffmanData, TreeNode } from "./data.js" */

/**
 * @param {TreeNode} node
 * @returns {Caption}
 */
function nameOf({ leaf, weight }) {
  return leaf ? [...say`${leaf.label}`, ` (${weight})`] : [`a tree (${weight})`];
}

/** @param {TreeNode[]} queue The trees, lightest first. */
export function takingCaption(queue) {
  const [first, second, third] = queue;
  const tied = queue.filter((node) => node.weight === second.weight).length;
  let tie = "";
  if (third?.weight === second.weight) {
    const taken = first.weight === second.weight ? "two" : "one";
    tie = ` ${tied} trees weigh ${second.weight}, so the tie rule picks which ${taken}.`;
  } else if (first.weight === second.weight) {
    tie = " They weigh the same, so the tie rule picks their order.";
  }
  return ["Take the two lightest: ", ...nameOf(first), " and ", ...nameOf(second), `.${tie}`];
}

/**
 * @param {TreeNode[]} nodes
 * @param {number[]} queue The queue before the merge.
 * @param {number} branch
 */
export function joiningCaption(nodes, queue, branch) {
  const { children, weight } = nodes[branch];
  const [first, second] = queue.map((id) => nodes[id]);
  const isLeft = children[0] === queue[0];
  const sum = `${first.weight} + ${second.weight} = ${weight}`;
  return [
    isLeft ? "Join them, with the first, " : "Join them. This format puts the first, ",
    ...nameOf(first),
    `, on the ${isLeft ? "left" : "right"}. The new tree weighs ${sum}`,
    queue.length > 2 ? ", and goes back in the queue." : ", and is the only one left.",
  ];
}

/**
 * @param {HuffmanData} data
 * @returns {Caption}
 */
export function treeCaption({ nodes, decoding, shows_merging, is_part, first }) {
  const part = is_part ? ` The text is long, so a part is shown, from symbol ${first}.` : "";
  if (!nodes.length) return ["The text is empty, so there is no tree."];
  if (nodes.length === 1) {
    const code = nodes[0].leaf?.code;
    const written = code ? say`This format writes ${code} for it.` : ["It takes no bits."];
    return ["The tree is a single leaf. ", ...written, part];
  }
  if (decoding) {
    return [
      ...say`The decoder has the same tree as the encoder. From the root, ${0} goes left and ${1} goes right.`,
      part,
    ];
  }
  return [
    shows_merging ? "The tree is finished. " : "The tree comes ready-made in this format. ",
    ...say`A symbol's code is the path to its leaf: ${0} for left, ${1} for right.`,
    part,
  ];
}

/**
 * @param {HuffmanData} data
 * @param {number} bits
 */
export function closingCaption({ bytes, decoding, is_part, is_damaged }, bits) {
  if (is_damaged) return [`Decoding stops after ${plural(bytes, "byte")}: the file is damaged.`];
  const sizes = [`${plural(bytes, "byte")} (${8 * bytes} bits)`, plural(bits, "bit")];
  const change = (decoding ? sizes.reverse() : sizes).join(" became ");
  return [`${is_part ? "In this part of the text," : "Done:"} ${change}, not counting the header.`];
}
