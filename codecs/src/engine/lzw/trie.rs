//! The encoder's dictionary: a trie whose nodes are the slots of a hash table.
//!
//! A child's home slot is `parent * multiplier + byte`. The multiplier is odd, so the slot and the
//! byte together tell the parent, and a slot need hold only the byte to be checked. What counts for
//! speed is that a match's next slot is known without waiting for any load: the loads only confirm.
//! Codes are kept apart, and fetched once a string has ended.

use crate::base::source::grown;

/// A slot, standing for the string that leads to it. The first 256 are the single bytes.
pub type Node = u32;

/// A tag is zero in a free slot. Otherwise it is the byte, and above that which probe found the slot.
pub const FIRST_PROBE: u16 = 1 << 8;
/// Past this many collisions a string is left out of the trie, so that no input can make it slow.
const MOST_PROBES: u16 = 48;
/// Set, once the table is full, in each slot that is the home of a string which lives elsewhere.
pub const OVERFLOWED: u16 = 1 << 15;
/// The tag of the roots and of `LOST`. It matches no byte.
const RESERVED: u16 = 0x7fff;
/// Takes the code of a string that was left out.
const LOST: Node = 256;
/// At most a quarter full, few strings collide.
const SLOTS_PER_ENTRY: usize = 4;

#[derive(Clone, Default)]
pub struct Trie {
    tags: Vec<u16>,
    codes: Vec<u16>,
    pub shape: Shape,
    /// The homes of strings that live elsewhere.
    crowded: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub multiplier: u32,
    pub mask: u32,
}

impl Shape {
    #[inline(always)]
    pub fn home(self, parent: Node, byte: u8) -> Node {
        parent.wrapping_mul(self.multiplier).wrapping_add(byte.into()) & self.mask
    }

    /// The slots to try after `home`, each with the tag it would have.
    #[inline(always)]
    fn later_probes(self, home: Node, byte: u8) -> impl Iterator<Item = (Node, u16)> {
        let stride = (u32::from(byte) + 1).wrapping_mul(0x9e37_79b1) >> 14 | 1;
        (1..MOST_PROBES).map(move |probe| {
            let slot = home.wrapping_add(stride * u32::from(probe)) & self.mask;
            (slot, (probe + 1) * FIRST_PROBE + u16::from(byte))
        })
    }
}

#[inline(always)]
pub fn home_tag(byte: u8) -> u16 {
    FIRST_PROBE + u16::from(byte)
}

pub enum Probe {
    Found(Node),
    Added(Node),
}

impl Trie {
    /// Empties the trie and sizes it for `entries` strings.
    pub fn reset(&mut self, entries: usize) {
        let slots = (entries * SLOTS_PER_ENTRY).next_power_of_two().max(2048);
        // The golden ratio spreads the children of neighbouring slots most evenly.
        let multiplier = (0x9e37_79b9_u32 >> (32 - slots.ilog2())) | 1;
        self.shape = Shape { multiplier, mask: slots as u32 - 1 };
        let stale = self.tags.len().min(slots);
        self.tags[..stale].fill(0);
        grown(&mut self.tags, slots)[..=LOST as usize].fill(RESERVED);
        grown(&mut self.codes, slots).iter_mut().zip(0..256).for_each(|(code, byte)| *code = byte);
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
        &self.tags[..=self.shape.mask as usize]
    }

    #[inline(always)]
    pub fn growing(&mut self) -> Growing<'_> {
        let tags = &mut self.tags[..=self.shape.mask as usize];
        Growing { tags, shape: self.shape, crowded: &mut self.crowded }
    }

    #[inline(always)]
    pub fn code(&self, node: Node) -> u16 {
        self.codes[node as usize]
    }

    #[inline(always)]
    pub fn set_code(&mut self, node: Node, code: u16) {
        self.codes[node as usize] = code;
    }

    /// Looks a string up in a frozen trie.
    #[inline(always)]
    pub fn child(&self, parent: Node, byte: u8) -> Option<Node> {
        let home = self.shape.home(parent, byte);
        let difference = self.tags()[home as usize] ^ home_tag(byte);
        if difference & !OVERFLOWED == 0 {
            Some(home)
        } else if difference < OVERFLOWED {
            None
        } else {
            self.find_elsewhere(home, byte)
        }
    }

    #[inline(always)]
    pub fn find_elsewhere(&self, home: Node, byte: u8) -> Option<Node> {
        for (slot, tag) in self.shape.later_probes(home, byte) {
            match self.tags[slot as usize] & !OVERFLOWED {
                0 => break,
                found if found == tag => return Some(slot),
                _ => {}
            }
        }
        None
    }
}

/// A trie that is not yet full, taken apart for a hot loop.
pub struct Growing<'a> {
    pub tags: &'a mut [u16],
    pub shape: Shape,
    crowded: &'a mut Vec<Node>,
}

impl Growing<'_> {
    /// Finds or adds a string whose home holds another.
    #[inline(always)]
    pub fn probe(&mut self, home: Node, byte: u8) -> Probe {
        for (slot, tag) in self.shape.later_probes(home, byte) {
            match self.tags[slot as usize] {
                0 => {
                    self.tags[slot as usize] = tag;
                    self.crowded.push(home);
                    return Probe::Added(slot);
                }
                found if found == tag => return Probe::Found(slot),
                _ => {}
            }
        }
        Probe::Added(LOST)
    }
}
