//! Reading and writing short bit strings, high bit first, padded with zeros to a whole byte.

use super::Malformed;
use crate::base::bits::{BitOrder, BitWriter, Msb, Spare};

pub type Writer<'a> = BitWriter<'a, Msb>;

/// Runs `write`, pads, and returns the length in bytes. `buffer` needs [`Writer::SLACK`] extra bytes.
#[inline(always)]
pub fn write_to(buffer: &mut [u8], write: impl FnOnce(&mut Writer)) -> usize {
    let mut writer = Writer::resume(buffer, Spare::default());
    write(&mut writer);
    writer.align();
    writer.pause().0
}

/// Reads zeros past the end of its bytes. `align` and `finish` fail if that happened.
pub struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// At least the next 56 bits, at the top of a register.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        Msb::register(self.bytes, self.position)
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// Takes from 1 to 32 bits.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u32 {
        let value = Msb::front(self.peek(), count);
        self.skip(count);
        value as u32
    }

    pub fn has_more(&self) -> bool {
        self.position < 8 * self.bytes.len()
    }

    /// Checks that the padding up to the next byte is zeros, and returns the bytes after it.
    pub fn align(self) -> Result<&'a [u8], Malformed> {
        let padding = self.position.wrapping_neg() as u32 % 8;
        let rest = self.bytes.get(self.position.div_ceil(8)..);
        rest.filter(|_| self.peek().leading_zeros() >= padding).ok_or(Malformed)
    }

    /// Checks that only zero padding is left.
    pub fn finish(self) -> Result<(), Malformed> {
        self.align()?.is_empty().then_some(()).ok_or(Malformed)
    }
}
