//! A Huffman file in memory, taken apart without decoding it, so that a wrong one can be studied.

use crate::base::error::Result;
use crate::base::options::Ties;
use crate::driver::source::{SliceSource, Source};
use crate::engine::huffman::{Counts, Link, Tree};
use crate::engine::lzw::Order;
use crate::format::tree_header::{Header, Layout, MAX_HEADER_LEN};
use crate::format::{huf, pack, zap};

/// Everything after a file's header.
#[derive(Clone, Copy, Debug)]
pub struct Payload<'a> {
    pub file: &'a [u8],
    /// How many bits of the file come before it.
    pub start: u64,
    pub order: Order,
    /// How many bits the header says there are.
    pub stated_bits: Option<u64>,
}

impl<'a> Payload<'a> {
    fn of(file: &'a [u8], offset: u64, order: Order) -> Self {
        Self { file, start: 8 * offset, order, stated_bits: None }
    }

    /// The number of bits up to the end of the file.
    pub fn bits_in_file(self) -> u64 {
        8 * self.file.len() as u64 - self.start
    }

    /// The number of bits that the header states, or fewer if the file ends first.
    pub fn bit_count(self) -> u64 {
        self.stated_bits.unwrap_or(u64::MAX).min(self.bits_in_file())
    }

    /// How many whole bytes follow the first `used` bits.
    pub fn bytes_after(self, used: u64) -> u64 {
        (self.bits_in_file() - used) / 8
    }

    /// The bits, starting with the one at `index`.
    pub fn bits_from(self, index: u64) -> impl Iterator<Item = bool> + Clone + 'a {
        (self.start + index..self.start + self.bit_count()).map(move |at| {
            let shift = if self.order == Order::MsbFirst { 7 - at % 8 } else { at % 8 };
            self.file[(at / 8) as usize] >> shift & 1 == 1
        })
    }

    /// Some programs end a `.huf` header with a line feed.
    pub fn past_line_feed(self) -> Option<Self> {
        let has_line_feed = self.file.get((self.start / 8) as usize) == Some(&b'\n');
        has_line_feed.then_some(Self { start: self.start + 8, ..self })
    }
}

/// `ties` matters only if the header holds counts.
pub fn tree_header<'a>(
    layout: &Layout,
    ties: Option<Ties>,
    file: &'a [u8],
) -> Result<(Header, Payload<'a>)> {
    let header = layout.read_header(&file[..file.len().min(MAX_HEADER_LEN)], ties)?;
    let payload = Payload { file, start: header.bits, order: layout.order, stated_bits: None };
    let unused_bits = header.last_byte_bits.map(|used| 8 - u64::from(used));
    let stated_bits = unused_bits.map(|unused| payload.bits_in_file().saturating_sub(unused));
    Ok((header, Payload { stated_bits, ..payload }))
}

pub fn zap(file: &[u8]) -> Result<(Tree, Payload<'_>)> {
    const MAGIC: &[u8] = b"ZAP";
    let source: &mut dyn Source = &mut SliceSource::new(file);
    if !zap::matches(file) || file.starts_with(MAGIC) {
        source.expect_magic(MAGIC)?;
    }
    let mut tree = zap::read_tree(source)?;
    let stated_bits = Some(u32::from_le_bytes(source.take()?).into());
    let payload = Payload { stated_bits, ..Payload::of(file, source.offset(), Order::MsbFirst) };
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
    Ok((counts, Payload::of(file, source.offset(), Order::LsbFirst)))
}

pub fn hc(file: &[u8]) -> Payload<'_> {
    Payload::of(file, 0, Order::MsbFirst)
}

pub fn pack(file: &[u8]) -> Result<(Tree, Payload<'_>)> {
    let source: &mut dyn Source = &mut SliceSource::new(file);
    source.expect_magic(pack::MAGIC)?;
    let _length = source.take::<4>()?;
    let tree = pack::read_tree(source)?;
    Ok((tree, Payload::of(file, source.offset(), Order::MsbFirst)))
}
