//! The header of a version 1 block, which is only ever read.

use super::header::{Kind, LARGEST_BLOCK, Version, number};

/// The end mark has the same shape, with the total of the plain lengths in place of the two lengths.
#[derive(Clone, Copy)]
pub struct Header([u8; Self::LEN]);

impl Header {
    pub const LEN: usize = 13;
    /// The bytes before the checksum.
    const CHECKED: usize = Self::LEN - 4;

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        bytes.first_chunk().copied().map(Self)
    }

    pub fn kind(self) -> Kind {
        Kind(self.0[0])
    }

    /// The file's plain length, if this is the end mark.
    pub fn total(self) -> Option<u64> {
        (self.0[0] == 0).then(|| number(&self.0[1..Self::CHECKED]))
    }

    pub fn plain_len(self) -> usize {
        number(&self.0[1..5]) as usize
    }

    pub fn payload_len(self) -> usize {
        number(&self.0[5..Self::CHECKED]) as usize
    }

    /// A length that no block may have, if this states one.
    pub fn oversize(self) -> Option<usize> {
        let size = self.plain_len().max(self.payload_len());
        (self.total().is_none() && size > LARGEST_BLOCK).then_some(size)
    }

    pub fn checksum(self) -> u32 {
        number(&self.0[Self::CHECKED..]) as u32
    }

    /// Whether the checksum is right. Each one carries on from the `previous`, so a block is valid
    /// only in its own place.
    pub fn follows(self, previous: u32, payload: &[u8]) -> bool {
        let fields = crc32c::crc32c_append(previous, &self.0[..Self::CHECKED]);
        crc32c::crc32c_append(fields, payload) == self.checksum()
    }
}

/// What the first block's checksum carries on from.
pub fn first_checksum() -> u32 {
    crc32c::crc32c(&Version::One.file_header())
}
