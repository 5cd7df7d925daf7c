//! The decoder's look-up table: from the next few bits to all the bytes they spell.

use std::cell::Cell;

use super::code::{Code, Symbol};
use super::tree::Tree;
use crate::base::bits::BitOrder;

/// Four look-ups fit in a window. 11 bits would allow five, but leave more codes out of the table.
pub const TABLE_BITS: u32 = 12;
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

/// A second table resolves codes of up to this many bits more.
const LONG_BITS: u32 = 5;

/// All that the fast loop indexes, together so that one register points to both.
pub struct Main {
    pub entries: [Entry; 1 << TABLE_BITS],
    /// For a tally: how often each entry has been used.
    pub uses: [Cell<u32>; 1 << TABLE_BITS],
}

pub struct Table {
    pub main: Box<Main>,
    /// For each index with an empty entry, which of `long_codes` goes on from it. The first has none.
    continuations: Box<[u8; 1 << TABLE_BITS]>,
    /// The byte and its code's whole length, or a length of zero.
    long_codes: Vec<[(u8, u8); 1 << LONG_BITS]>,
}

impl Table {
    pub fn new<O: BitOrder>(tree: &Tree) -> Self {
        let mut table = Self {
            main: Box::new(Main {
                entries: [Entry::default(); 1 << TABLE_BITS],
                uses: [const { Cell::new(0) }; 1 << TABLE_BITS],
            }),
            continuations: Box::new([0; 1 << TABLE_BITS]),
            long_codes: vec![Default::default()],
        };
        let mut short_codes = Vec::new();
        for (symbol, Code { value, len }) in tree.leaves() {
            let Symbol::Byte(byte) = symbol else { continue };
            let code = ByteCode { byte, value: value as u64, len };
            if len <= TABLE_BITS {
                short_codes.push(code);
            } else if len <= TABLE_BITS + LONG_BITS {
                table.add_long::<O>(code);
            }
        }
        short_codes.sort_by_key(|code| code.len);
        table.fill::<O>(&short_codes, Entry::default(), 0, TABLE_BITS);
        table
    }

    fn add_long<O: BitOrder>(&mut self, ByteCode { byte, value, len }: ByteCode) {
        let (rest, free) = (len - TABLE_BITS, TABLE_BITS + LONG_BITS - len);
        let continuation = &mut self.continuations[O::value(value >> rest, TABLE_BITS) as usize];
        if *continuation == 0 {
            // An incomplete tree can need more tables than can be numbered. It is then walked.
            let Ok(number) = u8::try_from(self.long_codes.len()) else { return };
            *continuation = number;
            self.long_codes.push(Default::default());
        }
        let first = (value & ((1 << rest) - 1)) << free;
        for index in first..first + (1 << free) {
            self.long_codes[usize::from(*continuation)][O::value(index, LONG_BITS) as usize] =
                (byte, len as u8);
        }
    }

    /// Gives `entry` to every index that starts with `prefix` and has `free` more bits, then gives
    /// longer entries to those in which a further code fits.
    fn fill<O: BitOrder>(&mut self, codes: &[ByteCode], entry: Entry, prefix: u64, free: u32) {
        for index in prefix << free..(prefix + 1) << free {
            self.main.entries[O::value(index, TABLE_BITS) as usize] = entry;
        }
        if entry.count() < MOST_BYTES {
            for &ByteCode { byte, value, len } in codes.iter().take_while(|code| code.len <= free) {
                self.fill::<O>(codes, entry.and(byte, len), prefix << len | value, free - len);
            }
        }
    }

    /// The byte and the length of the code that `window` starts with, if the second table has it.
    #[inline(always)]
    pub fn long_code<O: BitOrder>(&self, window: u64) -> Option<(u8, usize)> {
        let continuation = self.continuations[O::front(window, TABLE_BITS) as usize];
        let index = O::front(O::skip(window, TABLE_BITS), LONG_BITS);
        let (byte, len) = self.long_codes[usize::from(continuation)][index as usize];
        (len > 0).then_some((byte, len.into()))
    }
}

struct ByteCode {
    byte: u8,
    value: u64,
    len: u32,
}
