//! Fast Huffman and LZW coders, for a checksummed format of their own and for the formats in which
//! these two algorithms are found.
//!
//! | For | Use |
//! |---|---|
//! | New data | [`Kit`] |
//! | `.Z`, the streams inside GIF, TIFF and PDF, LZW code text | [`Lzw`] |
//! | pack, `.zap`, `.huf`, `.hc` | [`Huffman`] |
//! | Pages or planes inside a format of your own | [`block`] |
//! | Data of unknown format | [`detect`] |
//!
//! All three implement [`Codec`], which works between streams, vectors or slices:
//!
//! ```
//! use codecs::{Codec, Kit, Lzw, LzwFormat, MaxBits, Options};
//!
//! let text = b"how much wood would a woodchuck chuck".repeat(50);
//! let packed = Kit::new().compress_to_vec(&text)?;
//! assert_eq!(Kit::new().decompress_to_vec(&packed)?, text);
//!
//! // A `.Z` file, from any reader to any writer, with a limit on what it may expand to.
//! let z = Lzw::new(LzwFormat::Z(MaxBits::default())).options(Options::new().max_output(1 << 20));
//! let (archive, mut plain) = (z.compress_to_vec(&text)?, Vec::new());
//! let report = z.decompress(&mut &archive[..], &mut plain)?;
//! assert_eq!(report.bytes_written, 1850);
//! # Ok::<(), codecs::Error>(())
//! ```
//!
//! [`Reader`] and [`Writer`] adapt the one-pass formats to `std::io`. [`LzwEncoder`] and
//! [`LzwDecoder`] code many small streams without allocating. [`inspect`] shows each step, and
//! [`check`] finds the mistake in a student's file.
//!
//! No input makes this crate panic, and memory does not grow with the size of the data.

#![deny(missing_docs)]

extern crate alloc;

mod adapters;
mod base;
pub mod block;
pub mod check;
mod codec;
mod detect;
mod driver;
mod engine;
mod format;
mod frame;
mod huffman;
pub mod inspect;
mod lzw;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod properties;

pub use adapters::{Reader, Writer};
pub use base::error::{BlockFault, Error, Field, Result};
pub use base::options::{Effort, Options, Strictness, Ties};
pub use base::report::{BlockKind, Detail, Report, Warning};
pub use codec::Codec;
pub use detect::{Detected, detect};
pub use format::codes::Alphabet;
pub use format::gif::MinCodeSize;
pub use format::hi::CodeTable;
pub use format::pdf::EarlyChange;
pub use format::z::MaxBits;
pub use frame::{Kit, Method};
pub use huffman::{Huffman, HuffmanFormat};
pub use lzw::{Decoded, Lzw, LzwDecoder, LzwEncoder, LzwFormat};
