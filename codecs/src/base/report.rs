//! What a call tells its caller besides the data.

use std::fmt;

use super::error::{Error, Result};
use super::options::{Options, Strictness, Ties};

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
    /// Oddities that did not stop the work.
    pub warnings: Vec<Warning>,
    /// What a decoder learned about the format's parameters.
    pub details: Vec<Detail>,
}

/// Something odd in the input that did not stop the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Bytes follow the end of the compressed data.
    #[non_exhaustive]
    TrailingData {
        /// Where they start.
        offset: u64,
    },
    /// A `.Z` or `.hc` file ends inside a code.
    #[non_exhaustive]
    Truncated {
        /// Where the input ends.
        offset: u64,
    },
    /// A `.Z` header sets bits that have no meaning.
    #[non_exhaustive]
    UnknownFlags {
        /// The bits.
        flags: u8,
    },
    /// A 9-bit `.Z` file never widens to 10 bits. That is valid, but `compress` 4.2.4 writes
    /// damaged files that look the same.
    NarrowNineBits,
    /// A 9-bit `.Z` file fits both dialects to its end, with different results. It was read as
    /// widening, as gzip would; [`Options::nine_bits`] chooses.
    AmbiguousNineBits,
    /// A GIF, TIFF or PDF stream, or code text with controls, does not start with CLEAR.
    NoLeadingClear,
    /// A GIF, TIFF or PDF stream, or code text with controls, has no end code, or only part of one.
    NoEndCode,
    /// Code text goes on after its end code.
    CodesAfterEnd,
    /// A TIFF or PDF stream goes on with a full table.
    FullTable,
    /// A TIFF strip has the bit order of TIFF 5.0 and before.
    OldStyleTiff,
    /// A GIF minimum code size outside 2 to 8.
    #[non_exhaustive]
    UnusualCodeSize {
        /// The size.
        bits: u8,
    },
    /// A `.huf` file fits both tie rules, with different results. [`Ties::Fifo`] was used.
    AmbiguousTies,
    /// [`optimize`](crate::optimize) left GIF frames as they were, since readers differ on them.
    #[non_exhaustive]
    IrregularFrames {
        /// How many.
        count: u64,
        /// Where the first starts.
        offset: u64,
    },
    /// A GIF file is cut short, or has a block of no known kind. [`optimize`](crate::optimize)
    /// copied the rest.
    #[non_exhaustive]
    BrokenGif {
        /// Where that block starts.
        offset: u64,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TrailingData { offset } => {
                write!(f, "there are extra bytes after the compressed data, from byte {offset}")
            }
            Self::Truncated { offset } => {
                write!(f, "the data ends inside a code at byte {offset}: it is probably truncated")
            }
            Self::UnknownFlags { flags } => write!(f, "the header has unknown flags {flags:#04x}"),
            Self::NarrowNineBits => f.write_str(
                "the codes stay 9 bits wide; if compress 4.2.4 wrote this with -b9, \
                 the data is damaged",
            ),
            Self::AmbiguousNineBits => f.write_str(
                "the file fits both 9-bit dialects, with different results; widening comes first",
            ),
            Self::NoLeadingClear => f.write_str("the stream does not start with a CLEAR code"),
            Self::NoEndCode => f.write_str("the stream has no end code: it may be truncated"),
            Self::CodesAfterEnd => f.write_str("the text after the end code was not decoded"),
            Self::FullTable => f.write_str("the stream goes on with a full table and no CLEAR"),
            Self::OldStyleTiff => f.write_str("the strip is in old-style (TIFF 5.0) bit order"),
            Self::UnusualCodeSize { bits } => {
                write!(f, "GIF allows a minimum code size of 2 to 8, not {bits}")
            }
            Self::IrregularFrames { count, offset } => {
                match count {
                    1 => write!(f, "the frame at byte {offset} has")?,
                    _ => write!(f, "{count} frames, the first at byte {offset}, have")?,
                }
                f.write_str(
                    " too many or too few pixels, an undefined code or an unusual code size, \
                     and cannot be optimized",
                )
            }
            Self::BrokenGif { offset } => write!(
                f,
                "the GIF is cut short or damaged at byte {offset}, and cannot be optimized from there"
            ),
            Self::AmbiguousTies => f.write_str(
                "the file fits both tie rules, with different results; fifo comes first",
            ),
        }
    }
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
}

/// A [`Report`] in the making, with the options that govern the call.
#[derive(Debug)]
pub struct Context {
    pub options: Options,
    pub report: Report,
    /// Whether what follows an end mark is the caller's, and is not to be looked at.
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
