//! The data of a PDF or PostScript `LZWDecode` filter.

use crate::engine::lzw::{Dialect, Order, WhenFull, Widening};

/// A PDF stream's `EarlyChange` parameter. The stream itself does not record it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EarlyChange {
    /// `0`: codes widen as late as they can.
    Off,
    /// `1`: codes widen one code early, as in TIFF.
    #[default]
    On,
}

impl EarlyChange {
    pub(crate) fn dialect(self) -> Dialect {
        let widening = match self {
            Self::Off => Widening::WhenNeeded,
            Self::On => Widening::OneCodeEarly,
        };
        Dialect {
            order: Order::MsbFirst,
            widening,
            when_full: WhenFull::MustClear,
            ..Dialect::TWELVE_BIT
        }
    }
}

/// Whether `rest`, which follows an end code, is at most the line end that many PDF writers count as
/// part of the stream.
#[cfg(feature = "std")]
pub fn is_only_a_line_end(rest: &[u8]) -> bool {
    matches!(rest, b"" | b"\r" | b"\n" | b"\r\n")
}
