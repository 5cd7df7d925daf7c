//! A Huffman file in memory, taken apart without decoding it, so that a wrong one can be studied.

use bitstream_io::{BigEndian, BitRead, BitReader, Endianness, LittleEndian};

use crate::base::error::Result;
use crate::driver::source::{SliceSource, Source};
use crate::engine::huffman::{Counts, Link, Tree};
use crate::format::{huf, pack, zap};

/// Which end of a byte is filled first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOrder {
    HighFirst,
    LowFirst,
}

/// Everything after a file's header.
#[derive(Clone, Copy, Debug)]
pub struct Payload<'a> {
    pub bytes: &'a [u8],
    /// Where they start in the file.
    pub offset: u64,
    pub order: BitOrder,
    /// How many bits the header says there are.
    pub stated_bits: Option<u64>,
}

impl<'a> Payload<'a> {
    fn of(file: &'a [u8], offset: u64, order: BitOrder) -> Self {
        Self { bytes: &file[offset as usize..], offset, order, stated_bits: None }
    }

    /// The number of bits that the header states, or fewer if the file ends first.
    pub fn bit_count(self) -> u64 {
        self.stated_bits.unwrap_or(u64::MAX).min(8 * self.bytes.len() as u64)
    }

    /// The bits, starting with the one at `start`.
    pub fn bits_from(self, start: u64) -> Box<dyn Iterator<Item = bool> + 'a> {
        fn read(bytes: &[u8], order: impl Endianness) -> impl Iterator<Item = bool> {
            let mut reader = BitReader::endian(bytes, order);
            std::iter::from_fn(move || reader.read_bit().ok())
        }
        let bytes = self.bytes.get((start / 8) as usize..).unwrap_or_default();
        let (skipped, left) = ((start % 8) as usize, self.bit_count().saturating_sub(start));
        let left = left.try_into().unwrap_or(usize::MAX);
        match self.order {
            BitOrder::HighFirst => Box::new(read(bytes, BigEndian).skip(skipped).take(left)),
            BitOrder::LowFirst => Box::new(read(bytes, LittleEndian).skip(skipped).take(left)),
        }
    }

    /// Some programs end a `.huf` header with a line feed.
    pub fn past_line_feed(self) -> Option<Self> {
        Some(Self { bytes: self.bytes.strip_prefix(b"\n")?, offset: self.offset + 1, ..self })
    }
}

pub fn zap(file: &[u8]) -> Result<(Tree, Payload<'_>)> {
    const MAGIC: &[u8] = b"ZAP";
    let source: &mut dyn Source = &mut SliceSource::new(file);
    if !zap::matches(file) || file.starts_with(MAGIC) {
        source.expect_magic(MAGIC)?;
    }
    let mut tree = zap::read_tree(source)?;
    let stated_bits = Some(u32::from_le_bytes(source.take()?).into());
    let payload =
        Payload { stated_bits, ..Payload::of(file, source.offset(), BitOrder::HighFirst) };
    if let Link::Leaf(_) = tree.root {
        // The only symbol may be written as 0s or as 1s.
        let mut sides = [Link::Missing; 2];
        sides[usize::from(payload.bits_from(0).next() == Some(true))] = tree.root;
        tree.root = tree.join(sides);
    }
    Ok((tree, payload))
}

/// The counts may lack the end symbol.
pub fn huf(file: &[u8]) -> Result<(Counts, Payload<'_>)> {
    let source: &mut dyn Source = &mut SliceSource::new(file);
    source.peek_exact(1)?;
    let counts = huf::read_counts(source)?;
    Ok((counts, Payload::of(file, source.offset(), BitOrder::LowFirst)))
}

pub fn hc(file: &[u8]) -> Payload<'_> {
    Payload::of(file, 0, BitOrder::HighFirst)
}

pub fn pack(file: &[u8]) -> Result<(Tree, Payload<'_>)> {
    let source: &mut dyn Source = &mut SliceSource::new(file);
    source.expect_magic(pack::MAGIC)?;
    let _length = source.take::<4>()?;
    let tree = pack::read_tree(source)?;
    Ok((tree, Payload::of(file, source.offset(), BitOrder::HighFirst)))
}
