//! Coding and packing joined, as a stream.

use super::coder::Coder;
use super::dialect::{Dialect, WhenFull};
use super::frozen::STEP;
use super::pack::Packer;
use super::parser::CodeSink;
use crate::base::error::{Error, Result};
use crate::base::options::Effort;
use crate::driver::stream::{Blocks, Encode};

/// A table that may be kept is still cleared at multiples of this much input, wherever that costs
/// little. The segments between can then be encoded on different threads, to the same bytes.
pub const SEGMENT: usize = 248 * STEP;

pub struct Encoder {
    blocks: Blocks,
    inner: BlockEncoder,
}

struct BlockEncoder {
    dialect: Dialect,
    effort: Effort,
    coder: Coder,
    packer: Packer,
    bytes_in: u64,
    /// The output of the current segment.
    segment_bytes_out: usize,
}

impl Encoder {
    pub fn new(dialect: Dialect, effort: Effort) -> Self {
        let (coder, packer) = (Coder::new(dialect, effort), Packer::new(dialect));
        let inner =
            BlockEncoder { dialect, effort, coder, packer, bytes_in: 0, segment_bytes_out: 0 };
        Self { blocks: Blocks::default(), inner }
    }

    /// Whether this encoder's streams are cut into segments at all.
    pub fn has_segments(&self) -> bool {
        self.inner.has_segments()
    }

    /// At the end of a segment, writes a CLEAR if one is due. If so, a new encoder can take over.
    pub fn end_segment(&mut self, output: &mut Vec<u8>) -> bool {
        self.inner.end_segment(output)
    }

    fn check_literals(&self, input: &[u8]) -> Result<()> {
        let literals = self.inner.dialect.literals();
        if literals > 255 || input.iter().fold(0, |all, &byte| all | usize::from(byte)) < literals {
            return Ok(());
        }
        let start = self.inner.bytes_in + self.blocks.rest().len() as u64;
        let wide = (start..).zip(input).find(|&(_, &byte)| usize::from(byte) >= literals);
        wide.map_or(Ok(()), |(offset, &byte)| Err(Error::NoCode { offset, byte }))
    }
}

impl Encode for Encoder {
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.check_literals(input)?;
        let size = self.inner.coder.block_size();
        self.blocks.push(size, input, |block| self.inner.encode(block, output));
        Ok(())
    }

    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.inner.encode(self.blocks.rest(), output);
        let mut packing = self.inner.packer.to(output);
        self.inner.coder.finish(&mut packing);
        packing.finish();
        Ok(())
    }

    fn reset(&mut self) {
        self.blocks.clear();
        self.inner.packer = Packer::new(self.inner.dialect);
        (self.inner.bytes_in, self.inner.segment_bytes_out) = (0, 0);
    }
}

impl BlockEncoder {
    fn has_segments(&self) -> bool {
        self.dialect.when_full == WhenFull::Keep && self.effort != Effort::Best
    }

    fn encode(&mut self, block: &[u8], output: &mut Vec<u8>) {
        if self.bytes_in == 0 {
            let is_all = block.len() < self.coder.block_size();
            self.coder.begin(if is_all { block.len() } else { usize::MAX });
            if self.dialect.has_end() {
                self.packer.to(output).clear();
            }
        } else if self.bytes_in.is_multiple_of(SEGMENT as u64) && !block.is_empty() {
            self.end_segment(output);
        }
        let before = output.len();
        self.coder.code(block, &mut self.packer.to(output));
        self.bytes_in += block.len() as u64;
        self.segment_bytes_out = self.segment_bytes_out.saturating_add(output.len() - before);
    }

    fn end_segment(&mut self, output: &mut Vec<u8>) -> bool {
        // Relearning costs a fraction of a table's worth of codes. That is small only if a segment
        // fills the table several times over.
        let tables = if self.effort == Effort::Fast { 1 } else { 5 };
        let enough = tables * self.dialect.capacity() * self.dialect.max_width as usize / 8;
        let written = std::mem::take(&mut self.segment_bytes_out);
        let is_due = self.has_segments() && written >= enough && self.coder.may_restart();
        if is_due {
            self.coder.restart(&mut self.packer.to(output));
        }
        is_due
    }
}
