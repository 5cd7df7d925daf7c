//! The encoder's dictionary: a trie whose nodes are the cells of an open-addressed hash table.
//!
//! A string is identified by the number of the cell that holds it. The string that is one byte longer
//! belongs in the cell `parent * MULTIPLIER + byte`, modulo the table's size, which is called its
//! *home*. If another string is there already, it goes in a later cell, found by double hashing.
//!
//! Each cell has a *tag*, which tells whose it is, and the string's LZW code.
//! For example, with 16 cells, a multiplier of 5, and `a` and `b` as the bytes 1 and 2:
//!
//! ```text
//! string   parent   home                   tags[home]   codes[home]
//! "a"      none     1, a root              reserved     1
//! "ab"     1        (1 * 5 + 2) % 16 = 7   b, probe 1   257
//! "aba"    7        (7 * 5 + 1) % 16 = 4   a, probe 1   259
//! "abb"    7        (7 * 5 + 2) % 16 = 5   0: free, so a match ends here
//! ```
//!
//! # Why it is fast
//!
//! - A usual encoder hashes the parent's *code*, which it must first load, so each byte waits for
//!   the load of the byte before. Here the next cell comes from arithmetic alone. The load only
//!   confirms the match, and the processor runs ahead of it.
//! - The multiplier is odd, so a home and a byte determine the parent. A cell therefore need not
//!   store its parent, and its tag fits in 16 bits.
//! - Codes are in an array of their own, which is touched only where a match ends.

use alloc::vec::Vec;

use crate::base::buffer::grown;

/// The number of a cell, which stands for the string in it. Cells 0 to 255 are the *roots*: the
/// strings of one byte.
pub type Node = u32;

/// A free cell's tag is zero. Any other tag has the string's last byte in bits 0 to 7, and in bits
/// 8 to 14 the number of the probe that reached the cell: 1 for the home. Bit 15 is [`OVERFLOWED`].
pub const FIRST_PROBE: u16 = 1 << 8;
/// After this many probes a string is left out of the trie, so that no input can make it slow. The
/// stream is still valid: the entry is just never used.
const MOST_PROBES: u16 = 48;
/// Marks a cell that is the home of a string which had to go elsewhere. If a home cell holds another
/// string and has no mark, a search can stop there. The marks are set only when the trie is frozen.
pub const OVERFLOWED: u16 = 1 << 15;
/// The tag of the roots and of `LEFT_OUT`. It matches no byte.
const RESERVED: u16 = 0x7fff;
/// Chosen by the spectral test, which rates multipliers for random number generators. At every table
/// size, strings that differ slightly in their last two to four bytes get different homes.
const MULTIPLIER: u32 = 168_365;
/// The homes of cell 0's children are cells 0 to 255, which the roots occupy, so they all collide.
/// This XOR gives cell 0 to a rare byte rather than to zero, which is common in images. Without it,
/// TIFF images with a predictor take 9% longer.
const ROOT_SHUFFLE: u8 = 0x90;
/// A dummy cell, which receives the code of a string that was left out.
const LEFT_OUT: Node = 256;
/// The table is sparse, because each collision costs a mispredicted branch. With 2 cells for each
/// entry, encoding takes 26% longer for `.Z` and 54% longer for GIF.
const CELLS_PER_ENTRY: usize = 8;
/// With more cells the tags would outgrow the L2 cache. A table of 16-bit codes fills a
/// quarter of these cells.
const MOST_CELLS: usize = 1 << 18;

#[derive(Clone, Default)]
pub struct Trie {
    tags: Vec<u16>,
    codes: Vec<u16>,
    /// One less than the number of cells in use.
    mask: u32,
    /// The cells that [`Trie::freeze`] will mark as [`OVERFLOWED`].
    overflowed: Vec<Node>,
}

/// The first cell to try for the string of `parent` plus `byte`. `tags.len()` is a power of two.
#[inline(always)]
pub fn home(tags: &[u16], parent: Node, byte: u8) -> usize {
    unmasked_home(parent, byte) as usize & (tags.len() - 1)
}

