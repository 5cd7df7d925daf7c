//! The decoder's look-up tables.
//!
//! The main table maps the next 13 or 14 bits (its *width*) to the bytes whose codes fit in them, up
//! to three. A longer code continues through subtables of 8 bits each.

use super::code::{Code, Symbol};
use super::tree::{Link, Tree};
use crate::base::bits::BitOrder;

/// How many bits index the main table.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Width {
    /// The table takes 32 KiB, a usual size of the L1 cache. With 12 bits the fast loop is 7% slower.
    Narrow = 13,
    /// Decodes 3% faster, but takes twice as long to build. Four look-ups just fit in a register.
    Wide = 14,
}

pub const MAX_WIDTH: u32 = Width::Wide as u32;
/// With six, an entry needs eight bytes, so the cache holds half as many. The fast loop is then 5%
/// slower, although it is faster on very skewed data.
pub const MOST_BYTES: usize = 3;
const ENTRIES: usize = 1 << MAX_WIDTH;

/// An entry of the main table. It is stored in four bytes:
///
/// ```text
/// | up to three decoded bytes | step: their number (top 2 bits), and the bits used (low 6) |
/// ```
///
/// An entry is *empty*, with a step of 0, if the first code is too long, is the end symbol, or does not
/// exist. Its first two bytes are then the number of the subtable that continues from it.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// The decoded bytes, then junk.
    pub bytes: [u8; 4],
    step: u32,
}

impl Entry {
    /// The number of bits used, modulo 64. The higher bits are junk, which a shift instruction ignores.
    #[inline(always)]
    pub fn shift(self) -> u32 {
        self.step
    }

    #[inline(always)]
    pub fn bits(self) -> usize {
        self.step as usize % 64
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.step as usize / 64
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.step == 0
    }

    #[inline(always)]
    pub fn decoded(&self) -> &[u8] {
        &self.bytes[..self.count()]
    }

    fn and(mut self, byte: u8, bits: u32) -> Self {
        self.bytes[self.count()] = byte;
        self.step += 64 + bits;
        self.bytes[MOST_BYTES] = self.step as u8;
        self
    }
}

const SUBTABLE_BITS: u32 = 8;

#[derive(Clone, Copy)]
enum SubEntry {
    /// No byte's code goes this way.
    Nothing,
    Byte {
        byte: u8,
        len: u8,
    },
    Subtable(u16),
}

/// The two arrays that the fast path indexes. They are adjacent so that one pointer serves both.
pub struct MainTable {
    entries: [[u8; 4]; ENTRIES],
    /// For a tally: how often each entry has been used.
    pub uses: [u16; ENTRIES],
}

impl MainTable {
    /// The step is loaded by itself, so that no shift stands between one look-up and the next.
    #[inline(always)]
    pub fn entry(&self, index: usize) -> Entry {
        Entry { step: self.entries[index][MOST_BYTES].into(), bytes: self.entries[index] }
    }
}

pub struct Lookup {
    pub main: Box<MainTable>,
    pub width: Width,
    /// No byte's code is shorter than this.
    pub shortest: usize,
    /// The first has no codes. It continues from every empty entry that leads to no byte.
    subtables: Vec<[SubEntry; 1 << SUBTABLE_BITS]>,
}

impl Lookup {
    pub fn new<O: BitOrder>(tree: &Tree, width: Width) -> Self {
        let main = Box::new(MainTable { entries: [[0; 4]; ENTRIES], uses: [0; ENTRIES] });
        let subtables = vec![[SubEntry::Nothing; 1 << SUBTABLE_BITS]];
        let mut lookup = Self { main, width, shortest: 1, subtables };
        let mut short_codes = Vec::new();
        for (node, Code { value, len }) in tree.preorder() {
            let bits = || O::value(value as u64, len) as usize;
            match node {
                Link::Leaf(Symbol::Byte(byte)) if len <= width as u32 => {
                    short_codes.push(ByteCode { byte, bits: bits(), len });
                }
                Link::Branch(_) if len == width as u32 => {
                    let subtable = lookup.add_subtable::<O>(tree, node);
                    lookup.main.entries[bits()] = u32::from(subtable).to_le_bytes();
                }
                _ => {}
            }
        }
        short_codes.sort_by_key(|code| code.len);
        lookup.shortest = short_codes.first().map_or(width as u32, |code| code.len) as usize;
        lookup.fill::<O>(&short_codes, Entry::default(), 0);
        lookup
    }

