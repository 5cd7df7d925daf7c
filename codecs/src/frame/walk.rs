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

#[derive(Clone, Copy)]
pub struct File {
    /// `None` after damage, which may have added or dropped bytes.
    pub offset: Option<u64>,
    pub plain_offset: u64,
    pub chain: Chain,
}

/// A place between blocks, with all that is needed to go on from it.
#[derive(Clone, Copy)]
pub struct Walker {
    pub place: Place,
    /// `None` between files.
    pub file: Option<File>,
    /// Of the latest file.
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

    /// The block that `source` then stands at, or `None` after the last end mark.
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

    /// Goes on to the end of `block`. It is for the caller to move the source there.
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

    /// The plain bytes so far in the present file.
    pub fn in_file(&self) -> u64 {
        self.file.map_or(0, |file| self.place.plain_offset - file.plain_offset)
    }

    fn enter_file(&mut self, source: &mut dyn Source) -> Result<()> {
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
        self.file =
            Some(File { offset: Some(offset), plain_offset: self.place.plain_offset, chain });
        self.version = Some(version);
        Ok(())
    }

    /// Takes the end mark and returns `None`, if that is what comes.
    fn read_v2(
        &self,
        file: File,
        link: Option<Link>,
        source: &mut dyn Source,
    ) -> Result<Option<Block>> {
        let place = self.place;
        let len = source.peek(1)?.first().map_or(0, |&tag| Record::len_for(tag));
        let (record, seal) =
            Record::parse(source.peek(len)?).map_err(|fault| place.error(fault))?;
        let is_linked = match (record.body, link) {
            (Body::End { .. }, Some(link)) if record.link.is_none() => link.previous == link.file,
            _ => record.link == link,
        };
        if !is_linked || record.plain_offset != self.in_file() {
            return Err(place.error(BlockFault::Checksum));
        }
        match record.body {
            Body::Block(header) => {
                let framing = Framing::V2 { next: Link::after(link, seal) };
                Ok(Some(Block { header, header_len: len, framing, place }))
            }
            Body::End { file_len, .. }
                if file.offset.is_none_or(|start| file_len == place.offset - start) =>
            {
                source.consume(len);
                Ok(None)
            }
            Body::End { .. } => Err(place.error(BlockFault::Checksum)),
        }
    }

    /// Takes the end mark and returns `None`, if that is what comes.
    fn read_v1(&self, previous: u32, source: &mut dyn Source) -> Result<Option<Block>> {
        let place = self.place;
        let stored = v1::Header::parse(source.peek(v1::Header::LEN)?);
        let stored = stored.ok_or_else(|| place.error(BlockFault::Truncated))?;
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
        } else if total != self.in_file() {
            return Err(Error::LengthMismatch { expected: total, found: self.in_file() });
        }
        source.consume(v1::Header::LEN);
        Ok(None)
    }
}

/// Takes the zeros with which tar and tapes fill their last record, and shows what follows.
fn skip_padding(source: &mut dyn Source) -> Result<&[u8]> {
    loop {
        match source.peek(1)?.iter().take_while(|&&byte| byte == 0).count() {
            0 => return source.peek(1),
            zeros => source.consume(zeros),
        }
    }
}
