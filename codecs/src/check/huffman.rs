//! The textbook Huffman encoder, with the bugs that students' encoders have.

use std::io::{self, Write};

use bitstream_io::{BigEndian, BitWrite, BitWriter, Endianness, LittleEndian};

use super::compare::Comparer;
use super::text::Text;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::inspect::stored::{BitOrder, Payload};

/// A way in which a Huffman encoder can be wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HuffmanBug {
    /// The bits follow the file's tree, but that tree is not optimal.
    AnyTree,
    /// 1 is written for the left child, and 0 for the right.
    Inverted,
    /// Each byte is filled from the wrong end.
    OtherBitOrder,
    NoEndSymbol,
    /// The header's counts are not the original's.
    HeaderCounts,
    /// The last byte of an `.hc` file is filled with 0s.
    ZeroFiller,
}

/// The path from the root to each symbol, indexed by the symbol's number. A student's tree can be
/// too deep for a `Code`, which holds 128 bits.
#[derive(Clone, PartialEq, Eq)]
pub struct Paths(Vec<Option<Vec<bool>>>);

impl Paths {
    /// If a symbol has several leaves, its path leads to the one nearest the root.
    pub fn of(tree: &Tree) -> Self {
        let mut paths = vec![None; 257];
        let mut ahead = std::collections::VecDeque::from([(tree.root, Vec::new())]);
        while let Some((link, path)) = ahead.pop_front() {
            match link {
                Link::Missing => {}
                Link::Leaf(symbol) => _ = paths[usize::from(symbol.number())].get_or_insert(path),
                Link::Branch(branch) => ahead.extend(
                    [false, true]
                        .map(|bit| (tree.child(branch, bit), [&path[..], &[bit]].concat())),
                ),
            }
        }
        Self(paths)
    }

    pub fn get(&self, symbol: Symbol) -> Option<&[bool]> {
        self.0[usize::from(symbol.number())].as_deref()
    }

    /// How many bits `text` and any end symbol take, or `None` if a byte of `text` has no path.
    pub fn cost(&self, text: &Text) -> Option<u64> {
        let len = |symbol| self.get(symbol).map(|path| path.len() as u64);
        let bytes = text.histogram.present().map(|(b, count)| Some(count * len(Symbol::Byte(b))?));
        Some(bytes.sum::<Option<u64>>()? + len(Symbol::End).unwrap_or(0))
    }
}

/// If `payload` is what an encoder with `bug` writes for `text`, returns how many bits the codes
/// take. The unused bits of the last byte may be anything.
pub fn matching_bits(
    paths: &Paths,
    bug: Option<HuffmanBug>,
    text: &Text,
    mut payload: Payload,
) -> Option<u64> {
    let mut paths = paths.clone();
    match (bug, payload.order) {
        (Some(HuffmanBug::Inverted), _) => {
            paths.0.iter_mut().flatten().flatten().for_each(|b| *b = !*b)
        }
        (Some(HuffmanBug::NoEndSymbol), _) => paths.0[usize::from(Symbol::End.number())] = None,
        (Some(HuffmanBug::OtherBitOrder), BitOrder::HighFirst) => {
            payload.order = BitOrder::LowFirst
        }
        (Some(HuffmanBug::OtherBitOrder), BitOrder::LowFirst) => {
            payload.order = BitOrder::HighFirst
        }
        _ => {}
    }
    let bits = paths.cost(text)?;
    let is_as_stated = payload.stated_bits.is_none_or(|stated| stated == bits);
    if !is_as_stated || payload.bytes.len() as u64 != bits.div_ceil(8) {
        return None;
    }
    let symbols = text.bytes.iter().copied().map(Symbol::Byte).chain([Symbol::End]);
    let codes = symbols.filter_map(|symbol| paths.get(symbol)).flatten().copied();
    let all = codes.chain(Payload { stated_bits: None, ..payload }.bits_from(bits));
    let written = match payload.order {
        BitOrder::HighFirst => write(all, BigEndian, &mut Comparer::new(payload.bytes)),
        BitOrder::LowFirst => write(all, LittleEndian, &mut Comparer::new(payload.bytes)),
    };
    written.ok().map(|()| bits)
}

fn write(
    mut bits: impl Iterator<Item = bool>,
    order: impl Endianness,
    output: impl Write,
) -> io::Result<()> {
    let mut writer = BitWriter::endian(output, order);
    bits.try_for_each(|bit| writer.write_bit(bit))
}
