//! The decoder's look-up table: from the next few bits to all the bytes they spell.

use super::code::Symbol;
use super::tree::{Link, Tree};
use crate::base::bits::BitOrder;

/// With 8-byte entries this takes half of a 32 KiB first-level cache.
pub const TABLE_BITS: u32 = 11;
pub const MOST_BYTES: usize = 6;

/// From the low end: a byte for the bits used, six decoded bytes, and a byte for how many they are.
/// An entry of zero says that the first code is too long for the table, or is no byte's.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Entry(u64);

impl Entry {
    /// The bits used, in the low six bits: all that a shift instruction looks at.
    #[inline(always)]
    pub fn shift(self) -> u32 {
        self.0 as u32
    }

    /// The decoded bytes, then junk.
    #[inline(always)]
    pub fn bytes(self) -> [u8; 8] {
        self.0.rotate_right(8).to_le_bytes()
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        (self.0 >> 56) as usize
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    fn and(self, byte: u8, bits: u32) -> Self {
        Self(self.0 + (1 << 56) + (u64::from(byte) << (8 + 8 * self.count())) + u64::from(bits))
    }
}

pub struct Table(Box<[Entry; 1 << TABLE_BITS]>);

impl Table {
    pub fn new<O: BitOrder>(tree: &Tree) -> Self {
        let mut short_codes: Vec<_> = tree
            .preorder()
            .filter_map(|(link, code)| match (link, code.len) {
                (Link::Leaf(Symbol::Byte(byte)), 1..=TABLE_BITS) => {
                    Some(ShortCode { byte, value: code.value as u64, len: code.len })
                }
                _ => None,
            })
            .collect();
        short_codes.sort_by_key(|code| code.len);
        let mut table = Self(Box::new([Entry::default(); 1 << TABLE_BITS]));
        table.fill::<O>(&short_codes, Entry::default(), 0, TABLE_BITS);
        table
    }

    /// Gives `entry` to every index that starts with `prefix` and has `free` more bits, then gives
    /// longer entries to those in which a further code fits.
    fn fill<O: BitOrder>(&mut self, codes: &[ShortCode], entry: Entry, prefix: u64, free: u32) {
        for index in prefix << free..(prefix + 1) << free {
            self.0[O::value(index, TABLE_BITS) as usize] = entry;
        }
        if entry.count() < MOST_BYTES {
            for &ShortCode { byte, value, len } in codes.iter().take_while(|code| code.len <= free)
            {
                self.fill::<O>(codes, entry.and(byte, len), prefix << len | value, free - len);
            }
        }
    }

    #[inline(always)]
    pub fn look_up<O: BitOrder>(&self, window: u64) -> Entry {
        self.0[O::front(window, TABLE_BITS) as usize]
    }
}

struct ShortCode {
    byte: u8,
    value: u64,
    len: u32,
}
