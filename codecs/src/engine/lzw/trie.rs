//! The encoder's dictionary: a trie whose nodes are the cells of a hash table.
//!
//! A child's home cell is `parent * multiplier + byte`. The multiplier is odd, so the cell and the
//! byte together tell the parent, and a cell need hold only the byte to be checked. What counts for
//! speed is that a match's next cell is known without waiting for any load: the loads only confirm.
//! Codes are kept apart, and fetched once a string has ended.

use alloc::vec::Vec;

use crate::base::buffer::grown;

/// A cell, standing for the string that leads to it. The first 256 are the *roots*: single bytes.
pub type Node = u32;

/// A tag is zero in a free cell. Otherwise it is the byte, and above that which probe found the cell.
pub const FIRST_PROBE: u16 = 1 << 8;
/// Past this many collisions a string is left out of the trie, so that no input can make it slow.
const MOST_PROBES: u16 = 48;
/// Set, once the table is full, in each cell that is the home of a string which lives elsewhere.
pub const OVERFLOWED: u16 = 1 << 15;
/// The tag of the roots and of `LOST`. It matches no byte.
const RESERVED: u16 = 0x7fff;
/// Chosen by the spectral test: at each table size, strings that differ by a little in their last two
/// to four bytes get different cells.
const MULTIPLIER: u32 = 168_365;
/// The homes of cell 0's children are the roots' own cells, so all of them collide. This gives that
/// cell to a byte that is seldom common, as zero often is.
const ROOT_SHUFFLE: u8 = 0x90;
/// Takes the code of a string that was left out.
const LOST: Node = 256;
/// A collision costs a mispredicted branch, which is worse than a sparse table...
const CELLS_PER_ENTRY: usize = 8;
/// ...until the tags outgrow the second-level cache. A 16-bit table is then a quarter full.
const MOST_CELLS: usize = 1 << 18;

#[derive(Clone, Default)]
pub struct Trie {
    tags: Vec<u16>,
    codes: Vec<u16>,
    /// One less than the number of cells in use.
    mask: u32,
    /// The homes of strings that live elsewhere.
    crowded: Vec<Node>,
}

/// Where the string of `parent` and `byte` lives, unless another got there first. `tags` has a
/// power of two as its length.
#[inline(always)]
pub fn home(tags: &[u16], parent: Node, byte: u8) -> usize {
    unmasked_home(parent, byte) as usize & (tags.len() - 1)
}

#[inline(always)]
fn unmasked_home(parent: Node, byte: u8) -> Node {
    parent.wrapping_mul(MULTIPLIER).wrapping_add(byte.into())
}

/// The string of one byte.
#[inline(always)]
pub fn root(byte: u8) -> Node {
    (byte ^ ROOT_SHUFFLE).into()
}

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
        // Fresh pages are zeroed too: one that is read before it is written would fault twice.
        self.tags.clear();
        self.tags.resize(LOST as usize + 1, RESERVED);
        self.tags.resize(cells, 0);
        let codes = grown(&mut self.codes, cells);
        (0..256).for_each(|byte| codes[root(byte as u8) as usize] = byte);
        self.crowded.clear();
    }

    /// Marks the crowded homes. After this, nothing may be added.
    pub fn freeze(&mut self) {
        for home in self.crowded.drain(..) {
            self.tags[home as usize] |= OVERFLOWED;
        }
    }

    #[inline(always)]
    pub fn tags(&self) -> &[u16] {
        &self.tags[..self.mask as usize + 1]
    }

    /// Follows `input` from `pending`. Wherever a match ends, writes its code, adds the string that is
    /// one byte longer, and starts again from that byte. Stops when `input` or `ended` runs out, and
    /// returns how much of each was used.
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
            let more =
                grow_at_home(tags, codes, pending, &input[used..], code, &mut ended[count..]);
            (used, count) = (used + more.0, count + more.1);
            let Some(&byte) = input.get(used).filter(|_| count < ended.len()) else {
                return (used, count);
            };
            match probe(tags, &mut self.crowded, home(tags, *pending, byte), byte) {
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
        if difference & !OVERFLOWED == 0 {
            Some(home as Node)
        } else if difference < OVERFLOWED {
            None
        } else {
            self.find_elsewhere(home, byte)
        }
    }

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

/// As [`Trie::grow`], but stops at a string whose home holds another. With no call in it, this loop
/// keeps all that it needs in registers.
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
    let (mut node, mut used, mut count) = (*pending, 0, 0);
    'input: while count < ended.len() {
        let (cell, byte) = loop {
            let Some(&byte) = input.get(used) else { break 'input };
            // The next byte waits for this sum, so it is masked only where it is used as a cell.
            let sum = unmasked_home(node, byte);
            if tags[sum as usize & mask] != home_tag(byte) {
                break (sum as usize & mask, byte);
            }
            (node, used) = (sum, used + 1);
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

/// Finds or adds a string whose home holds another.
fn probe(tags: &mut [u16], crowded: &mut Vec<Node>, home: usize, byte: u8) -> Probe {
    for (cell, tag) in later_probes(home, byte, tags.len()) {
        match tags[cell as usize] {
            0 => {
                tags[cell as usize] = tag;
                crowded.push(home as Node);
                return Probe::Added(cell);
            }
            found if found == tag => return Probe::Found(cell),
            _ => {}
        }
    }
    Probe::Added(LOST)
}

/// The cells to try after `home`, each with the tag it would have.
#[inline(always)]
pub fn later_probes(home: usize, byte: u8, cells: usize) -> impl Iterator<Item = (Node, u16)> {
    let stride = (u32::from(byte) + 1).wrapping_mul(0x9e37_79b1) >> 14 | 1;
    (1..MOST_PROBES).map(move |probe| {
        let cell = (home as Node + stride * u32::from(probe)) & (cells as u32 - 1);
        (cell, (probe + 1) * FIRST_PROBE + u16::from(byte))
    })
}

/// How many bytes of `input` the string of `node` can be extended by, and the node that gives.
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
