//! The LZW stream of a GIF image, without its code-size byte and sub-block lengths.

use crate::base::error::{Error, Field, Result};
use crate::base::report::{Context, Warning};
use crate::engine::lzw::Dialect;

/// The byte that comes before a GIF image's data: the bits in a pixel value. The default is 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MinCodeSize(u8);

impl MinCodeSize {
    /// Fails unless `bits` is from 1 to 11. All of those are read; only 2 to 8 can be written.
    pub fn new(bits: u8) -> Result<Self> {
        Error::check_setting(Field::MinCodeSize, bits.into(), 1..=11).map(|()| Self(bits))
    }

    pub(crate) fn dialect_to_write(self) -> Result<Dialect> {
        Error::check_setting(Field::MinCodeSize, self.0.into(), 2..=8).map(|()| self.dialect())
    }

    pub(crate) fn dialect_to_read(self, context: &mut Context) -> Result<Dialect> {
        if self.dialect_to_write().is_err() {
            context.warn(Warning::UnusualCodeSize { bits: self.0 })?;
        }
        Ok(self.dialect())
    }

    fn dialect(self) -> Dialect {
        Dialect { literal_bits: self.0.into(), ..Dialect::TWELVE_BIT }
    }
}

impl Default for MinCodeSize {
    fn default() -> Self {
        Self(8)
    }
}