#[inline(always)]
fn unmasked_home(parent: Node, byte: u8) -> Node {
    parent.wrapping_mul(MULTIPLIER).wrapping_add(byte.into())
}

/// The node for a string of one byte.
#[inline(always)]
pub fn root(byte: u8) -> Node {
    (byte ^ ROOT_SHUFFLE).into()
}

/// The tag of a string that ends with `byte` and is in its home cell.
#[inline(always)]
pub fn home_tag(byte: u8) -> u16 {
    FIRST_PROBE + u16::from(byte)
}

enum Probe {
    Found(Node),
    Added(Node),
}

impl Trie {
    /// Empties the trie and sizes it for `entries` strings.
    pub fn reset(&mut self, entries: usize) {
        let cells = (entries * CELLS_PER_ENTRY).next_power_of_two().clamp(2048, MOST_CELLS);
        self.mask = cells as u32 - 1;
        // Write the zeros even to new memory. A page that is read before it is written faults
        // twice.
        self.tags.clear();
        self.tags.resize(LEFT_OUT as usize + 1, RESERVED);
        self.tags.resize(cells, 0);
        let codes = grown(&mut self.codes, cells);
        (0..256).for_each(|byte| codes[root(byte as u8) as usize] = byte);
        self.overflowed.clear();
    }

    /// Prepares the trie for [`Trie::child`]. Nothing may be added afterwards.
    pub fn freeze(&mut self) {
        for home in self.overflowed.drain(..) {
            self.tags[home as usize] |= OVERFLOWED;
        }
    }

    #[inline(always)]
    pub fn tags(&self) -> &[u16] {
        &self.tags[..self.mask as usize + 1]
    }

    /// The LZW encoding loop. Extends the match `pending` with the bytes of `input`. Where a match
    /// ends, puts its code in `ended`, adds the match plus the next byte to the trie, and starts a
    /// new match at that byte. New strings get codes from `first_code` up.
    ///
    /// Stops when `input` is used up or `ended` is full, and returns how much of each was used.
    pub fn grow(
        &mut self,
        pending: &mut Node,
        input: &[u8],
        first_code: u16,
        ended: &mut [u16],
    ) -> (usize, usize) {
        let cells = self.mask as usize + 1;
        let (tags, codes) = (&mut self.tags[..cells], &mut self.codes[..cells]);
        let (mut used, mut count) = (0, 0);
        loop {
            let code = first_code.wrapping_add(count as u16);
            let (more_used, more_ended) =
                grow_at_home(tags, codes, pending, &input[used..], code, &mut ended[count..]);
            (used, count) = (used + more_used, count + more_ended);
            let Some(&byte) = input.get(used).filter(|_| count < ended.len()) else {
                return (used, count);
            };
            match probe(tags, &mut self.overflowed, home(tags, *pending, byte), byte) {
                Probe::Found(found) => *pending = found,
                Probe::Added(cell) => {
                    ended[count] = codes[*pending as usize];
                    codes[cell as usize] = first_code + count as u16;
                    (*pending, count) = (root(byte), count + 1);
                }
            }
            used += 1;
        }
    }

    #[inline(always)]
    pub fn code(&self, node: Node) -> u16 {
        self.codes[node as usize]
    }

    /// Looks a string up in a trie that is still growing.
    pub fn growing_child(&self, parent: Node, byte: u8) -> Option<Node> {
        let home = home(self.tags(), parent, byte);
        match self.tags[home] {
            0 => None,
            tag if tag == home_tag(byte) => Some(home as Node),
            _ => self.find_elsewhere(home, byte),
        }
    }

