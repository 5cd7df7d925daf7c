//! One LZW strip or tile of a TIFF image.

use crate::base::error::Result;
use crate::base::report::{Context, Warning};
use crate::driver::source::Source;
use crate::engine::lzw::{Dialect, Order, WhenFull, Widening};

pub const DIALECT: Dialect = Dialect {
    order: Order::MsbFirst,
    widening: Widening::OneCodeEarly,
    when_full: WhenFull::MustClear,
    ..Dialect::TWELVE_BIT
};

/// Old-style strips are packed as GIF is. The leading CLEAR gives them away: low bit first, it is a
/// zero byte and then an odd one.
pub fn dialect_to_read(source: &mut dyn Source, context: &mut Context) -> Result<Dialect> {
    match source.peek(2)? {
        [0, second, ..] if second % 2 == 1 => {
            context.warn(Warning::OldStyleTiff)?;
            Ok(Dialect::TWELVE_BIT)
        }
        _ => Ok(DIALECT),
    }
}
