//! Decoding one block's payload, and verifying the result.

use super::delta::block::Reference;
use super::delta::{self, Base, BaseReader};
use super::header::{Header, Link, Version, checksum};
use super::span::stored_shape;
use super::{lzw_block, planes_block, v1};
use crate::base::error::{BlockFault, Error, Field, Result};
use crate::base::report::BlockKind;
use crate::engine::lanes::{Form, Malformed, Upcoming};
use crate::engine::lzw::Expander;
use crate::engine::planes;

/// Where a block or an end mark stands in the input.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub offset: u64,
    /// The plain bytes before it, in all the joined files.
    pub plain_offset: u64,
    /// How many blocks come before it. `None` if we seeked past some without counting them.
    pub blocks: Option<u64>,
}

impl Place {
    pub fn error(self, fault: BlockFault) -> Error {
        Error::Block { block: self.number(), offset: self.offset, fault, input_len: None }
    }

    /// The error for an input that ends `available` bytes after this place.
    pub fn cut_short(self, available: usize) -> Error {
        let (fault, input_len) = (BlockFault::Truncated, Some(self.offset + available as u64));
        Error::Block { block: self.number(), offset: self.offset, fault, input_len }
    }

    fn number(self) -> u64 {
        self.blocks.map_or(0, |before| before + 1)
    }
}

#[derive(Clone, Copy)]
pub enum Framing {
    /// The checksum is of the stored bytes, and carries on from `previous`.
    V1 { header: v1::Header, previous: u32 },
    /// The checksum is of the plain bytes. The next record must have the link `next`.
    V2 { next: Link },
}

#[derive(Clone, Copy)]
pub struct Block {
    pub header: Header,
    pub header_len: usize,
    pub framing: Framing,
    pub place: Place,
}

/// Buffers that one thread reuses from block to block.
#[derive(Default)]
pub struct PayloadDecoder {
    expander: Expander,
    planes: Vec<u8>,
    delta: delta::block::Decoder,
    base: Option<BaseReader>,
}

impl Block {
    /// The stored length, header included.
    pub fn len(&self) -> usize {
        self.header_len + self.header.payload_len
    }

    pub fn plain_end(&self) -> u64 {
        self.place.plain_offset.saturating_add(self.header.plain_len as u64)
    }

    pub fn version(&self) -> Version {
        match self.framing {
            Framing::V1 { .. } => Version::One,
            Framing::V2 { .. } => Version::Two,
        }
    }

    pub fn is_delta(&self) -> bool {
        self.header.kind.known_in(self.version()) == Some(BlockKind::Delta)
    }

    pub fn is_skippable(&self) -> bool {
        self.version() == Version::Two && self.header.kind.is_skippable()
    }

    /// The payload of the block that `bytes` start with. Where the checksum covers the stored bytes
    /// (version 1, and skippable blocks), it is verified here.
    pub fn payload<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8]> {
        let payload = bytes.get(self.header_len..self.len());
        let payload = payload.ok_or_else(|| self.place.cut_short(bytes.len()))?;
        let is_intact = match self.framing {
            Framing::V1 { header, previous } => header.follows(previous, payload),
            Framing::V2 { .. } => {
                !self.header.kind.is_skippable() || checksum(payload) == self.header.checksum
            }
        };
        if is_intact { Ok(payload) } else { Err(self.place.error(BlockFault::Checksum)) }
    }

    /// Decodes the block that `bytes` start with into `output`, which has its plain length. If that
    /// fails, `output` is zeroed, so that the caller never sees unverified bytes.
    pub fn decode(
        &self,
        bytes: &[u8],
        decoder: &mut PayloadDecoder,
        output: &mut [u8],
    ) -> Result<()> {
        let (payload, version, kind) = (self.payload(bytes)?, self.version(), self.header.kind);
        let decoded = match kind.known_in(version) {
            None if self.is_skippable() => return Ok(()),
            None => {
                let (offset, value) = (self.place.offset, kind.0);
                return Err(Error::NewerFormat { offset, field: Field::BlockKind, value });
            }
            Some(_) if output.is_empty() => return Err(self.place.error(BlockFault::Size(0))),
            Some(BlockKind::Delta) => {
                return self.decode_delta(payload, decoder, output).inspect_err(|_| output.fill(0));
            }
            Some(kind) => decoder.decode(version, kind, payload, output),
        };
        let fault = match (version, decoded) {
            (Version::One, Ok(_)) => return Ok(()),
            (Version::One, Err(Malformed)) => BlockFault::Malformed,
            (Version::Two, Ok(computed))
                if computed.unwrap_or_else(|| checksum(output)) == self.header.checksum =>
            {
                return Ok(());
            }
            (Version::Two, _) => BlockFault::Checksum,
        };
        output.fill(0);
        Err(self.place.error(fault))
    }

    /// Decodes and verifies a delta block. If that fails, finds out whether the base is to blame.
    fn decode_delta(
        &self,
        mut payload: &[u8],
        decoder: &mut PayloadDecoder,
        output: &mut [u8],
    ) -> Result<()> {
        let (offset, damage) = (self.place.offset, || self.place.error(BlockFault::Checksum));
        let reference =
            Reference::take(&mut payload, self.header.checksum).map_err(|_| damage())?;
        let base = decoder.base.as_mut().ok_or(Error::MissingBase { offset })?;
        let base = base.read(reference.offset, output.len())?;
        if base.len() < output.len() {
            Err(Error::WrongBase { offset })
        } else if decoder.delta.decode(payload, base, output) == Ok(self.header.checksum) {
            Ok(())
        } else if checksum(base) == reference.checksum {
            Err(damage())
        } else {
            Err(Error::WrongBase { offset })
        }
    }
}

impl PayloadDecoder {
    pub fn new(base: Option<&Base>) -> Self {
        Self { base: base.map(BaseReader::new), ..Self::default() }
    }

    /// Returns the checksum of `output`, if decoding has computed it already.
    fn decode(
        &mut self,
        version: Version,
        kind: BlockKind,
        payload: &[u8],
        output: &mut [u8],
    ) -> std::result::Result<Option<u32>, Malformed> {
        match kind {
            BlockKind::Stored if payload.len() != output.len() => return Err(Malformed),
            BlockKind::Stored => planes::join(stored_shape(version), &[payload], output),
            BlockKind::Run => {
                Form::Run.decode(version.layout(), payload, output, Upcoming::NOTHING)?
            }
            BlockKind::Huffman => {
                Form::Huffman.decode(version.layout(), payload, output, Upcoming::NOTHING)?
            }
            BlockKind::Lzw => {
                lzw_block::decode(version, payload, &mut self.expander, &mut self.planes, output)?;
            }
            BlockKind::Planes => {
                return planes_block::decode(payload, &mut self.planes, output).map(Some);
            }
            BlockKind::Delta => unreachable!("`Block::decode_delta` decodes these"),
        }
        Ok(None)
    }
}
