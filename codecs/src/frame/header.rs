//! The fixed parts of a `.kit` file.

use crate::base::report::BlockKind;

pub const MAGIC: &[u8] = b"\x89KIT";
pub const VERSION: u8 = 1;
/// The magic and the version.
pub const FILE_HEADER: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];
/// No block holds more plain bytes than this, or more stored ones.
pub const LARGEST_BLOCK: usize = 4 << 20;

const END_MARK: u8 = 0;
pub const KINDS: [BlockKind; 4] =
    [BlockKind::Stored, BlockKind::Run, BlockKind::Huffman, BlockKind::Lzw];

pub fn kind_byte(kind: BlockKind) -> u8 {
    match kind {
        BlockKind::Stored => 1,
        BlockKind::Run => 2,
        BlockKind::Huffman => 3,
        BlockKind::Lzw => 4,
    }
}

pub fn kind_of(byte: u8) -> Option<BlockKind> {
    KINDS.into_iter().find(|&kind| kind_byte(kind) == byte)
}

/// What comes before each block's payload. The end mark has the same shape, with the total of the
/// plain lengths in place of the two lengths.
#[derive(Clone, Copy)]
pub struct Header {
    pub kind: u8,
    sizes: u64,
    pub checksum: u32,
}

impl Header {
    pub const LEN: usize = 13;
    const CHECKED: usize = Self::LEN - 4;

    pub fn block(kind: BlockKind, plain_len: usize, stored_len: usize) -> Self {
        let sizes = plain_len as u64 | (stored_len as u64) << 32;
        Self { kind: kind_byte(kind), sizes, checksum: 0 }
    }

    pub fn end_mark(total: u64) -> Self {
        Self { kind: END_MARK, sizes: total, checksum: 0 }
    }

    /// `bytes` must start with a whole header.
    pub fn parse(bytes: &[u8]) -> Self {
        let sizes = u64::from_le_bytes(bytes[1..Self::CHECKED].try_into().unwrap());
        let checksum = u32::from_le_bytes(bytes[Self::CHECKED..Self::LEN].try_into().unwrap());
        Self { kind: bytes[0], sizes, checksum }
    }

    pub fn to_bytes(self) -> [u8; Self::LEN] {
        let mut bytes = [self.kind; Self::LEN];
        bytes[1..Self::CHECKED].copy_from_slice(&self.sizes.to_le_bytes());
        bytes[Self::CHECKED..].copy_from_slice(&self.checksum.to_le_bytes());
        bytes
    }

    /// The file's plain length, if this is the end mark.
    pub fn total(self) -> Option<u64> {
        (self.kind == END_MARK).then_some(self.sizes)
    }

    pub fn plain_len(self) -> usize {
        self.sizes as u32 as usize
    }

    pub fn stored_len(self) -> usize {
        (self.sizes >> 32) as usize
    }

    /// Each checksum carries on from the one before, so a block is valid only in its own place.
    pub fn checksum_after(self, previous: u32, payload: &[u8]) -> u32 {
        let header = crc32c::crc32c_append(previous, &self.to_bytes()[..Self::CHECKED]);
        crc32c::crc32c_append(header, payload)
    }
}

/// What the first block's checksum carries on from.
pub fn first_checksum() -> u32 {
    crc32c::crc32c(&FILE_HEADER)
}
