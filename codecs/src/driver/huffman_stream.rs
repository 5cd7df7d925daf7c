//! Feeding the coders of one Huffman stream.

use super::sink::Sink;
use super::source::Source;
use super::stream::Decode;
use crate::base::bits::BitOrder;
use crate::base::buffer::grown;
use crate::base::error::{Error, Result};
use crate::base::report::Context;
use crate::engine::huffman::{
    Code, Progress, Stop, SymbolReader, SymbolWriter, Tally, Tree, best_room,
};

/// Writes the codes of `bytes`.
pub fn write_codes(
    writer: &mut SymbolWriter<impl BitOrder>,
    mut bytes: &[u8],
    sink: &mut Sink,
) -> Result<()> {
    while !bytes.is_empty() {
        sink.fill(writer.best_room(bytes.len()), |room| {
            let (read, written) = writer
                .encode(bytes, room)
                .map_err(|(offset, byte)| Error::NoCode { offset, byte })?;
            bytes = &bytes[read..];
            Ok(written)
        })?;
    }
    Ok(())
}

/// Writes `last`, then zeros up to a whole byte.
pub fn write_last(writer: SymbolWriter<impl BitOrder>, last: Code, sink: &mut Sink) -> Result<()> {
    sink.fill(writer.best_room(1), |room| Ok(writer.finish(last, room)))
}

/// How and where a stream ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    pub stop: Stop,
    pub bytes: u64,
    /// The bits of all the whole codes read.
    pub bits: u64,
    /// The offset of the byte that holds the bit after them.
    pub offset: u64,
}

impl Ending {
    /// The error for a stream that should have ended another way.
    pub fn mismatch(self) -> Error {
        Error::TreeMismatch { offset: self.offset }
    }
}

/// Lends room for output.
pub trait Room {
    /// Lends `fill` exactly `size` bytes; it says how many of them are output.
    fn lend(&mut self, size: usize, fill: &mut dyn FnMut(&mut [u8]) -> usize) -> Result<()>;
}

impl Room for Sink<'_> {
    fn lend(&mut self, size: usize, fill: &mut dyn FnMut(&mut [u8]) -> usize) -> Result<()> {
        self.fill(size, |room| Ok(fill(room)))
    }
}

/// Keeps only the latest output.
#[derive(Default)]
pub struct Latest {
    buffer: Vec<u8>,
    len: usize,
}

impl Latest {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }
}

impl Room for Latest {
    fn lend(&mut self, size: usize, fill: &mut dyn FnMut(&mut [u8]) -> usize) -> Result<()> {
        self.len = fill(grown(&mut self.buffer, size));
        Ok(())
    }
}

/// The decoder of a format that is made of headers and [`Payload`]s.
pub trait DecodeInto: Send + Sync {
    /// As [`Decode::advance`], asking `room` once at most.
    fn advance(
        &mut self,
        source: &mut dyn Source,
        room: &mut dyn Room,
        context: &mut Context,
    ) -> Result<bool>;
}

impl Decode for (Box<dyn DecodeInto>, Latest) {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        _: usize,
        context: &mut Context,
    ) -> Result<bool> {
        let (decoder, latest) = self;
        latest.len = 0;
        decoder.advance(source, latest, context)
    }

    fn decoded(&self) -> &[u8] {
        self.1.bytes()
    }
}

/// The codes that follow a header, on their way from a source.
pub struct Payload<O, T = ()> {
    pub reader: SymbolReader<O, T>,
    offset: u64,
    likely_bits: u64,
    written: u64,
    ending: Option<Ending>,
}

impl<O: BitOrder, T: Tally> Payload<O, T> {
    /// For codes that start at `offset`, and end with the end symbol, the input or `most_bits`.
    pub fn new(tree: Tree, offset: u64, most_bits: u64) -> Self {
        let reader = SymbolReader::new(tree, most_bits);
        Self { reader, offset, likely_bits: most_bits, written: 0, ending: None }
    }

    /// Keeps a short stream, with much input after it, from paying for a long one's memory.
    pub fn expect_bits(&mut self, likely_bits: u64) {
        self.likely_bits = likely_bits;
    }

    /// Decodes some more, or says how the stream ended if an earlier call came to its end.
    /// Every byte of `source` that held a used bit is taken.
    pub fn advance(
        &mut self,
        source: &mut dyn Source,
        room: &mut dyn Room,
    ) -> Result<Option<Ending>> {
        if self.ending.is_some() {
            return Ok(self.ending);
        }
        let input = source.peek(self.reader.bits_left().min(1) as usize)?;
        let is_last = input.is_empty() || self.reader.bits_left() == 0;
        let bits = self.likely_bits.max(self.reader.whole_bits()).min(8 * input.len() as u64);
        let mut progress = Progress::default();
        room.lend(best_room(bits), &mut |output| {
            progress = self.reader.decode(input, output);
            progress.written
        })?;
        source.consume(progress.read);
        self.written += progress.written as u64;
        let (bits, bytes) = (self.reader.whole_bits(), self.written);
        self.ending = progress
            .stop
            .filter(|stop| is_last || matches!(stop, Stop::EndSymbol | Stop::DeadEnd))
            .map(|stop| Ending { stop, bytes, bits, offset: self.offset + bits / 8 });
        Ok(None)
    }
}
