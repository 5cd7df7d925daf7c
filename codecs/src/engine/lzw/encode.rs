//! Bytes to bits: a [`Coder`] joined to a [`CodeWriter`].

use alloc::vec::Vec;

use super::code_writer::CodeWriter;
use super::coder::Coder;
use super::dialect::Dialect;
use super::parser::CodeSink;
use super::segment::{SEGMENT, Segments};
use crate::base::buffer::Blocks;
use crate::base::options::Effort;

/// Takes input in pieces of any size. The output does not depend on where they are cut.
pub struct Compressor {
    blocks: Blocks,
    pub stream: BlockCompressor,
}

/// Takes input in blocks of the size that its coder asks for.
pub struct BlockCompressor {
    dialect: Dialect,
    pub coder: Coder,
    pub writer: CodeWriter,
    pub segments: Option<Segments>,
    /// The input coded so far.
    pub offset: u64,
}

impl Compressor {
    pub fn new(dialect: Dialect, effort: Effort) -> Self {
        let (coder, writer) = (Coder::new(dialect, effort), CodeWriter::new(dialect));
        let segments = Segments::new(&dialect, effort);
        let stream = BlockCompressor { dialect, coder, writer, segments, offset: 0 };
        Self { blocks: Blocks::default(), stream }
    }

    /// How much input has been taken.
    pub fn offset(&self) -> u64 {
        self.stream.offset + self.blocks.rest().len() as u64
    }

    /// The index of the first byte of `input` that has no literal.
    pub fn first_without_code(&self, input: &[u8]) -> Option<usize> {
        let literals = self.stream.dialect.literals();
        if literals > 255 || usize::from(input.iter().fold(0, |all, byte| all | byte)) < literals {
            return None;
        }
        input.iter().position(|&byte| usize::from(byte) >= literals)
    }

    /// Check `input` with [`Compressor::first_without_code`] first, unless the dialect has 256
    /// literals.
    pub fn push(&mut self, input: &[u8], output: &mut Vec<u8>) {
        let size = self.stream.coder.block_size();
        self.blocks.push(size, input, |block| self.stream.encode(block, output));
    }

    pub fn finish(&mut self, output: &mut Vec<u8>) {
        self.stream.encode(self.blocks.rest(), output);
        let mut writing = self.stream.writer.to(output);
        self.stream.coder.finish(&mut writing);
        writing.finish();
    }

    pub fn reset(&mut self) {
        self.blocks.clear();
        (self.stream.writer, self.stream.offset) = (CodeWriter::new(self.stream.dialect), 0);
        self.stream.segments.iter_mut().for_each(Segments::reset);
    }
}

impl BlockCompressor {
    fn encode(&mut self, block: &[u8], output: &mut Vec<u8>) {
        let writing = &mut self.writer.to(output);
        if self.offset == 0 {
            let is_all = block.len() < self.coder.block_size();
            self.coder.begin(if is_all { block.len() } else { usize::MAX });
            if self.dialect.has_end() {
                writing.clear();
            }
        } else if let Some(segments) = &mut self.segments
            && self.offset.is_multiple_of(SEGMENT as u64)
            && !block.is_empty()
        {
            segments.end(&mut self.coder, writing);
        }
        self.coder.code(block, writing);
        self.offset += block.len() as u64;
    }
}
