//! Going from header to header, through any number of joined files of either version.

use super::block::{Block, Framing, Place};
use super::header::{Body, FILE_HEADER_LEN, Header, Link, MAGIC, Record, Version};
use super::v1;
use crate::base::error::{BlockFault, Error, Field, Result};
use crate::driver::source::Source;

/// What the next header must agree with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chain {
    /// The checksum so far.
    V1(u32),
    /// `None` before the first block.
    V2(Option<Link>),
}

/// The one of the joined files that the walker is in.
#[derive(Clone, Copy)]
pub struct File {
    /// Where its header is in the input.
    pub offset: u64,
    /// The plain bytes in the files before it.
    pub plain_offset: u64,
    pub chain: Chain,
}

/// Reads and checks headers, but no payloads. It is small, so a copy can serve as a bookmark.
#[derive(Clone, Copy)]
pub struct Walker {
    pub place: Place,
    /// `None` between files.
    pub file: Option<File>,
    /// The version of the latest file.
    pub version: Option<Version>,
}

impl Default for Walker {
    fn default() -> Self {
        Self::before_file(Place { blocks: Some(0), ..Place::default() })
    }
}

impl Walker {
    pub fn before_file(place: Place) -> Self {
        Self { place, file: None, version: None }
    }

    /// Finds the next block and leaves `source` at its header. `None` after the last end mark.
    pub fn next(&mut self, source: &mut dyn Source) -> Result<Option<Block>> {
        loop {
            self.place.offset = source.offset();
            if self.file.is_none() && self.place.offset > 0 && skip_padding(source)?.is_empty() {
                return Ok(None);
            } else if let Some(block) = self.next_in_file(source)? {
                return Ok(Some(block));
            }
        }
    }

    /// As [`Walker::next`], but gives `None` after each end mark.
    pub fn next_in_file(&mut self, source: &mut dyn Source) -> Result<Option<Block>> {
        let Some(file) = self.file else {
            return self.enter_file(source).and_then(|()| self.next_in_file(source));
        };
        self.place.offset = source.offset();
        let block = match file.chain {
            Chain::V1(previous) => self.read_v1(previous, source)?,
            Chain::V2(link) => self.read_v2(file, link, source)?,
        };
        self.file = self.file.filter(|_| block.is_some());
        Ok(block)
    }

    /// Steps over `block`. The caller must move the source past it too.
    pub fn pass(&mut self, block: &Block) {
        self.place = Place {
            offset: block.place.offset + block.len() as u64,
            plain_offset: block.plain_end(),
            blocks: block.place.blocks.map(|blocks| blocks + 1),
        };
        if let Some(file) = &mut self.file {
            file.chain = match block.framing {
                Framing::V1 { header, .. } => Chain::V1(header.checksum()),
                Framing::V2 { next } => Chain::V2(Some(next)),
            };
        }
    }

    /// The plain bytes so far in the current file.
    pub fn plain_in_file(&self) -> u64 {
        self.file.map_or(0, |file| self.place.plain_offset - file.plain_offset)
    }

    /// Reads a file header.
    pub fn enter_file(&mut self, source: &mut dyn Source) -> Result<()> {
        let offset = source.offset();
        if !MAGIC.starts_with(source.peek_up_to(MAGIC.len())?) {
            return Err(if offset == 0 {
                Error::WrongMagic
            } else {
                Error::TrailingData { offset }
            });
        }
        let header = source.peek_exact(FILE_HEADER_LEN)?;
        let version = Version::of_file(header).ok_or(Error::NewerFormat {
            offset: offset + MAGIC.len() as u64,
            field: Field::Version,
            value: header[MAGIC.len()],
        })?;
        source.consume(FILE_HEADER_LEN);
        let chain = match version {
            Version::One => Chain::V1(v1::first_checksum()),
            Version::Two => Chain::V2(None),
        };
        self.file = Some(File { offset, plain_offset: self.place.plain_offset, chain });
        self.version = Some(version);
        Ok(())
    }

    /// Checks the next header. If it is the end mark, consumes it and returns `None`.
    fn read_v2(
        &self,
        file: File,
        link: Option<Link>,
        source: &mut dyn Source,
    ) -> Result<Option<Block>> {
        let place = self.place;
        let len = source.peek(1)?.first().map_or(0, |&tag| Record::len_for(tag));
        let ahead = source.peek(len)?;
        let (record, crc) = Record::parse(ahead).map_err(|fault| match fault {
            BlockFault::Truncated => place.cut_short(ahead.len()),
            _ => place.error(fault),
        })?;
        let is_linked = match (record.body, link) {
            (Body::End { .. }, Some(link)) if record.link.is_none() => link.is_second(),
            _ => record.link == link,
        };
        if !is_linked || record.plain_offset != self.plain_in_file() {
            return Err(place.error(BlockFault::Checksum));
        }
        match record.body {
            Body::Block(header) => {
                let framing = Framing::V2 { next: Link::after(link, crc) };
                Ok(Some(Block { header, header_len: len, framing, place }))
            }
            Body::End { file_len, .. } if file_len == place.offset - file.offset => {
                source.consume(len);
                Ok(None)
            }
            Body::End { .. } => Err(place.error(BlockFault::Checksum)),
        }
    }

    /// Checks the next header. If it is the end mark, consumes it and returns `None`.
    fn read_v1(&self, previous: u32, source: &mut dyn Source) -> Result<Option<Block>> {
        let place = self.place;
        let ahead = source.peek(v1::Header::LEN)?;
        let stored = v1::Header::parse(ahead).ok_or_else(|| place.cut_short(ahead.len()))?;
        if let Some(size) = stored.oversize() {
            return Err(place.error(BlockFault::Size(size as u64)));
        }
        let Some(total) = stored.total() else {
            let header = Header {
                kind: stored.kind(),
                plain_len: stored.plain_len(),
                payload_len: stored.payload_len(),
                checksum: stored.checksum(),
            };
            let framing = Framing::V1 { header: stored, previous };
            return Ok(Some(Block { header, header_len: v1::Header::LEN, framing, place }));
        };
        if !stored.follows(previous, &[]) {
            return Err(place.error(BlockFault::Checksum));
        } else if total != self.plain_in_file() {
            return Err(Error::LengthMismatch { expected: total, found: self.plain_in_file() });
        }
        source.consume(v1::Header::LEN);
        Ok(None)
    }
}

/// Skips the zero padding that tar and tape drives add, and returns the bytes that follow.
pub fn skip_padding(source: &mut dyn Source) -> Result<&[u8]> {
    loop {
        match source.peek(1)?.iter().take_while(|&&byte| byte == 0).count() {
            0 => return source.peek(1),
            zeros => source.consume(zeros),
        }
    }
}
