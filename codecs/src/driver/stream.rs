//! The traits for coders that work in one pass and can pause anywhere, and the loops that run them.

use std::ops::Range;

use super::sink::Sink;
use super::source::Source;
use crate::base::error::{Error, Result};
use crate::base::report::Context;

/// The most input passed on in one call. This bounds the output that an encoder has to buffer.
pub const MAX_PIECE_LEN: usize = 128 << 10;

/// An encoder that is handed its input. How the input is split never changes the output.
pub trait Encode: Send + Sync {
    /// Takes all of `input`, and appends whatever output is ready. If it fails, it has taken none.
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()>;

    /// In a format with blocks, encodes the buffered input as a short block and appends it.
    fn end_block(&mut self, _output: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }

    /// Appends the rest of the output.
    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()>;

    /// For an encoder whose `finish` leaves more output than fits in memory: appends the next part.
    fn drain(&mut self, _output: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }

    /// Starts a new stream, reusing the buffers.
    fn reset(&mut self);
}

/// What the caller of [`Decode::advance`] will do with the output.
pub enum Demand<'a, 'sink> {
    /// It needs about this many bytes. The decoder may produce more or fewer.
    Bytes(usize),
    /// It copies everything to this sink. To save that copy, the decoder may write there itself.
    All(&'a mut Sink<'sink>),
}

impl Demand<'_, '_> {
    pub fn bytes(&self) -> usize {
        if let Self::Bytes(count) = *self { count } else { usize::MAX }
    }
}

/// A decoder that pulls its input from a [`Source`].
pub trait Decode: Send + Sync {
    /// Decodes some more, perhaps nothing, and returns `false` at the end of the stream.
    /// After [`Error::Read`] the call may be repeated.
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool>;

    /// The output of the last call that returned `true`, unless that call wrote it to a sink.
    fn decoded(&self) -> &[u8];

    /// Makes any checks that are still open when the caller stops before the end of the stream.
    fn stop_early(&mut self, _source: &mut dyn Source, _context: &mut Context) -> Result<()> {
        Ok(())
    }
}

/// Restricts a decoder's output to a range, and applies the size and the output limit in the options.
///
/// Bytes before the range count towards the limit, since they take time to decode.
pub struct Bounded {
    decoder: Box<dyn Decode>,
    range: Range<u64>,
    /// How many bytes have been decoded, not counting any beyond the range.
    position: u64,
    /// The part of the decoder's latest output that is within the range and the limit.
    visible: Range<usize>,
}

impl Bounded {
    pub fn new(decoder: Box<dyn Decode>, range: Range<u64>) -> Self {
        Self { decoder, range, position: 0, visible: 0..0 }
    }
}

impl Decode for Bounded {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let (limit, size, start) =
            (context.options.max_output, context.options.size, self.position);
        // The previous call delivered the bytes up to the limit, so the error comes after them.
        Error::check_limit(start, limit)?;
        let left = self.range.end.min(size.unwrap_or(u64::MAX)) - start;
        if left == 0 {
            return self.decoder.stop_early(source, context).map(|()| false);
        }
        let demand = Demand::Bytes(left.min(demand.bytes() as u64) as usize);
        if !self.decoder.advance(source, demand, context)? {
            return Error::check_size(start, size).map(|()| false);
        }
        self.position += left.min(self.decoder.decoded().len() as u64);
        let index = |offset: u64| (offset.clamp(start, self.position) - start) as usize;
        self.visible = index(self.range.start.min(limit))..index(limit);
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        &self.decoder.decoded()[self.visible.clone()]
    }
}

pub fn encode_all(
    encoder: &mut dyn Encode,
    source: &mut dyn Source,
    sink: &mut Sink,
) -> Result<()> {
    let mut output = Vec::new();
    source.for_each_piece(MAX_PIECE_LEN, |piece| {
        output.clear();
        encoder.push(piece, &mut output)?;
        sink.write(&output)
    })?;
    output.clear();
    encoder.finish(&mut output)?;
    sink.write(&output)
}

pub fn decode_all(
    decoder: &mut dyn Decode,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    while decoder.advance(source, Demand::All(sink), context)? {
        sink.write(decoder.decoded())?;
    }
    Ok(())
}