    fn add_subtable<O: BitOrder>(&mut self, tree: &Tree, top: Link) -> u16 {
        let number = self.subtables.len();
        self.subtables.push([SubEntry::Nothing; 1 << SUBTABLE_BITS]);
        let mut ahead = vec![(top, 0, 0)];
        while let Some((node, path, len)) = ahead.pop() {
            let entry = match node {
                Link::Branch(_) if len == SUBTABLE_BITS => {
                    SubEntry::Subtable(self.add_subtable::<O>(tree, node))
                }
                Link::Branch(branch) => {
                    let child =
                        |bit| (tree.child(branch, bit), path << 1 | u64::from(bit), len + 1);
                    ahead.extend([false, true].map(child));
                    continue;
                }
                Link::Leaf(Symbol::Byte(byte)) => SubEntry::Byte { byte, len: len as u8 },
                Link::Leaf(Symbol::End) | Link::Missing => continue,
            };
            for index in path << (SUBTABLE_BITS - len)..(path + 1) << (SUBTABLE_BITS - len) {
                self.subtables[number][O::value(index, SUBTABLE_BITS) as usize] = entry;
            }
        }
        number as u16
    }

    /// Takes the indices that start with `prefix`, which is the bits of `entry`. For each code that fits
    /// in the rest of an index, stores a longer entry at the indices that go on with that code.
    ///
    /// Codes of one length get the same entries but for one byte, so only the first of them recurses,
    /// and the others copy its entries. That makes decoding 4 KB up to 1.5 times as fast.
    fn fill<O: BitOrder>(&mut self, codes: &[ByteCode], entry: Entry, prefix: usize) {
        let (width, used) = (self.width as u32, entry.bits() as u32);
        let fitting = &codes[..codes.partition_point(|code| used + code.len <= width)];
        for same_length in fitting.chunk_by(|a, b| a.len == b.len) {
            let first = &same_length[0];
            let free = width - used - first.len;
            let start =
                |code: &ByteCode| prefix | code.bits << if O::MSB_FIRST { free } else { used };
            let stride = if O::MSB_FIRST { 1 } else { 1 << (used + first.len) };
            let offsets = (0..1 << free).map(|rest| rest * stride);

            let longer = entry.and(first.byte, first.len);
            let entries = &mut self.main.entries[start(first)..];
            offsets.clone().for_each(|offset| entries[offset] = longer.bytes);
            if longer.count() < MOST_BYTES {
                self.fill::<O>(fitting, longer, start(first));
            }
            let entries = &mut self.main.entries;
            for code in &same_length[1..] {
                let change = u32::from(first.byte ^ code.byte) << (8 * entry.count());
                for offset in offsets.clone() {
                    let model = u32::from_le_bytes(entries[start(first) + offset]);
                    entries[start(code) + offset] = (model ^ change).to_le_bytes();
                }
            }
        }
    }

    /// Decodes a long code that starts at bit `position` of `bytes`, where the empty `entry`
    /// was found. Returns its byte and the position after it, or `None` if it is not a byte's code.
    #[inline(always)]
    pub fn long_code<O: BitOrder>(
        &self,
        entry: Entry,
        bytes: &[u8],
        mut position: usize,
    ) -> Option<(u8, usize)> {
        let mut subtable = u32::from_le_bytes(entry.bytes) as u16;
        position += self.width as usize;
        loop {
            let register = O::register(bytes, position);
            match self.subtables[usize::from(subtable)][O::front(register, SUBTABLE_BITS) as usize]
            {
                SubEntry::Nothing => return None,
                SubEntry::Byte { byte, len } => return Some((byte, position + usize::from(len))),
                SubEntry::Subtable(next) => subtable = next,
            }
            position += SUBTABLE_BITS as usize;
        }
    }
}

struct ByteCode {
    byte: u8,
    /// The code, as a value in the bit order of the stream.
    bits: usize,
    len: u32,
}
