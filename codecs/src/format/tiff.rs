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

/// Old-style strips are written as GIF is. The leading CLEAR gives them away: low bit first, it is a
/// zero byte and then an odd one.
pub fn dialect_of(head: &[u8]) -> Dialect {
    match head {
        [0, second, ..] if second % 2 == 1 => Dialect::TWELVE_BIT,
        _ => DIALECT,
    }
}

#[cfg(feature = "std")]
pub fn dialect_to_read(source: &mut dyn Source, context: &mut Context) -> Result<Dialect> {
    let dialect = dialect_of(source.peek(2)?);
    if dialect != DIALECT {
        context.warn(Warning::OldStyleTiff)?;
    }
    Ok(dialect)
}
