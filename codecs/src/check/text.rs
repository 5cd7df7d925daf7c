//! The original, or what a buggy program reads in its place, with its byte counts.

use crate::base::error::{Error, Result};
use crate::engine::histogram::Histogram;

#[derive(Debug)]
pub struct Text {
    pub bytes: Vec<u8>,
    pub histogram: Histogram,
}

impl Text {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { histogram: Histogram::of(&bytes), bytes }
    }

    /// Fails at the first byte that has no code.
    pub fn require_codes(&self, has_code: impl Fn(u8) -> bool) -> Result<()> {
        let missing = self.histogram.present().filter(|&(byte, _)| !has_code(byte));
        let offsets = missing.filter_map(|(byte, _)| self.bytes.iter().position(|&b| b == byte));
        match offsets.min() {
            Some(offset) => Err(Error::NoCode { offset: offset as u64, byte: self.bytes[offset] }),
            None => Ok(()),
        }
    }
}
