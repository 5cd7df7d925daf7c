//! The framing of a version 2 file: the file header, and the *records* (block headers and end mark).

use crate::base::error::BlockFault;
use crate::base::report::BlockKind;
use crate::engine::lanes::Layout;

pub const MAGIC: &[u8] = b"\x89KIT";
/// The magic and the version.
pub const FILE_HEADER_LEN: usize = MAGIC.len() + 1;
/// No block holds more plain bytes than this, or a longer payload.
pub const LARGEST_BLOCK: usize = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    One = 1,
    Two = 2,
}

impl Version {
    pub const ALL: [Self; 2] = [Self::One, Self::Two];

    /// The version, if `bytes` start with a file header that we know.
    pub fn of_file(bytes: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|version| bytes.starts_with(&version.file_header()))
    }

    pub fn file_header(self) -> [u8; FILE_HEADER_LEN] {
        [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], self as u8]
    }

    pub fn layout(self) -> Layout {
        match self {
            Self::One => Layout::V1,
            Self::Two => Layout::V2,
        }
    }

    /// The number added to each stored byte. It spoils the records of a `.kit` that is stored inside
    /// another, so that salvage cannot take them for records of the outer file.
    pub fn bias(self) -> u8 {
        match self {
            Self::One => 0,
            Self::Two => 1,
        }
    }
}

/// The number that says what a block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(pub u8);

impl Kind {
    /// The kinds that hold plain bytes, numbered from 1.
    pub const PLAIN: [BlockKind; 6] = [
        BlockKind::Stored,
        BlockKind::Run,
        BlockKind::Huffman,
        BlockKind::Lzw,
        BlockKind::Planes,
        BlockKind::Delta,
    ];
    /// The first of the kinds that a reader may skip.
    pub const INDEX: Self = Self(64);
    const END_MARK: u8 = 127;

    pub fn of(kind: BlockKind) -> Self {
        Self(1 + Self::PLAIN.iter().take_while(|&&other| other != kind).count() as u8)
    }

    /// The kind of data block that this number stands for in `version`, if any.
    pub fn known_in(self, version: Version) -> Option<BlockKind> {
        let kind = *Self::PLAIN.get(usize::from(self.0).checked_sub(1)?)?;
        let is_new = matches!(kind, BlockKind::Planes | BlockKind::Delta);
        (version != Version::One || !is_new).then_some(kind)
    }

    pub fn is_skippable(self) -> bool {
        self.0 >= Self::INDEX.0
    }
}

pub type Checksum = crc32fast::Hasher;

pub fn checksum(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

/// Chains a record to those before it, so that a block that is moved, or comes from another file,
/// is noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The CRC of the file's first record. Files that start with the same block share it.
    pub file_id: u32,
    /// The CRC of the record before.
    pub previous: u32,
}

impl Link {
    /// The link of the record that follows one with this `link` and `crc`.
    pub fn after(link: Option<Self>, crc: u32) -> Self {
        Self { file_id: link.map_or(crc, |link| link.file_id), previous: crc }
    }

    /// Whether this is the link of a file's second record.
    pub fn is_second(self) -> bool {
        self.previous == self.file_id
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub kind: Kind,
    pub plain_len: usize,
    pub payload_len: usize,
    /// The CRC-32 of the plain bytes, or of a skippable block's payload.
    pub checksum: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    Block(Header),
    End {
        /// The bytes from the start of the file to the end mark.
        file_len: u64,
        /// The bytes from the start of the top index block to the end mark, or 0.
        index_len: u64,
    },
}

/// A block's header or an end mark. Each has its own CRC and plain offset, so that it can be used
/// without reading anything before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    pub body: Body,
    /// The file's plain bytes before this record.
    pub plain_offset: u64,
    /// `None` in the short forms: the first block's header, and the end mark of a file with no second.
    pub link: Option<Link>,
}

impl Record {
    pub const SHORT_HEADER: usize = 15;
    pub const LONG_HEADER: usize = 31;
    pub const SHORT_END: usize = 11;
    pub const LONG_END: usize = 32;
    pub const LONGEST: usize = Self::LONG_END;
    const LONG: u8 = 0x80;
    const CRC_LEN: usize = 4;

    /// The length of the record that starts with `tag`.
    pub fn len_for(tag: u8) -> usize {
        match (tag & !Self::LONG == Kind::END_MARK, tag & Self::LONG != 0) {
            (false, false) => Self::SHORT_HEADER,
            (false, true) => Self::LONG_HEADER,
            (true, false) => Self::SHORT_END,
            (true, true) => Self::LONG_END,
        }
    }

