//! The shape of a coder that needs one pass and can pause anywhere.

use super::sink::Sink;
use super::source::Source;
use crate::base::error::Result;
use crate::base::report::Context;

/// The input handed to an encoder at a time, which bounds the output that waits.
pub const PIECE: usize = 128 << 10;

/// An encoder that is handed its input. How the input is split never changes the output.
pub trait Encode: Send + Sync {
    /// Takes all of `input`, and appends whatever output is ready. If it fails, it has taken none.
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()>;

    /// Appends the rest of the output.
    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()>;

    /// Starts a new stream, keeping what memory it can.
    fn reset(&mut self);
}

/// A decoder that fetches its input.
pub trait Decode: Send + Sync {
    /// Decodes some more, perhaps nothing, and returns `false` if the stream had ended.
    /// `wanted` is how many bytes the caller has use for: a bound on effort, not on output.
    /// After [`Error::Read`](crate::base::error::Error::Read) the call may be repeated.
    fn advance(
        &mut self,
        source: &mut dyn Source,
        wanted: usize,
        context: &mut Context,
    ) -> Result<bool>;

    /// What the last call that returned `true` decoded.
    fn decoded(&self) -> &[u8];
}

pub fn encode_all(
    encoder: &mut dyn Encode,
    source: &mut dyn Source,
    sink: &mut Sink,
) -> Result<()> {
    let mut output = Vec::new();
    source.for_each_piece(PIECE, |piece| {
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
    while decoder.advance(source, usize::MAX, context)? {
        sink.write(decoder.decoded())?;
    }
    Ok(())
}
