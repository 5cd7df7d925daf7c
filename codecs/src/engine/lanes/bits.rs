//! Short bit strings, high bit first and filled to a byte with zeros.

use super::Malformed;
use crate::base::bits::{BitOrder, BitWriter, Msb, Spare};

pub type Writer<'a> = BitWriter<'a, Msb>;

/// Returns how many bytes `write` made. `buffer` needs [`Writer::SLACK`] more.
#[inline(always)]
pub fn write_to(buffer: &mut [u8], write: impl FnOnce(&mut Writer)) -> usize {
    let mut writer = Writer::resume(buffer, Spare::default());
    write(&mut writer);
    writer.align();
    writer.pause().0
}

/// Reads zeros beyond the end; [`finish`](Self::finish) tells if it did.
pub struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next 56 bits at least, at the top.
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

    /// Checks the fill, and returns the bytes after it.
    pub fn align(self) -> Result<&'a [u8], Malformed> {
        let fill = self.position.wrapping_neg() as u32 % 8;
        let rest = self.bytes.get(self.position.div_ceil(8)..);
        rest.filter(|_| self.peek().leading_zeros() >= fill).ok_or(Malformed)
    }

    /// Checks that just the fill is left.
    pub fn finish(self) -> Result<(), Malformed> {
        self.align()?.is_empty().then_some(()).ok_or(Malformed)
    }
}
