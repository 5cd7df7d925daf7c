//! The two bit streams of a block: written from the end, read from the start, low bit first.
//!
//! A stream ends on a byte boundary, so its padding comes first: zeros, and then a 1.

use super::Malformed;
use crate::base::bits::{BitOrder, Lsb};

#[derive(Default)]
pub struct Backward<'a> {
    buffer: &'a mut [u8],
    /// The whole bytes written are those from here on.
    start: usize,
    /// The low `spare` bits, fewer than eight, come before them.
    bits: u64,
    spare: u32,
}

impl<'a> Backward<'a> {
    /// The room needed beyond the stream's length.
    pub const SLACK: usize = 8;

    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { start: buffer.len(), buffer, bits: 0, spare: 0 }
    }

    /// Puts a value of up to 56 bits before all that is written.
    #[inline(always)]
    pub fn prepend(&mut self, value: u64, count: u32) {
        self.bits = self.bits << count | value;
        let total = self.spare + count;
        let word = self.bits.wrapping_shl(total.wrapping_neg());
        self.buffer[self.start - 8..self.start].copy_from_slice(&word.to_le_bytes());
        self.start -= (total / 8) as usize;
        self.spare = total % 8;
    }

    pub fn finish(mut self) -> &'a [u8] {
        let padding = 7 - self.spare;
        self.prepend(1 << padding, padding + 1);
        &self.buffer[self.start..]
    }
}

/// Reads zeros beyond the end of `bytes`; the caller checks `position` when it is done.
pub struct Forward<'a> {
    pub bytes: &'a [u8],
    pub position: usize,
}

impl<'a> Forward<'a> {
    pub fn new(bytes: &'a [u8], start: usize) -> Result<Self, Malformed> {
        let first = bytes.get(start).filter(|&&byte| byte != 0).ok_or(Malformed)?;
        Ok(Self { bytes, position: 8 * start + first.trailing_zeros() as usize + 1 })
    }

    #[inline(always)]
    pub fn window(&self) -> u64 {
        Lsb::window(self.bytes, self.position)
    }

    pub fn take(&mut self, count: u32) -> u8 {
        let value = Lsb::front(self.window(), count);
        self.position += count as usize;
        value as u8
    }
}