    /// Whether `tag` is that of an end mark, or of a known kind of block with plain bytes.
    pub fn is_data_or_end(tag: u8) -> bool {
        let kind = Kind(tag & !Self::LONG);
        kind.known_in(Version::Two).is_some() || kind.0 == Kind::END_MARK
    }

    fn tag(&self) -> u8 {
        let kind = if let Body::Block(header) = self.body { header.kind.0 } else { Kind::END_MARK };
        if self.link.is_some() { kind | Self::LONG } else { kind }
    }

    pub fn len(&self) -> usize {
        Self::len_for(self.tag())
    }

    pub fn len_with_payload(&self) -> usize {
        self.len() + if let Body::Block(header) = self.body { header.payload_len } else { 0 }
    }

    /// The CRC that the record ends with.
    pub fn crc(&self) -> u32 {
        self.write(&mut [0; Self::LONGEST])
    }

    /// The ID of the record's file. A short end mark has none, and gives a number that matches no ID.
    pub fn file_id(&self) -> u32 {
        self.link.map_or_else(|| self.crc(), |link| link.file_id)
    }

    /// The record that `bytes` start with, and its CRC.
    pub fn parse(bytes: &[u8]) -> Result<(Self, u32), BlockFault> {
        let tag = *bytes.first().ok_or(BlockFault::Truncated)?;
        let bytes = bytes.get(..Self::len_for(tag)).ok_or(BlockFault::Truncated)?;
        let (covered, stated) = bytes.split_at(bytes.len() - Self::CRC_LEN);
        let crc = record_crc(covered);
        if stated != crc.to_le_bytes() {
            return Err(BlockFault::Checksum);
        }
        let mut fields = &covered[1..];
        let mut take = |len| number(fields.split_off(..len).unwrap_or_default());
        let (kind, is_long) = (Kind(tag & !Self::LONG), tag & Self::LONG != 0);
        let body = if kind.0 != Kind::END_MARK {
            let (plain_len, payload_len) = (take(3) as usize, take(3) as usize);
            if plain_len.max(payload_len) > LARGEST_BLOCK {
                return Err(BlockFault::Size(plain_len.max(payload_len) as u64));
            } else if kind.is_skippable() != (plain_len == 0) {
                return Err(BlockFault::Size(plain_len as u64));
            }
            Body::Block(Header { kind, plain_len, payload_len, checksum: take(4) as u32 })
        } else if is_long {
            Body::End { file_len: take(8), index_len: take(3) }
        } else {
            Body::End { file_len: take(3), index_len: 0 }
        };
        let plain_offset = take(Self::offset_len(body, is_long));
        let link = is_long.then(|| Link { file_id: take(4) as u32, previous: take(4) as u32 });
        Ok((Self { body, plain_offset, link }, crc))
    }

    /// Writes the record at the start of `output`, and returns its CRC.
    pub fn write(&self, output: &mut [u8]) -> u32 {
        let (covered, stated) = output[..self.len()].split_at_mut(self.len() - Self::CRC_LEN);
        let mut filled = 0;
        let mut put = |value: u64, len| {
            covered[filled..][..len].copy_from_slice(&value.to_le_bytes()[..len]);
            filled += len;
        };
        put(self.tag().into(), 1);
        match self.body {
            Body::Block(header) => {
                put(header.plain_len as u64, 3);
                put(header.payload_len as u64, 3);
                put(header.checksum.into(), 4);
            }
            Body::End { file_len, index_len } if self.link.is_some() => {
                put(file_len, 8);
                put(index_len, 3);
            }
            Body::End { file_len, .. } => put(file_len, 3),
        }
        put(self.plain_offset, Self::offset_len(self.body, self.link.is_some()));
        if let Some(link) = self.link {
            put(link.file_id.into(), 4);
            put(link.previous.into(), 4);
        }
        let crc = record_crc(covered);
        stated.copy_from_slice(&crc.to_le_bytes());
        crc
    }

    fn offset_len(body: Body, is_long: bool) -> usize {
        match body {
            _ if is_long => 8,
            Body::End { .. } => 3,
            Body::Block(_) => 0,
        }
    }
}

/// The top bit is always set, so no file ends in a zero byte. A reader that starts from the end can
/// therefore skip zero padding and stop exactly at the end mark.
fn record_crc(bytes: &[u8]) -> u32 {
    checksum(bytes) | 1 << 31
}

/// The little-endian number in up to eight bytes.
pub fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A length as three little-endian bytes.
pub fn three_bytes(len: usize) -> [u8; 3] {
    [len as u8, (len >> 8) as u8, (len >> 16) as u8]
}
