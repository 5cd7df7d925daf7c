//! LZW from slice to slice, able to pause and resume at any byte. It needs no `std`.
//!
//! ```
//! use codecs::resumable::{Decoder, Encoder, Format, Status};
//!
//! let gif = Format::Gif { min_code_size: 8 };
//! let (mut encoder, mut stream) = (Encoder::new(gif)?, [0; 64]);
//! let first = encoder.encode(b"to be or not to be", &mut stream)?;
//! let last = encoder.finish(&mut stream[first.written..]);
//! assert_eq!(last.status, Status::Ended);
//!
//! // Five bytes in and four out at a time, as an image reader would with sub-blocks and rows.
//! let (mut decoder, mut row, mut text) = (Decoder::new(gif)?, [0; 4], Vec::new());
//! for mut piece in stream[..first.written + last.written].chunks(5) {
//!     loop {
//!         let progress = decoder.decode(piece, &mut row)?;
//!         text.extend_from_slice(&row[..progress.written]);
//!         piece = &piece[progress.read..];
//!         if progress.status != Status::NeedsOutput {
//!             break;
//!         }
//!     }
//! }
//! assert!(decoder.has_ended() && text == b"to be or not to be");
//! # Ok::<(), codecs::resumable::Error>(())
//! ```
//!
//! # The progress rule
//!
//! A call reads from the start of its input and writes to the start of its output, and changes nothing
//! beyond [`Progress::written`]. Give the next call the input that was not read. Either slice may be
//! empty, and how they are split never changes the bytes. On return, one of these holds:
//!
//! | [`Status`] | What is true |
//! |---|---|
//! | `NeedsInput` | All the input was read, and nothing is waiting to be written. |
//! | `NeedsOutput` | The output is full. Input may have been read ahead of it. |
//! | `Ended` | The stream is complete, and all of it has been written. No byte after it was read. |
//!
//! So a call with some input and some room always reads, writes, ends or fails. A decoder reports a
//! bad code only once everything before it is written and there is room for more. So a caller that asks
//! for exactly the bytes of its image gets no error about what follows them.

mod decoder;
mod encoder;

use core::fmt;

pub use decoder::Decoder;
pub use encoder::Encoder;

use crate::engine::lzw::{Dialect, Order};
use crate::format::pdf::EarlyChange;
use crate::format::tiff;
use crate::format::z::MaxBits;

/// A binary LZW format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Unix `compress`, with its header. It has no end code, so a decoder never ends by itself.
    Z {
        /// The widest code to write, from 9 to 16. A decoder goes by the header.
        max_bits: u8,
    },
    /// The stream inside a GIF image, without its code-size byte and sub-block lengths.
    Gif {
        /// The bits in a pixel value: from 2 to 8 to encode, and from 1 to 11 to decode.
        min_code_size: u8,
    },
    /// One TIFF strip or tile. Old-style strips are read too.
    Tiff,
    /// The data of a PDF `LZWDecode` filter.
    Pdf(EarlyChange),
    /// Any other variant of GIF, TIFF or PDF: codes of up to 12 bits, with a CLEAR and an end code.
    Custom {
        /// How bits fill a byte.
        order: BitOrder,
        /// As for GIF, from 2 to 11 to encode and from 1 to 11 to decode.
        min_code_size: u8,
        /// When codes widen.
        early_change: EarlyChange,
    },
}

/// Which bit of a byte comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOrder {
    /// The most significant, as in TIFF and PDF.
    MsbFirst,
    /// The least significant, as in GIF.
    LsbFirst,
}

impl Format {
    /// `sizes` are the minimum code sizes allowed.
    fn dialect(self, sizes: core::ops::RangeInclusive<u8>) -> Result<Dialect, Error> {
        let wrong = |value| Error { read: 0, written: 0, fault: Fault::Width(value) };
        let sized = |bits: u8, dialect| match sizes.contains(&bits) {
            true => Ok(Dialect { literal_bits: bits.into(), ..dialect }),
            false => Err(wrong(bits)),
        };
        match self {
            Self::Z { max_bits } => {
                Ok(MaxBits::checked(max_bits).ok_or(wrong(max_bits))?.dialect())
            }
            Self::Gif { min_code_size } => sized(min_code_size, Dialect::TWELVE_BIT),
            Self::Tiff => Ok(tiff::DIALECT),
            Self::Pdf(early_change) => Ok(early_change.dialect()),
            Self::Custom { order, min_code_size, early_change } => {
                let order = match order {
                    BitOrder::MsbFirst => Order::MsbFirst,
                    BitOrder::LsbFirst => Order::LsbFirst,
                };
                sized(min_code_size, Dialect { order, ..early_change.dialect() })
            }
        }
    }
}

/// What a call did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Progress {
    /// Bytes taken from the start of the input.
    pub read: usize,
    /// Bytes put at the start of the output.
    pub written: usize,
    /// Why the call returned.
    pub status: Status,
}

/// Why a call returned; see [the progress rule](self#the-progress-rule).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// All the input was read, and nothing is waiting to be written.
    NeedsInput,
    /// The output is full.
    NeedsOutput,
    /// The stream is complete, and all of it has been written.
    Ended,
}

/// Why a call failed, and what it had done by then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Bytes taken from the start of the input.
    pub read: usize,
    /// Good bytes put at the start of the output.
    pub written: usize,
    /// What is wrong.
    pub fault: Fault,
}

/// What is wrong. Offsets count bytes from the start of the stream, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A [`Format`] or a `.Z` header gives a number of bits that is out of range.
    Width(u8),
    /// The input does not start as `.Z` does.
    WrongMagic,
    /// A code that is not in the table.
    #[non_exhaustive]
    UndefinedCode {
        /// Where the code starts.
        offset: u64,
        /// The code.
        code: u16,
    },
    /// A byte too large for the minimum code size.
    #[non_exhaustive]
    NoCode {
        /// Where the byte is.
        offset: u64,
        /// The byte.
        byte: u8,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault {
            Fault::Width(bits) => write!(f, "this format does not allow a size of {bits} bits"),
            Fault::WrongMagic => f.write_str("the data does not start with .Z's magic number"),
            Fault::UndefinedCode { offset, code } => {
                write!(f, "code {code} at byte {offset} is not defined")
            }
            Fault::NoCode { offset, byte } => {
                write!(f, "byte {byte:#04x} at offset {offset} has no code")
            }
        }
    }
}

impl core::error::Error for Error {}

/// Copies as much of `from` as fits, and says how much that was.
#[inline]
fn copy_some(from: &[u8], to: &mut [u8]) -> usize {
    let count = from.len().min(to.len());
    to[..count].copy_from_slice(&from[..count]);
    count
}
