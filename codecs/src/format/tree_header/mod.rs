//! The course formats that are a binary header, which gives the tree, and then one Huffman stream.
//!
//! They differ only in small ways, so each is a [`Layout`]: a list of the header's parts and a few
//! choices. One reader and one writer follow that list.

mod decode;
mod read;
mod write;

pub use decode::TreeHeaderDecoder;
pub use read::{Header, MAX_HEADER_LEN};

use super::single_stream::payload_bound;
use crate::base::options::Ties;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{Counts, FirstTaken, Symbol, Tree, build_tree, byte_counts};
use crate::engine::lzw::Order;

/// One field of a header. Numbers follow the layout's bit order, so they are big-endian where the
/// high bit comes first, and little-endian where the low bit does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    /// Any one of these byte strings. The first is written.
    Magic(&'static [&'static [u8]]),
    /// The tree in preorder: 0 for a branch, or 1 and a symbol for a leaf. A symbol has 9 bits in
    /// a layout with an end symbol, and otherwise 8.
    Tree,
    /// The number of leaves less one, in a byte, and then their bytes from left to right.
    Leaves,
    /// The tree in preorder, without its symbols: 1 for a branch and 0 for a leaf.
    Shape,
    /// The count of each of the 256 bytes, in 32 bits. The reader builds the tree from them.
    Counts,
    /// The length of the `Tree` part in bits, in 32 bits.
    TreeBits,
    /// The length of the `Tree` part in whole bytes, in 64 bits. It is 0 if there is no tree.
    TreeBytes,
    /// The length of the plain data, in this many bits.
    PlainLen(u32),
    /// The length of the whole file, in 64 bits.
    FileLen,
    /// A byte that says how many bits of the file's last byte are used, from 1 to 8.
    LastByteBits,
    /// Zero bits, up to the next byte.
    Padding,
}

/// What the writer does if the data has fewer than two different bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SmallTree {
    /// The end symbol is a leaf too, so only empty data has a single leaf, whose code is empty.
    EndSymbol,
    /// Unused bytes are added, with a count of 0, until there are two leaves.
    UnusedLeaves,
    /// A lone byte has the empty code, and empty data has no tree.
    EmptyCode,
}

/// The order in which the bytes enter the queue.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ByteOrder {
    Unsigned,
    /// As C++ sorts a signed `char`: 128 to 255, and then 0 to 127.
    Signed,
}

pub struct Layout {
    parts: &'static [Part],
    pub order: Order,
    /// The tie rule of the course's own program.
    pub ties: Ties,
    byte_order: ByteOrder,
    small_tree: SmallTree,
}

/// Duke CS 201.
pub const DUKE: Layout = Layout {
    parts: &[Part::Magic(&[b"\xfa\xce\x82\x01"]), Part::Tree],
    order: Order::MsbFirst,
    ties: Ties::Textbook,
    byte_order: ByteOrder::Unsigned,
    small_tree: SmallTree::EndSymbol,
};

/// UT Austin CS 314, with the "standard tree format" header.
pub const UTEXAS: Layout = Layout {
    parts: &[Part::Magic(&[b"\xfa\xce\x82\x00\xfa\xce\x82\x02"]), Part::TreeBits, Part::Tree],
    ties: Ties::Fifo,
    ..DUKE
};

/// UT Austin CS 314, with the "standard count format" header.
pub const UTEXAS_COUNTS: Layout = Layout {
    parts: &[Part::Magic(&[b"\xfa\xce\x82\x00\xfa\xce\x82\x01"]), Part::Counts],
    ..UTEXAS
};

/// `Huffman.java`, from Sedgewick and Wayne's *Algorithms*.
pub const ALGS4: Layout = Layout {
    parts: &[Part::Tree, Part::PlainLen(32)],
    small_tree: SmallTree::UnusedLeaves,
    ..DUKE
};

/// Stanford's newer CS106B assignment.
pub const CS106B: Layout = Layout {
    parts: &[
        Part::Magic(&[b"\xa7\x6b\x10\xc5", b"\xa8\x6b\x10\xc5"]),
        Part::Leaves,
        Part::LastByteBits,
        Part::Shape,
    ],
    order: Order::LsbFirst,
    ties: Ties::Lifo,
    byte_order: ByteOrder::Signed,
    small_tree: SmallTree::UnusedLeaves,
};

/// Purdue ECE 368.
pub const HBT: Layout = Layout {
    parts: &[Part::FileLen, Part::TreeBytes, Part::PlainLen(64), Part::Tree, Part::Padding],
    order: Order::LsbFirst,
    ties: Ties::Fifo,
    byte_order: ByteOrder::Unsigned,
    small_tree: SmallTree::EmptyCode,
};

/// The largest Java `int`, which is the most that a 32-bit field may hold. It is also the longest
/// run that may be given the empty code, so that a header alone cannot stand for endless output.
const MAX_INT: u64 = i32::MAX as u64;

impl Layout {
    pub fn has_end_symbol(&self) -> bool {
        self.small_tree == SmallTree::EndSymbol
    }

    fn symbol_bits(&self) -> u32 {
        if self.has_end_symbol() { 9 } else { 8 }
    }

    /// Whether `head` has this layout's magic number, or sizes that agree with each other.
    pub fn matches(&self, head: &[u8]) -> bool {
        match self.parts {
            [Part::Magic(magics), ..] => magics.iter().any(|magic| head.starts_with(magic)),
            [Part::FileLen, ..] => has_consistent_sizes(head),
            _ => false,
        }
    }

    /// The leaves for data with these byte counts, in the order in which they enter the queue.
    pub fn counts(&self, histogram: &Histogram) -> Counts {
        let mut counts = byte_counts(histogram);
        if self.byte_order == ByteOrder::Signed {
            counts.sort_by_cached_key(|symbol, _| symbol.number() as i8);
        }
        if self.has_end_symbol() {
            counts.insert(Symbol::End, 1);
        } else if self.small_tree == SmallTree::UnusedLeaves || histogram.total() > MAX_INT {
            for unused in [0, 1].map(Symbol::Byte) {
                if counts.len() < 2 {
                    counts.entry(unused).or_insert(0);
                }
            }
        }
        counts
    }

    pub fn tree(&self, histogram: &Histogram, ties: Option<Ties>) -> Tree {
        build_tree(&self.counts(histogram), ties.unwrap_or(self.ties), FirstTaken::Left)
    }

    pub fn bound(&self, len: usize) -> usize {
        payload_bound(len).saturating_add(MAX_HEADER_LEN)
    }
}

/// Whether `head` starts with the three sizes of an `.hbt` file, and then with the tree's root.
fn has_consistent_sizes(head: &[u8]) -> bool {
    let (&[file, tree, plain, ..], _) = head.as_chunks() else { return false };
    let [file_len, tree_len, plain_len] = [file, tree, plain].map(u64::from_le_bytes);
    let codes_len = file_len.checked_sub(24).and_then(|rest| rest.checked_sub(tree_len));
    let is_root_a_leaf = head.get(24).map(|first| first & 1 == 1);
    match (tree_len, codes_len, is_root_a_leaf) {
        (0, Some(0), None) => plain_len == 0,
        (2, Some(0), Some(true)) => (1..=MAX_INT).contains(&plain_len),
        // Each byte takes from 1 to 255 bits, and no file is a petabyte long.
        (3..=320, Some(len @ 1..0x4_0000_0000_0000), Some(false)) => {
            (len.div_ceil(32)..=8 * len).contains(&plain_len)
        }
        _ => false,
    }
}
