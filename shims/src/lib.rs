//! The interface of the `weezl` crate over kit's LZW engine. It is written apart from weezl, and is
//! meant for `[patch.crates-io]`: `docs/weezl.md` in kit has the recipe, and all that differs.
//!
//! ```
//! use weezl::{BitOrder, decode::Decoder, encode::Encoder};
//!
//! let stream = Encoder::new(BitOrder::Lsb, 8).encode(b"to be or not to be")?;
//! assert_eq!(Decoder::new(BitOrder::Lsb, 8).decode(&stream)?, b"to be or not to be");
//! # Ok::<(), weezl::LzwError>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[macro_use]
mod adapters;
pub mod decode;
pub mod encode;
mod outcome;
mod run;
#[cfg(feature = "std")]
mod stream;

use codecs::EarlyChange;
use codecs::resumable::{self, Format};

#[cfg(feature = "std")]
pub use outcome::StreamResult;
pub use outcome::{BufferResult, LzwError, LzwStatus};

/// Which bit of a byte comes first.
#[derive(Clone, Copy, Debug)]
pub enum BitOrder {
    /// The highest, as in TIFF and PDF.
    Msb,
    /// The lowest, as in GIF.
    Lsb,
}

/// Panics where weezl does: if `size` is below `least` or above 12.
#[track_caller]
fn format(order: BitOrder, size: u8, least: u8, early_change: EarlyChange) -> Format {
    assert!((least..=12).contains(&size), "the code size must be from {least} to 12, not {size}");
    let order = match order {
        BitOrder::Msb => resumable::BitOrder::MsbFirst,
        BitOrder::Lsb => resumable::BitOrder::LsbFirst,
    };
    Format::Custom { order, min_code_size: size, early_change }
}
