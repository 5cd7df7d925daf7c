//! `LZW.java`, from Sedgewick and Wayne's *Algorithms*: the textbook's codes in 12 bits each, high
//! bit first, with no header. Code 256 ends the data, and the table freezes after entry 4095.

use std::io;

use super::codes::{self, Alphabet, CodeReader, Control, Step};
use super::single_stream::expect_end;
use crate::base::error::{Error, Result};
use crate::base::report::Context;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand, Encode};

pub fn bound(len: usize) -> usize {
    len.saturating_add(len / 2 + 2)
}

/// The code at `index`, if `bytes` holds all of it. Two codes take three bytes.
pub fn code_at(bytes: &[u8], index: usize) -> Option<u16> {
    Some(code_in(*bytes.get(index * 3 / 2..)?.first_chunk()?, index % 2 == 1))
}

fn code_in(bytes: [u8; 2], is_odd: bool) -> u16 {
    let bits = u16::from_be_bytes(bytes);
    if is_odd { bits & 0xfff } else { bits >> 4 }
}

pub struct Algs4Encoder {
    steps: codes::Encoder,
    /// After an odd number of codes: the last four bits, in the high half of a byte.
    half_byte: Option<u8>,
}

impl Algs4Encoder {
    pub fn new() -> Self {
        Self { steps: codes::Encoder::new(&Alphabet::algs4()), half_byte: None }
    }
}

fn write_code(code: u16, half_byte: &mut Option<u8>, output: &mut Vec<u8>) -> io::Result<()> {
    match half_byte.take() {
        Some(half) => output.extend([half | (code >> 8) as u8, code as u8]),
        None => {
            output.push((code >> 4) as u8);
            *half_byte = Some((code << 4) as u8);
        }
    }
    Ok(())
}

impl Encode for Algs4Encoder {
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.steps.steps(input, |step| write_code(step.code, &mut self.half_byte, output))
    }

    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.steps.last_steps(|step| write_code(step.code, &mut self.half_byte, output))?;
        output.extend(self.half_byte.take());
        Ok(())
    }

    fn reset(&mut self) {
        *self = Self::new();
    }
}

pub struct Algs4Decoder {
    codes: CodeReader,
    /// How many codes have been read.
    count: u64,
    has_ended: bool,
    decoded: Vec<u8>,
}

impl Algs4Decoder {
    pub fn new() -> Self {
        let codes = CodeReader::new(&Alphabet::algs4());
        Self { codes, count: 0, has_ended: false, decoded: Vec::new() }
    }

    /// Reads one code. Returns `None` after the end code.
    pub fn next_step(&mut self, source: &mut dyn Source) -> Result<Option<Step<'_>>> {
        if self.has_ended {
            return Ok(None);
        }
        let (offset, is_odd) = (source.offset(), self.count % 2 == 1);
        let bytes = source.peek_exact(2)?;
        let code = code_in([bytes[0], bytes[1]], is_odd);
        let step = self.codes.push(code.into()).ok_or(Error::UndefinedCode { offset, code })?;
        self.has_ended = step.control == Some(Control::End);
        self.count += 1;
        source.consume(if is_odd || self.has_ended { 2 } else { 1 });
        Ok(Some(step))
    }
}

impl Decode for Algs4Decoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        _: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let mut decoded = std::mem::take(&mut self.decoded);
        decoded.clear();
        let Some(step) = self.next_step(source)? else {
            return expect_end(source, context).map(|()| false);
        };
        decoded.extend_from_slice(step.string);
        self.decoded = decoded;
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        &self.decoded
    }
}
