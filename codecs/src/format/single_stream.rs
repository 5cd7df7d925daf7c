//! What the formats made of a header and one Huffman stream have in common.

use crate::base::bits::BitOrder;
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Detail, Warning};
use crate::driver::huffman_stream::{write_codes, write_last};
use crate::driver::replay::Replay;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::engine::histogram::{Counter, Histogram};
use crate::engine::huffman::{Code, Codebook, Symbol, SymbolWriter, Tree};

/// An input whose bytes have been counted, ready to be read again and encoded.
pub struct Counted<'a> {
    pub histogram: Histogram,
    source: &'a mut dyn Source,
    replay: Replay,
}

impl<'a> Counted<'a> {
    /// Counts `source`, but no more than `max_len` bytes of it.
    pub fn read(source: &'a mut dyn Source, max_len: u64) -> Result<Self> {
        let (mut counter, mut replay) = (Counter::default(), Replay::new(source));
        replay.first_pass(source, max_len, |piece| counter.add(piece))?;
        Ok(Self { histogram: counter.finish(), source, replay })
    }

    /// Writes the code of each byte, then that of the end symbol if there is one.
    pub fn encode<O: BitOrder>(
        self,
        codebook: &Codebook,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        self.encode_after::<O>(Code::default(), codebook, sink, context)
    }

    /// As [`Self::encode`], after a header whose last bits do not fill a byte.
    pub fn encode_after<O: BitOrder>(
        self,
        header_bits: Code,
        codebook: &Codebook,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        let mut writer = SymbolWriter::<O>::new(codebook).starting_with(header_bits);
        self.replay.second_pass(self.source, |piece| {
            match write_codes(&mut writer, piece, sink) {
                Err(Error::NoCode { .. }) => Err(Error::InputChanged),
                outcome => outcome,
            }
        })?;
        context.report.bits = Some(codebook.cost(&self.histogram));
        write_last(writer, codebook.get(Symbol::End).unwrap_or_default(), sink)
    }
}

/// The most that an optimal code takes for `len` bytes and an end symbol. It is no worse than giving 8
/// bits to every byte but the rarest, and 9 bits to that byte and to the end symbol.
pub fn payload_bound(len: usize) -> usize {
    len.saturating_add(len / 2048 + 3)
}

/// Adds the size and depth of the tree to the report.
pub fn describe(tree: &Tree, context: &mut Context) {
    let lengths: Vec<_> = tree.leaves().map(|(_, code)| code.len as u16).collect();
    context.note(Detail::Symbols(lengths.len() as u16));
    context.note(Detail::Depth(lengths.into_iter().max().unwrap_or(0)));
}

/// Fails at the first byte whose count in `found` compares with that in `expected` as `is_wrong` says.
pub fn check_counts(
    found: &Histogram,
    expected: &Histogram,
    is_wrong: impl Fn(&u64, &u64) -> bool,
) -> Result<()> {
    for ((byte, found), expected) in (0..=u8::MAX).zip(&found.0).zip(&expected.0) {
        if is_wrong(found, expected) {
            return Err(Error::CountMismatch { byte, expected: *expected, found: *found });
        }
    }
    Ok(())
}

/// Warns if any input is left.
pub fn expect_end(source: &mut dyn Source, context: &mut Context) -> Result<()> {
    if context.stops_at_end_mark || source.at_end()? {
        return Ok(());
    }
    context.warn(Warning::TrailingData { offset: source.offset() })
}
