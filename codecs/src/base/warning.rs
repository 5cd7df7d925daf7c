//! Problems in the input that do not stop the work.

use std::fmt;

/// A problem in the input that did not stop the work.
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
    /// A 9-bit `.Z` file is valid in both dialects, and they give different output. It was read as
    /// gzip reads it, with codes that widen; [`Options::nine_bits`](crate::Options::nine_bits) chooses the dialect.
    AmbiguousNineBits,
    /// A GIF, TIFF or PDF stream, or code text with controls, does not start with CLEAR.
    NoLeadingClear,
    /// A GIF, TIFF or PDF stream, or code text with controls, has no end code, or only part of one.
    NoEndCode,
    /// Code text goes on after its end code.
    CodesAfterEnd,
    /// A TIFF or PDF stream continues after its table is full.
    FullTable,
    /// A TIFF strip has the bit order of TIFF 5.0 and before.
    OldStyleTiff,
    /// A GIF minimum code size outside 2 to 8.
    #[non_exhaustive]
    UnusualCodeSize {
        /// The size.
        bits: u8,
    },
    /// A `.huf` file is valid under two tie rules that give different output. The one that is
    /// listed first in [`Ties`](crate::Ties) was used.
    AmbiguousTies,
    /// [`optimize`](crate::optimize) left GIF frames as they were, because decoders disagree on them.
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
    /// A second `.Z` file follows the first. The format has no end mark, so the second was decoded
    /// as more codes of the first, and the output is wrong from there on.
    #[non_exhaustive]
    JoinedZ {
        /// Where the second file starts.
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
            Self::JoinedZ { offset } => write!(
                f,
                "another .Z header starts at byte {offset}, and joined .Z files cannot be read"
            ),
            Self::UnknownFlags { flags } => write!(f, "the header has unknown flags {flags:#04x}"),
            Self::NarrowNineBits => f.write_str(
                "the codes stay 9 bits wide; if compress 4.2.4 wrote this with -b9, \
                 the data is damaged",
            ),
            Self::AmbiguousNineBits => f.write_str(
                "this 9-bit file can be read in two ways that give different output; \
                 it was read as gzip reads it",
            ),
            Self::NoLeadingClear => f.write_str("the stream does not start with a CLEAR code"),
            Self::NoEndCode => f.write_str("the stream has no end code: it may be truncated"),
            Self::CodesAfterEnd => f.write_str("the text after the end code was not decoded"),
            Self::FullTable => {
                f.write_str("the stream continues after its table is full, without a CLEAR code")
            }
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
                "this file can be read with more than one tie rule, and they give different output",
            ),
        }
    }
}
