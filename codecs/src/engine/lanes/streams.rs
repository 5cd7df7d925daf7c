//! The two bit streams of a block: written from the end, read from the start, low bit first.
//!
//! A stream ends on a byte boundary, so its padding comes first: zeros, and then a 1.

use super::{MOST_LANES, Malformed};
use crate::base::bits::{BitOrder, Lsb};

pub struct Backward<'a> {
    pub buffer: &'a mut [u8],
    /// Where in `buffer` the first bit written so far is.
    pub position: usize,
    /// The 64 bits from there on.
    pub bits: u64,
}

impl<'a> Backward<'a> {
    /// The room needed beyond the stream's length: a store's width, and a whole row to spare.
    pub const SLACK: usize = 8 + MOST_LANES;

    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { position: 8 * (buffer.len() - 8), buffer, bits: 0 }
    }

    /// Puts a value of up to 56 bits before all that is written.
    #[inline(always)]
    pub fn prepend(&mut self, value: u64, count: u32) {
        self.bits = self.bits << count | value;
        self.position -= count as usize;
        let word = self.bits << (self.position % 8);
        self.buffer[self.position / 8..self.position / 8 + 8].copy_from_slice(&word.to_le_bytes());
    }

    pub fn finish(mut self) -> &'a [u8] {
        self.prepend(1, 1);
        &self.buffer[self.position / 8..self.buffer.len() - 8]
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
