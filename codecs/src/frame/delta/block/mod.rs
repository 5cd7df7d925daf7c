//! The delta block: the differences between numbers and those of the base, as planes.
//!
//! A plane may be sorted into groups. Each group, or each plane that is not sorted, is a *stream*,
//! which is coded as a plane of a planes block is, or else as gaps and values.

mod decode;
mod encode;

pub use decode::Decoder;
pub use encode::{Encoder, Pair};

use crate::base::buffer::grown;
use crate::engine::delta::CACHE_LINE;
use crate::engine::delta::groups::{MOST_GROUPS, SLACK};
use crate::engine::lanes::Malformed;
use crate::frame::header::{checksum, number};

/// The form of a stream of gaps and values. It follows the forms of a plane.
const SPARSE: u8 = 4;
/// The bytes that go through all the steps together, while they are in the level 1 cache.
const CHUNK_LEN: usize = 4 << 10;

/// The start of a payload, which says what the block was coded against.
#[derive(Clone, Copy)]
pub struct Reference {
    pub offset: u64,
    /// The CRC-32 of the base's bytes. The block's own checksum catches a wrong base too, so this
    /// is needed only to tell that from damage.
    pub checksum: u32,
}

impl Reference {
    const LEN: usize = 16;
    /// No base is so long, and a file cannot seek much further.
    const OFFSET_LIMIT: u64 = 1 << 62;

    /// It ends with a CRC of its own, so that damage to it is not blamed on the base.
    fn to_bytes(self, plain_checksum: u32) -> [u8; Self::LEN] {
        let mut bytes = [0; Self::LEN];
        bytes[..8].copy_from_slice(&self.offset.to_le_bytes());
        bytes[8..12].copy_from_slice(&self.checksum.to_le_bytes());
        bytes[12..].copy_from_slice(&plain_checksum.to_le_bytes());
        let crc = checksum(&bytes);
        bytes[12..].copy_from_slice(&crc.to_le_bytes());
        bytes
    }

    /// Reads it from the front of `payload`, and advances that.
    pub fn take(payload: &mut &[u8], plain_checksum: u32) -> Result<Self, Malformed> {
        let bytes = take(payload, Self::LEN)?;
        let found = Self { offset: number(&bytes[..8]), checksum: number(&bytes[8..12]) as u32 };
        let is_good = found.to_bytes(plain_checksum) == bytes && found.offset < Self::OFFSET_LIMIT;
        is_good.then_some(found).ok_or(Malformed)
    }
}

fn take<'a>(payload: &mut &'a [u8], len: usize) -> Result<&'a [u8], Malformed> {
    payload.split_off(..len).ok_or(Malformed)
}

/// The room for one plane of `count` bytes, sorted or not.
fn plane_room(count: usize) -> usize {
    count.next_multiple_of(CACHE_LINE) + MOST_GROUPS * SLACK
}

/// `len` bytes of `buffer` that start at a cache line, so that no vector straddles two.
fn aligned(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    let buffer = grown(buffer, len + CACHE_LINE);
    let start = buffer.as_ptr().addr().wrapping_neg() % CACHE_LINE;
    &mut buffer[start..][..len]
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Chunk([u8; CHUNK_LEN]);
