//! UIC CS 351 `.hc`: nothing but codes, high bit first. The table is in a `.hi` file.
//!
//! There is no length and no end symbol, so the last byte is filled with the start of a code too
//! long to fit, and the reader drops an unfinished code.

use crate::base::bits::Msb;
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::engine::huffman::{Code, Codebook, Decoder, Encoder, Stop, Tree};

pub fn compress(
    codebook: &Codebook,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    let mut encoder = Encoder::<Msb>::new(codebook);
    source.for_each_piece(usize::MAX, |piece| encoder.encode(piece, sink))?;
    context.report.bits = Some(encoder.bits());
    let filler = filler(codebook, encoder.missing_bits())?;
    encoder.finish(filler, sink)
}

/// The assignment asks for a code of more than 8 bits; failing that, any that is long enough.
fn filler(codebook: &Codebook, bits: u32) -> Result<Code> {
    let longer_than = |len| codebook.iter().map(|(_, code)| code).find(|code| code.len > len);
    let code = longer_than(8).or_else(|| longer_than(bits));
    code.map(|code| code.prefix(bits)).ok_or(Error::NoFiller { bits: bits as u8 })
}

pub fn decompress(
    codebook: &Codebook,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    let tree = Tree::from_codes(codebook.iter());
    let ending = Decoder::<Msb>::new(&tree).decode(source, u64::MAX, |bytes| sink.write(bytes))?;
    context.report.bits = Some(ending.bits);
    match ending.stop {
        Stop::DeadEnd => Err(ending.mismatch()),
        // Filler never takes a whole byte.
        _ if source.offset() > ending.bits.div_ceil(8) => {
            context.warn(Warning::Truncated { offset: source.offset() })
        }
        _ => Ok(()),
    }
}
