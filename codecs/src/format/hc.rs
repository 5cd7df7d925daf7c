//! UIC CS 351 `.hc`: nothing but codes, high bit first. The table is in a `.hi` file.
//!
//! There is no length and no end symbol, so the last byte is padded with the start of a code that is
//! too long to fit in it. The reader ignores an unfinished code.

use crate::base::bits::Msb;
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::huffman_stream::{Payload, write_codes, write_last};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand};
use crate::engine::huffman::{Code, Codebook, Stop, SymbolWriter, Tree};

pub fn compress(
    codebook: &Codebook,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    let mut writer = SymbolWriter::<Msb>::new(codebook);
    source.for_each_piece(usize::MAX, |piece| write_codes(&mut writer, piece, sink))?;
    context.report.bits = Some(writer.bits());
    let filler = filler(codebook, writer.missing_bits())?;
    write_last(writer, filler, sink)
}

/// The padding. The assignment takes it from a code of over 8 bits; without one, any code longer than
/// the padding will do.
fn filler(codebook: &Codebook, bits: u32) -> Result<Code> {
    let longer_than = |len| codebook.iter().map(|(_, code)| code).find(|code| code.len > len);
    let code = longer_than(8).or_else(|| longer_than(bits));
    code.map(|code| code.prefix(bits)).ok_or(Error::NoFiller { bits: bits as u8 })
}

pub fn bound(codebook: &Codebook, len: usize) -> usize {
    len.div_ceil(8).saturating_mul(codebook.longest() as usize)
}

pub struct HcDecoder(Payload<Msb>);

impl HcDecoder {
    pub fn new(codebook: &Codebook) -> Self {
        Self(Payload::new(Tree::from_codes(codebook.iter()), 0, u64::MAX))
    }
}

impl Decode for HcDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let Some(ending) = self.0.advance(source, demand)? else { return Ok(true) };
        context.report.bits = Some(ending.bits);
        if ending.stop == Stop::DeadEnd {
            return Err(ending.mismatch());
        } else if source.offset() > ending.bits.div_ceil(8) {
            // Padding is shorter than a byte, so a whole unused byte means that the file was cut.
            context.warn(Warning::Truncated { offset: source.offset() })?;
        }
        Ok(false)
    }

    fn decoded(&self) -> &[u8] {
        self.0.decoded()
    }
}
