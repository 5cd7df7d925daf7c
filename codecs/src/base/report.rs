//! What a call tells its caller besides the data.

use super::error::{Error, Result};
use super::options::{Options, Strictness, Ties};
pub use super::warning::Warning;

/// What a finished call did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Bytes of input used.
    pub bytes_read: u64,
    /// Bytes of output written.
    pub bytes_written: u64,
    /// For a single Huffman stream, the bits of its codes, without header or padding.
    pub bits: Option<u64>,
    /// Problems that did not stop the work.
    pub warnings: Vec<Warning>,
    /// What a decoder learned about the format's parameters.
    pub details: Vec<Detail>,
}

/// A parameter of the data that was decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// The version of a `.kit` file, or of the last of several.
    Version(u8),
    /// How many `.kit` blocks there are of one kind.
    Blocks(BlockKind, u64),
    /// The widest code of a `.Z` file.
    MaxBits(u8),
    /// Whether a `.Z` file is in block mode, in which the table can be cleared.
    BlockMode(bool),
    /// The leaves of a Huffman tree, with the end symbol if there is one.
    Symbols(u16),
    /// The longest code of a Huffman tree.
    Depth(u16),
    /// The tie rule that a `.huf` file was read with.
    Ties(Ties),
}

/// How a `.kit` block holds its data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockKind {
    /// As it is.
    Stored,
    /// As one byte to repeat.
    Run,
    /// Huffman coded.
    Huffman,
    /// LZW coded.
    Lzw,
    /// As numbers of 2, 4 or 8 bytes, with a code for each of their bytes.
    Planes,
    /// As its difference from a [`Base`](crate::Base).
    Delta,
}

/// The options of a call, and the [`Report`] that it is building.
#[derive(Debug)]
pub struct Context {
    pub options: Options,
    pub report: Report,
    /// Whether to stop at the first end mark, and leave what follows it to the caller.
    pub stops_at_end_mark: bool,
}

impl Context {
    pub fn new(options: Options) -> Self {
        Self { options, report: Report::default(), stops_at_end_mark: false }
    }

    /// Records `warning` once, or fails with it when strict.
    pub fn warn(&mut self, warning: Warning) -> Result<()> {
        if self.options.strictness == Strictness::Strict {
            return Err(Error::Strict(warning));
        }
        if !self.report.warnings.contains(&warning) {
            self.report.warnings.push(warning);
        }
        Ok(())
    }

    pub fn note(&mut self, detail: Detail) {
        self.report.details.push(detail);
    }
}
