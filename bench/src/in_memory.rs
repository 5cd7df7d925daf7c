//! Coders that work from one ready buffer into another.

use anyhow::{Result, ensure};
use codecs::resumable::{self, Format, Status};
use codecs::{Codec, Lzw, LzwDecoder, LzwEncoder};
use weezl::{BitOrder, LzwStatus};

use crate::contest::{Contestant, Entry};

pub trait Coder {
    /// Returns the compressed length.
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize>;
    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()>;
}

/// Codes the input in independent pieces of `piece` bytes, with one coder for them all.
pub fn entry<C: Coder + 'static>(piece: usize, make: impl Fn() -> Result<C> + 'static) -> Entry {
    Box::new(move |input| {
        let packed =
            input.chunks(piece).map(|piece| (vec![0; 2 * piece.len() + 8192], 0)).collect();
        Ok(Box::new(InPieces {
            coder: make()?,
            input,
            piece,
            packed,
            restored: vec![0; input.len()],
        }))
    })
}

struct InPieces<'a, C> {
    coder: C,
    input: &'a [u8],
    piece: usize,
    /// Each piece's buffer, and how much of it is used.
    packed: Vec<(Vec<u8>, usize)>,
    restored: Vec<u8>,
}

impl<C: Coder> Contestant for InPieces<'_, C> {
    fn encode(&mut self) -> Result<()> {
        for (piece, (buffer, len)) in self.input.chunks(self.piece).zip(&mut self.packed) {
            *len = self.coder.encode(piece, buffer)?;
        }
        Ok(())
    }

    fn decode(&mut self) -> Result<()> {
        let mut pieces = self.restored.chunks_mut(self.piece).zip(&self.packed);
        pieces.try_for_each(|(piece, (buffer, len))| self.coder.decode(&buffer[..*len], piece))
    }

    fn verify(&mut self) -> Result<usize> {
        self.encode()?;
        self.decode()?;
        ensure!(self.restored == self.input, "the round trip changed the data");
        Ok(self.packed.iter().map(|(_, len)| len).sum())
    }
}

pub struct Slices<C>(pub C);

impl<C: Codec> Coder for Slices<C> {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        Ok(self.0.compress_to_slice(input, output)?.bytes_written as usize)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        Ok(self.0.decompress_to_slice(input, output).map(drop)?)
    }
}

pub struct BlockCall;

impl Coder for BlockCall {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        Ok(codecs::block::compress(input, output)?)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        Ok(codecs::block::decompress(input, output).map(drop)?)
    }
}

pub struct Reused(LzwEncoder, LzwDecoder);

impl Reused {
    pub fn new(lzw: &Lzw) -> Result<Self> {
        Ok(Self(lzw.encoder()?, lzw.decoder()))
    }
}

impl Coder for Reused {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        output.clear();
        self.0.encode(input, output)?;
        Ok(output.len())
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        Ok(self.1.decode(input, output).map(drop)?)
    }
}

pub struct Weezl(weezl::encode::Encoder, weezl::decode::Decoder);

impl Weezl {
    pub fn gif() -> Result<Self> {
        Ok(Self(
            weezl::encode::Encoder::new(BitOrder::Lsb, 8),
            weezl::decode::Decoder::new(BitOrder::Lsb, 8),
        ))
    }

    pub fn tiff() -> Result<Self> {
        let encoder = weezl::encode::Encoder::with_tiff_size_switch(BitOrder::Msb, 8);
        Ok(Self(encoder, weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8)))
    }
}

/// Calls `step` with the bytes read and written so far until it is done, and returns those written.
fn drive(mut step: impl FnMut(usize, usize) -> weezl::BufferResult) -> Result<usize> {
    let (mut read, mut written) = (0, 0);
    loop {
        let result = step(read, written);
        (read, written) = (read + result.consumed_in, written + result.consumed_out);
        if !matches!(result.status?, LzwStatus::Ok) {
            return Ok(written);
        }
    }
}

impl Coder for Weezl {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        self.0.reset();
        self.0.finish();
        drive(|read, written| self.0.encode_bytes(&input[read..], &mut output[written..]))
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        self.1.reset();
        drive(|read, written| self.1.decode_bytes(&input[read..], &mut output[written..])).map(drop)
    }
}

/// What one call does: the bytes that it read and wrote, and whether the stream has ended.
type Call = (usize, usize, bool);

/// Feeds a decoder as image readers do: a sub-block in at a time, and a row out.
fn decode_in_rows(
    input: &[u8],
    output: &mut [u8],
    mut decode: impl FnMut(&[u8], &mut [u8]) -> Result<Call>,
) -> Result<()> {
    const SUB_BLOCK: usize = 255;
    const ROW: usize = 1024;
    let (mut sub_blocks, mut sub_block) = (input.chunks(SUB_BLOCK), &[][..]);
    for mut row in output.chunks_mut(ROW) {
        while !row.is_empty() {
            if sub_block.is_empty() {
                sub_block = sub_blocks.next().unwrap_or_default();
            }
            let (read, written, ended) = decode(sub_block, row)?;
            (sub_block, row) = (&sub_block[read..], &mut row[written..]);
            ensure!(row.is_empty() || read + written > 0 && !ended, "the stream is too short");
        }
    }
    Ok(())
}

pub struct Resumable(resumable::Encoder, resumable::Decoder);

impl Resumable {
    pub fn gif() -> Result<Self> {
        let gif = Format::Gif { min_code_size: 8 };
        Ok(Self(resumable::Encoder::new(gif)?, resumable::Decoder::new(gif)?))
    }
}

impl Coder for Resumable {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        self.0.reset();
        let written = self.0.encode(input, output)?.written;
        Ok(written + self.0.finish(&mut output[written..]).written)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        self.1.reset();
        decode_in_rows(input, output, |input, row| {
            let progress = self.1.decode(input, row)?;
            Ok((progress.read, progress.written, progress.status == Status::Ended))
        })
    }
}

pub struct WeezlInRows(pub Weezl);

impl Coder for WeezlInRows {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        self.0.encode(input, output)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        self.0.1.reset();
        decode_in_rows(input, output, |input, row| {
            let result = self.0.1.decode_bytes(input, row);
            Ok((result.consumed_in, result.consumed_out, matches!(result.status?, LzwStatus::Done)))
        })
    }
}