    /// Looks a string up in a frozen trie.
    #[inline(always)]
    pub fn child(&self, parent: Node, byte: u8) -> Option<Node> {
        let home = home(self.tags(), parent, byte);
        let difference = self.tags()[home] ^ home_tag(byte);
        // In order: the tag matches; it does not, and the cell has no mark; it has the mark.
        if difference & !OVERFLOWED == 0 {
            Some(home as Node)
        } else if difference < OVERFLOWED {
            None
        } else {
            self.find_elsewhere(home, byte)
        }
    }

    /// Looks for a string in the cells after its home.
    #[inline(never)]
    pub fn find_elsewhere(&self, home: usize, byte: u8) -> Option<Node> {
        for (cell, tag) in later_probes(home, byte, self.tags().len()) {
            match self.tags[cell as usize] & !OVERFLOWED {
                0 => break,
                found if found == tag => return Some(cell),
                _ => {}
            }
        }
        None
    }
}

/// The fast path of [`Trie::grow`], which returns at the first collision. As it calls nothing, all
/// its variables stay in registers. That saves 3% with 12-bit tables.
#[inline(never)]
fn grow_at_home(
    tags: &mut [u16],
    codes: &mut [u16],
    pending: &mut Node,
    input: &[u8],
    first_code: u16,
    ended: &mut [u16],
) -> (usize, usize) {
    let (Some(mask), true) = (tags.len().checked_sub(1), codes.len() == tags.len()) else {
        unreachable!("each cell has a tag and a code")
    };
    // `node & mask` is the match so far, which ends just before `input[used]`. `ended[..count]` has
    // the codes of the finished matches.
    let (mut node, mut used, mut count) = (*pending, 0, 0);
    'input: while count < ended.len() {
        let (cell, byte) = loop {
            let Some(&byte) = input.get(used) else { break 'input };
            // Each hash depends on the one before. Using the unmasked hash as the next parent
            // gives the same cell, and takes one instruction out of that dependency chain.
            let hash = unmasked_home(node, byte);
            if tags[hash as usize & mask] != home_tag(byte) {
                break (hash as usize & mask, byte);
            }
            (node, used) = (hash, used + 1);
        };
        if tags[cell] != 0 {
            break;
        }
        (tags[cell], codes[cell]) = (home_tag(byte), first_code.wrapping_add(count as u16));
        ended[count] = codes[node as usize & mask];
        (node, used, count) = (root(byte), used + 1, count + 1);
    }
    *pending = node & mask as Node;
    (used, count)
}

/// Finds or adds a string whose home is taken by another.
fn probe(tags: &mut [u16], overflowed: &mut Vec<Node>, home: usize, byte: u8) -> Probe {
    for (cell, tag) in later_probes(home, byte, tags.len()) {
        match tags[cell as usize] {
            0 => {
                tags[cell as usize] = tag;
                overflowed.push(home as Node);
                return Probe::Added(cell);
            }
            found if found == tag => return Probe::Found(cell),
            _ => {}
        }
    }
    Probe::Added(LEFT_OUT)
}

/// The cells to try after `home`, each with the tag it would have.
#[inline(always)]
pub fn later_probes(home: usize, byte: u8, cells: usize) -> impl Iterator<Item = (Node, u16)> {
    // The distance depends on the byte, and is odd, so that no cell is tried twice.
    let distance = (u32::from(byte) + 1).wrapping_mul(0x9e37_79b1) >> 14 | 1;
    (1..MOST_PROBES).map(move |probe| {
        let cell = (home as Node + distance * u32::from(probe)) & (cells as u32 - 1);
        (cell, (probe + 1) * FIRST_PROBE + u16::from(byte))
    })
}

/// Follows `input` from `node` as far as the trie goes. Returns the bytes matched and the last
/// node.
#[inline(always)]
pub fn extend(
    mut node: Node,
    input: &[u8],
    child: impl Fn(Node, u8) -> Option<Node>,
) -> (usize, Node) {
    for (len, &byte) in input.iter().enumerate() {
        match child(node, byte) {
            Some(child) => node = child,
            None => return (len, node),
        }
    }
    (input.len(), node)
}
