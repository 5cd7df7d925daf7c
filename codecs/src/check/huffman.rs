//! The textbook Huffman encoder, with bits that may be written wrongly.

use std::io::{self, Write};

use bitstream_io::{BigEndian, BitWrite, BitWriter, Endianness, LittleEndian};

use super::text::Text;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::inspect::stored::{BitOrder, Payload};

/// A variation on the encoder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slip {
    /// The tree is whichever the file holds.
    AnyTree,
    Inverted,
    OtherBitOrder,
    NoEndSymbol,
    /// The counts are whichever the header holds.
    HeaderCounts,
    ZeroFiller,
}

/// Each symbol's path, by its number. A wrong tree can be deeper than a `Code` is long.
#[derive(Clone, PartialEq, Eq)]
pub struct Paths(Vec<Option<Vec<bool>>>);

impl Paths {
    /// A symbol with several leaves gets the nearest.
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

    /// The bits that `text` takes, with the end symbol if it has a path, if all its bytes have one.
    pub fn cost(&self, text: &Text) -> Option<u64> {
        let len = |symbol| self.get(symbol).map(|path| path.len() as u64);
        let bytes = text.histogram.present().map(|(b, count)| Some(count * len(Symbol::Byte(b))?));
        Some(bytes.sum::<Option<u64>>()? + len(Symbol::End).unwrap_or(0))
    }
}

/// Whether `payload` is `text` written with `paths`, and with `slip` if that is about writing.
/// The last byte's spare bits may be anything. Returns how many bits come before them.
pub fn gives(paths: &Paths, slip: Option<Slip>, text: &Text, mut payload: Payload) -> Option<u64> {
    let mut paths = paths.clone();
    match (slip, payload.order) {
        (Some(Slip::Inverted), _) => paths.0.iter_mut().flatten().flatten().for_each(|b| *b = !*b),
        (Some(Slip::NoEndSymbol), _) => paths.0[usize::from(Symbol::End.number())] = None,
        (Some(Slip::OtherBitOrder), BitOrder::HighFirst) => payload.order = BitOrder::LowFirst,
        (Some(Slip::OtherBitOrder), BitOrder::LowFirst) => payload.order = BitOrder::HighFirst,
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
        BitOrder::HighFirst => write(all, BigEndian, Expecting(payload.bytes)),
        BitOrder::LowFirst => write(all, LittleEndian, Expecting(payload.bytes)),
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

/// Takes only these bytes, so that a variation is dropped at the first byte that it gets wrong.
struct Expecting<'a>(&'a [u8]);

impl Write for Expecting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.strip_prefix(bytes).ok_or(io::ErrorKind::InvalidData)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
