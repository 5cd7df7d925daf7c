//! Unpacking and expansion joined: into a stream, or straight into the caller's slice.

use super::dialect::Dialect;
use super::expand::{Expander, Halt};
use super::unpack::{Batch, Next, Unpacker};
use super::window::Window;
use crate::base::buffer::grown;
use crate::base::error::Result;
use crate::base::report::Context;
use crate::driver::source::Source;
use crate::driver::stream::Decode;

/// Codes unpacked at a time, at most.
const BATCH: usize = 12 << 10;
const FIRST_BATCH: usize = 256;

pub struct Decoder {
    unpacker: Unpacker,
    window: Window,
    codes: Vec<u16>,
    batch: Batch,
    /// How many of the batch's codes have been expanded.
    used: usize,
}

impl Decoder {
    pub fn new(dialect: Dialect) -> Self {
        let (unpacker, window) = (Unpacker::new(dialect), Window::new(dialect));
        Self { unpacker, window, codes: Vec::new(), batch: Batch::default(), used: 0 }
    }
}

impl Decode for Decoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        wanted: usize,
        context: &mut Context,
    ) -> Result<bool> {
        while self.used == self.batch.count {
            if !self.unpacker.goes_on(&self.batch, source, context)? {
                return Ok(false);
            } else if self.batch.next == Next::Clear {
                self.window.clear();
            }
            let size = (2 * self.codes.len()).min(wanted).clamp(FIRST_BATCH, BATCH);
            self.batch = self.unpacker.unpack(source, grown(&mut self.codes, size), context)?;
            self.used = 0;
        }
        // Each code makes a byte at least, so no more than `wanted` of them can be needed.
        let codes = &self.codes[self.used..self.batch.count];
        let expanded = self.window.expand(&codes[..codes.len().min(wanted)], wanted);
        self.used += expanded.map_err(|code| self.batch.undefined(self.used, code))?;
        self.unpacker.check_full_table(self.window.used_while_full(), context)?;
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        self.window.fresh()
    }
}

/// Decodes whole streams into slices. The slice is its own window, so nothing is copied twice.
#[derive(Default)]
pub struct SliceDecoder {
    expander: Expander,
    codes: Vec<u16>,
}

impl SliceDecoder {
    /// Stops when `output` is full, without heeding the next code, or when the stream ends.
    /// Returns the number of bytes decoded.
    pub fn decode(
        &mut self,
        dialect: Dialect,
        source: &mut dyn Source,
        output: &mut [u8],
        context: &mut Context,
    ) -> Result<usize> {
        const BATCH: usize = 2 << 10;
        let mut unpacker = Unpacker::new(dialect);
        self.expander.begin(&dialect);
        let mut text_start = 0;
        loop {
            let written = text_start + self.expander.written();
            if written == output.len() {
                return Ok(written);
            }
            let codes = &mut grown(&mut self.codes, BATCH)[..BATCH.min(output.len() - written)];
            let batch = unpacker.unpack(source, codes, context)?;
            let (used, halt) =
                self.expander.expand(&codes[..batch.count], &mut output[text_start..]);
            unpacker.check_full_table(self.expander.used_while_full(), context)?;
            let written = text_start + self.expander.written();
            match halt {
                Some(Halt::NoRoom) => return Ok(output.len()),
                Some(Halt::Undefined(code)) => return Err(batch.undefined(used, code)),
                None if written == output.len() => return Ok(written),
                None if !unpacker.goes_on(&batch, source, context)? => return Ok(written),
                None if batch.next == Next::Clear => {
                    text_start = written;
                    self.expander.clear();
                }
                None => {}
            }
        }
    }
}
