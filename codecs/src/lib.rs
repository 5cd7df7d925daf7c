//! Fast Huffman and LZW coders, for a checksummed format of their own and for the formats in which
//! these two algorithms are found.
//!
//! | For | Use |
//! |---|---|
//! | New data | [`Kit`] |
//! | `.Z`, the streams inside GIF, TIFF and PDF, LZW code text | [`Lzw`] |
//! | pack, `.zap`, `.huf`, `.hc` | [`Huffman`] |
//! | Binary LZW a piece at a time, as an image reader needs it | [`resumable`] |
//! | Pages or planes inside a format of your own | [`block`] |
//! | A whole GIF or `.Z` file, made smaller | [`optimize`] |
//! | Part of the data, in any format | [`decompress_range`] |
//! | Data of unknown format | [`decompress_any`], [`detect`] |
//!
//! The first three implement [`Codec`], which works between streams, vectors or slices:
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
//! [`Reader`] and [`Writer`] adapt them to `std::io`. [`LzwEncoder`] and
//! [`LzwDecoder`] code many small streams without allocating. [`inspect`] shows each step, and
//! [`check`] finds the mistake in a student's file.
//!
//! With `default-features = false` this crate is `no_std`, needs only `alloc` and no other crate, and
//! offers [`resumable`] and [`block`].
//!
//! No input makes this crate panic, and memory does not grow with the size of the data, except in
//! [`check`] and [`inspect`], which hold it whole.
//!
//! Items that this documentation hides are only for kit's own command, Python package and web page.
//! They are not public API, and may change in any release.

#![deny(missing_docs)]
#![cfg_attr(not(feature = "std"), no_std)]
// Without `std`, engine code that only the drivers call is unused. The default build checks for dead code.
#![cfg_attr(not(feature = "std"), allow(dead_code, unused_imports))]

extern crate alloc;

#[cfg(feature = "std")]
mod adapters;
mod base;
pub mod block;
#[cfg(feature = "std")]
pub mod check;
#[cfg(feature = "std")]
mod codec;
#[cfg(feature = "std")]
mod detect;
#[cfg(feature = "std")]
mod driver;
mod engine;
mod format;
#[cfg(feature = "std")]
mod frame;
#[cfg(feature = "std")]
mod huffman;
#[cfg(feature = "std")]
pub mod inspect;
#[cfg(feature = "std")]
mod lzw;
#[cfg(feature = "std")]
mod optimize;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod properties;
pub mod resumable;

#[cfg(feature = "std")]
pub use adapters::{FinishOnDrop, Reader, Writer};
#[cfg(feature = "std")]
pub use base::error::{BlockFault, Error, Field, Result, TreeFault};
pub use base::options::NineBits;
#[cfg(feature = "std")]
pub use base::options::{Effort, Options, Strictness, Ties};
#[cfg(feature = "std")]
pub use base::report::{BlockKind, Detail, Report, Warning};
#[cfg(feature = "std")]
pub use codec::{Codec, decompress_range};
#[cfg(feature = "std")]
pub use detect::{Detected, decompress_any, detect};
#[cfg(feature = "std")]
pub use format::codes::Alphabet;
#[cfg(feature = "std")]
pub use format::gif::MinCodeSize;
#[cfg(feature = "std")]
pub use format::hi::CodeTable;
pub use format::pdf::EarlyChange;
#[cfg(feature = "std")]
pub use format::z::MaxBits;
#[cfg(feature = "std")]
pub use frame::{Base, Element, Kit, Loss, Method, SeekableReader};
#[cfg(feature = "std")]
pub use huffman::{Huffman, HuffmanFormat};
#[cfg(feature = "std")]
pub use lzw::{Decoded, Lzw, LzwDecoder, LzwEncoder, LzwFormat};
#[cfg(feature = "std")]
pub use optimize::{Optimized, optimize};

#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../README.md")]
struct Readme;
