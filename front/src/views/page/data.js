// The types of the JSON that huffman.rs and lzw.rs write, and of what the scripts make from it.
// Every label and string is already escaped for showing.

/**
 * @typedef {object} Common
 * @property {boolean} decoding
 * @property {number} first The number of the first step, as `kit check` counts steps.
 * @property {boolean} is_part Whether only some of the text's steps are here.
 * @property {Record<number, string>} characters The UTF-8 character that an offset is inside.
 */

/**
 * @typedef {object} TreeNode
 * @property {{label: string, value: number, code: string} | null} leaf
 * @property {number | null} weight
 * @property {(number | null)[]} children A branch's 0 side and 1 side. One may be missing.
 */

/**
 * @typedef {object} HuffmanFields
 * @property {"huffman"} algorithm
 * @property {TreeNode[]} nodes Each comes after its children.
 * @property {number[][]} queues The roots in the queue, before the first merge and after each.
 * @property {boolean} shows_merging If not, the only queue holds the finished tree.
 * @property {number[]} text The leaf of each symbol, and then any end symbol.
 * @property {number} bytes
 * @property {boolean} is_damaged
 * @property {string} bad_bits In a damaged file, the bits from the first bad code on.
 */

/**
 * A row of the table. It is there once `from` steps are done, and gone once `until` are.
 * @typedef {object} Entry
 * @property {number} code
 * @property {string} string
 * @property {boolean} is_byte
 * @property {number} from
 * @property {number | null} until
 */

/**
 * One code, which stands for the bytes of the text from `start` to `end`.
 * @typedef {object} LzwStep
 * @property {number} number
 * @property {number} code
 * @property {number} start
 * @property {number} end
 * @property {number[]} path The entry of each longer match. A decoder has only the last.
 * @property {number | null} added
 * @property {{byte: string, string: string} | null} missed The byte that ended the match.
 * @property {string | null} previous The string from which a decoder makes the added entry.
 * @property {"CLEAR" | "END" | null} control
 * @property {boolean} defines_itself
 * @property {boolean} fills_table
 * @property {boolean} is_full
 */

/**
 * @typedef {object} LzwFields
 * @property {"lzw"} algorithm
 * @property {Entry[]} entries
 * @property {LzwStep[]} trace
 * @property {string[]} text
 * @property {boolean} starts_full
 */

/** @typedef {Common & HuffmanFields} HuffmanData */
/** @typedef {Common & LzwFields} LzwData */

/** @typedef {(string | Node)[]} Caption */

/**
 * A drawing with its positions.
 * @typedef {object} Scene
 * @property {HTMLElement[]} panels
 * @property {number} last The last position.
 * @property {(position: number) => {count: string, caption: Caption}} draw
 * @property {{label: string, position: number}} [shortcut] A position that gets its own button.
 */

export {};
