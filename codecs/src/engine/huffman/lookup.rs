//! The decoder's look-up: from the next few bits to all the bytes they spell.

use core::sync::atomic::AtomicU32;

use super::code::{Code, Symbol};
use super::tree::{Link, Tree};
use crate::base::bits::BitOrder;

/// Four look-ups fit in a register. 11 bits would allow five, but leave more codes out of the look-up.
pub const LOOKUP_BITS: u32 = 12;
pub const MOST_BYTES: usize = 6;

/// From the low end: a byte for the bits used, six decoded bytes, and a byte for how many they are.
/// An entry of zero says that the first code is too long for the look-up, or is no byte's.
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

/// A longer code is followed through further *levels*, this many bits at a time.
const LEVEL_BITS: u32 = 8;

#[derive(Clone, Copy)]
enum Further {
    /// No byte's code goes this way.
    Nothing,
    Byte {
        byte: u8,
        len: u8,
    },
    Level(u16),
}

/// All that the fast loop indexes, together so that one register points to both.
pub struct Main {
    pub entries: [Entry; 1 << LOOKUP_BITS],
    /// For a tally: how often each entry has been used.
    pub uses: [AtomicU32; 1 << LOOKUP_BITS],
}

pub struct Lookup {
    pub main: Box<Main>,
    /// For each index with an empty entry, what goes on from it.
    after_main: Box<[Further; 1 << LOOKUP_BITS]>,
    levels: Vec<[Further; 1 << LEVEL_BITS]>,
}

impl Lookup {
    pub fn new<O: BitOrder>(tree: &Tree) -> Self {
        let mut lookup = Self {
            main: Box::new(Main {
                entries: [Entry::default(); 1 << LOOKUP_BITS],
                uses: [const { AtomicU32::new(0) }; 1 << LOOKUP_BITS],
            }),
            after_main: Box::new([Further::Nothing; 1 << LOOKUP_BITS]),
            levels: Vec::new(),
        };
        let mut short_codes = Vec::new();
        for (node, Code { value, len }) in tree.preorder() {
            match (node, len) {
                (Link::Leaf(Symbol::Byte(byte)), ..=LOOKUP_BITS) => {
                    short_codes.push(ByteCode { byte, value: value as u64, len });
                }
                (Link::Branch(_), LOOKUP_BITS) => {
                    let index = O::value(value as u64, LOOKUP_BITS) as usize;
                    lookup.after_main[index] = lookup.add_level::<O>(tree, node);
                }
                _ => {}
            }
        }
        short_codes.sort_by_key(|code| code.len);
        lookup.fill::<O>(&short_codes, Entry::default(), 0, LOOKUP_BITS);
        lookup
    }

    fn add_level<O: BitOrder>(&mut self, tree: &Tree, top: Link) -> Further {
        let number = self.levels.len();
        self.levels.push([Further::Nothing; 1 << LEVEL_BITS]);
        let mut ahead = vec![(top, 0, 0)];
        while let Some((node, path, len)) = ahead.pop() {
            let further = match node {
                Link::Branch(_) if len == LEVEL_BITS => self.add_level::<O>(tree, node),
                Link::Branch(branch) => {
                    let child =
                        |bit| (tree.child(branch, bit), path << 1 | u64::from(bit), len + 1);
                    ahead.extend([false, true].map(child));
                    continue;
                }
                Link::Leaf(Symbol::Byte(byte)) => Further::Byte { byte, len: len as u8 },
                Link::Leaf(Symbol::End) | Link::Missing => continue,
            };
            for index in path << (LEVEL_BITS - len)..(path + 1) << (LEVEL_BITS - len) {
                self.levels[number][O::value(index, LEVEL_BITS) as usize] = further;
            }
        }
        Further::Level(number as u16)
    }

    /// Gives `entry` to every index that starts with `prefix` and has `free` more bits, then gives
    /// longer entries to those in which a further code fits.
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

    /// The byte of a code with no entry, and where it ends. It starts at `position` of `bytes`, and
    /// `register` was loaded there.
    #[inline(always)]
    pub fn long_code<O: BitOrder>(
        &self,
        register: u64,
        bytes: &[u8],
        mut position: usize,
    ) -> Option<(u8, usize)> {
        let Further::Level(mut level) = self.after_main[O::front(register, LOOKUP_BITS) as usize]
        else {
            return None;
        };
        position += LOOKUP_BITS as usize;
        let mut register = O::skip(register, LOOKUP_BITS);
        loop {
            match self.levels[usize::from(level)][O::front(register, LEVEL_BITS) as usize] {
                Further::Nothing => return None,
                Further::Byte { byte, len } => return Some((byte, position + usize::from(len))),
                Further::Level(next) => level = next,
            }
            position += LEVEL_BITS as usize;
            register = O::register(bytes, position);
        }
    }
}

struct ByteCode {
    byte: u8,
    value: u64,
    len: u32,
}
