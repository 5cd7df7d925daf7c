//! The decoder's look-up tables.
//!
//! The main table maps the next 12 bits to all the bytes whose codes fit in them. A longer code
//! continues through subtables of 8 bits each.

use core::sync::atomic::AtomicU32;

use super::code::{Code, Symbol};
use super::tree::{Link, Tree};
use crate::base::bits::BitOrder;

/// Four look-ups of 12 bits fit in a register. 11 bits would allow five, but more codes would miss.
pub const LOOKUP_BITS: u32 = 12;
pub const MOST_BYTES: usize = 6;

/// An entry of the main table. Its eight bytes, from the lowest:
///
/// ```text
/// | bits used | up to six decoded bytes | number of decoded bytes |
/// ```
///
/// An entry is *empty* (zero) if the first code is over 12 bits, is the end symbol, or does not exist.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Entry(u64);

impl Entry {
    /// The number of bits used, modulo 64. The higher bits are junk, which a shift instruction ignores.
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
    pub entries: [Entry; 1 << LOOKUP_BITS],
    /// For a tally: how often each entry has been used.
    pub uses: [AtomicU32; 1 << LOOKUP_BITS],
}

pub struct Lookup {
    pub main: Box<MainTable>,
    /// For each index whose main entry is empty: the subtable that continues from it, if any.
    after_main: Box<[SubEntry; 1 << LOOKUP_BITS]>,
    subtables: Vec<[SubEntry; 1 << SUBTABLE_BITS]>,
}

impl Lookup {
    pub fn new<O: BitOrder>(tree: &Tree) -> Self {
        let mut lookup = Self {
            main: Box::new(MainTable {
                entries: [Entry::default(); 1 << LOOKUP_BITS],
                uses: [const { AtomicU32::new(0) }; 1 << LOOKUP_BITS],
            }),
            after_main: Box::new([SubEntry::Nothing; 1 << LOOKUP_BITS]),
            subtables: Vec::new(),
        };
        let mut short_codes = Vec::new();
        for (node, Code { value, len }) in tree.preorder() {
            match (node, len) {
                (Link::Leaf(Symbol::Byte(byte)), ..=LOOKUP_BITS) => {
                    short_codes.push(ByteCode { byte, value: value as u64, len });
                }
                (Link::Branch(_), LOOKUP_BITS) => {
                    let index = O::value(value as u64, LOOKUP_BITS) as usize;
                    lookup.after_main[index] = lookup.add_subtable::<O>(tree, node);
                }
                _ => {}
            }
        }
        short_codes.sort_by_key(|code| code.len);
        lookup.fill::<O>(&short_codes, Entry::default(), 0, LOOKUP_BITS);
        lookup
    }

    fn add_subtable<O: BitOrder>(&mut self, tree: &Tree, top: Link) -> SubEntry {
        let number = self.subtables.len();
        self.subtables.push([SubEntry::Nothing; 1 << SUBTABLE_BITS]);
        let mut ahead = vec![(top, 0, 0)];
        while let Some((node, path, len)) = ahead.pop() {
            let entry = match node {
                Link::Branch(_) if len == SUBTABLE_BITS => self.add_subtable::<O>(tree, node),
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
        SubEntry::Subtable(number as u16)
    }

    /// Stores `entry` at every index that is `prefix` followed by any `free` bits. Then recurses for
    /// each code that fits in those free bits, overwriting some indices with longer entries.
    fn fill<O: BitOrder>(&mut self, codes: &[ByteCode], entry: Entry, prefix: u64, free: u32) {
        let entries = &mut self.main.entries;
        if O::MSB_FIRST {
            entries[(prefix << free) as usize..][..1 << free].fill(entry);
        } else if free < LOOKUP_BITS {
            let used = LOOKUP_BITS - free;
            let indices = entries[O::value(prefix, used) as usize..].iter_mut().step_by(1 << used);
            indices.for_each(|place| *place = entry);
        }
        if entry.count() < MOST_BYTES {
            for &ByteCode { byte, value, len } in codes.iter().take_while(|code| code.len <= free) {
                self.fill::<O>(codes, entry.and(byte, len), prefix << len | value, free - len);
            }
        }
    }

    /// Decodes a code of over 12 bits that starts at bit `position` of `bytes`, where `register` was
    /// loaded. Returns its byte and the position after it, or `None` if it is not a byte's code.
    #[inline(always)]
    pub fn long_code<O: BitOrder>(
        &self,
        register: u64,
        bytes: &[u8],
        mut position: usize,
    ) -> Option<(u8, usize)> {
        let SubEntry::Subtable(mut subtable) =
            self.after_main[O::front(register, LOOKUP_BITS) as usize]
        else {
            return None;
        };
        position += LOOKUP_BITS as usize;
        let mut register = O::skip(register, LOOKUP_BITS);
        loop {
            match self.subtables[usize::from(subtable)][O::front(register, SUBTABLE_BITS) as usize]
            {
                SubEntry::Nothing => return None,
                SubEntry::Byte { byte, len } => return Some((byte, position + usize::from(len))),
                SubEntry::Subtable(next) => subtable = next,
            }
            position += SUBTABLE_BITS as usize;
            register = O::register(bytes, position);
        }
    }
}

struct ByteCode {
    byte: u8,
    value: u64,
    len: u32,
}
