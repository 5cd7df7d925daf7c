//! One LZW strip or tile of a TIFF image.

use crate::engine::lzw::{Dialect, Order, WhenFull, Widening};
#[cfg(feature = "std")]
use {
    crate::base::error::Result,
    crate::base::report::{Context, Warning},
    crate::driver::source::Source,
};

pub const DIALECT: Dialect = Dialect {
    order: Order::MsbFirst,
    widening: Widening::OneCodeEarly,
    when_full: WhenFull::MustClear,
    ..Dialect::TWELVE_BIT
};

/// The dialect of the strip that starts with `head`, or `None` if more bytes are needed to tell.
///
/// Old-style strips are written low bit first, as GIF is. Their leading CLEAR is then a zero byte
/// followed by an odd one.
pub fn dialect_of(head: &[u8]) -> Option<Dialect> {
    match head {
        [] | [0] => None,
        [0, second, ..] if second % 2 == 1 => Some(Dialect::TWELVE_BIT),
        _ => Some(DIALECT),
    }
}

#[cfg(feature = "std")]
pub fn dialect_to_read(source: &mut dyn Source, context: &mut Context) -> Result<Dialect> {
    let dialect = dialect_of(source.peek(2)?).unwrap_or(DIALECT);
    if dialect != DIALECT {
        context.warn(Warning::OldStyleTiff)?;
    }
    Ok(dialect)
}
