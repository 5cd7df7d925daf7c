//! Connects the encoder and decoder of a single Huffman stream to a source and a sink.

use super::sink::Sink;
use super::source::Source;
use super::stream::Demand;
use crate::base::bits::BitOrder;
use crate::base::buffer::grown;
use crate::base::error::{Error, Result};
use crate::engine::huffman::{
    Code, Progress, Stop, SymbolReader, SymbolWriter, Tally, Tree, best_room,
};

/// With less output than this, the decoder may have no room for several cursors.
const MIN_ROOM_IN_SLICE: usize = 64 << 10;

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
    /// The total length of the complete codes that were read.
    pub bits: u64,
    /// The offset of the byte that holds the next bit.
    pub offset: u64,
}

impl Ending {
    /// The error for a stream that should have ended another way.
    pub fn mismatch(self) -> Error {
        Error::TreeMismatch { offset: self.offset }
    }
}

/// How a decoder knows that it has read the last code.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum StreamEnd {
    /// By the end symbol, the end of the input, or the number of bits.
    #[default]
    Marked,
    /// It has decoded this many bytes.
    AfterBytes(u64),
    /// It has read this many bits of the input's last byte.
    InLastByte(u8),
}

/// Decodes the Huffman codes that follow a header.
pub struct Payload<O, T = ()> {
    pub reader: SymbolReader<O, T>,
    offset: u64,
    end: StreamEnd,
    likely_bits: u64,
    written: u64,
    ending: Option<Ending>,
    /// `buffer[..buffered]` is the latest output, unless that went to a sink.
    buffer: Vec<u8>,
    buffered: usize,
}

impl<O: BitOrder, T: Tally> Payload<O, T> {
    /// For codes that start at `offset`, and end with the end symbol, the input or `max_bits`.
    pub fn new(tree: Tree, offset: u64, max_bits: u64) -> Self {
        let reader = SymbolReader::new(tree, max_bits);
        let (end, written, ending, buffer, buffered) = Default::default();
        Self { reader, offset, end, likely_bits: max_bits, written, ending, buffer, buffered }
    }

    /// Starts the codes `first_bit` bits into the first byte, and ends them as `end` says.
    pub fn set_bounds(&mut self, first_bit: u32, end: StreamEnd) {
        self.reader.skip(first_bit);
        self.end = end;
    }

    pub fn decoded(&self) -> &[u8] {
        &self.buffer[..self.buffered]
    }

    /// Sizes the output buffer for this many bits, rather than for all the input that follows.
    pub fn expect_bits(&mut self, likely_bits: u64) {
        self.likely_bits = likely_bits;
    }

    /// Decodes some more, or returns how the stream ended if an earlier call reached its end.
    /// A byte of `source` is consumed as soon as any of its bits is used.
    pub fn advance(&mut self, source: &mut dyn Source, demand: Demand) -> Result<Option<Ending>> {
        self.buffered = 0;
        let bytes_left = match self.end {
            StreamEnd::AfterBytes(len) => len - self.written,
            _ => u64::MAX,
        };
        if self.ending.is_some() {
            return Ok(self.ending);
        } else if bytes_left == 0 {
            return Ok(Some(self.ending(Stop::Exhausted)));
        }
        let input = self.next_input(source)?;
        let is_last = input.is_empty() || self.reader.bits_left() == 0;
        let bits = self.likely_bits.max(self.reader.whole_bits()).min(8 * input.len() as u64);
        let room = bytes_left.min(best_room(bits) as u64) as usize;
        let mut progress = Progress::default();
        let mut decode = |output: &mut [u8]| {
            progress = self.reader.decode(input, output);
            progress.written
        };
        match demand {
            Demand::All(sink) => {
                // Near the end of a slice, make do with what is left, which saves a buffer and a copy.
                let in_slice = sink.slice_room().filter(|&len| len >= MIN_ROOM_IN_SLICE);
                sink.fill(room.min(in_slice.unwrap_or(room)), |output| Ok(decode(output)))?;
            }
            Demand::Bytes(_) => self.buffered = decode(grown(&mut self.buffer, room)),
        }
        source.consume(progress.read);
        self.written += progress.written as u64;
        self.ending = progress
            .stop
            .filter(|stop| is_last || matches!(stop, Stop::EndSymbol | Stop::DeadEnd))
            .map(|stop| self.ending(stop));
        Ok(None)
    }

    fn next_input<'a>(&mut self, source: &'a mut dyn Source) -> Result<&'a [u8]> {
        let StreamEnd::InLastByte(bits) = self.end else {
            return source.peek(self.reader.bits_left().min(1) as usize);
        };
        // A byte is held back until it is known whether another follows it.
        match source.peek(2)? {
            [all_but_last @ .., _] if !all_but_last.is_empty() => Ok(all_but_last),
            last => {
                self.reader.end_in_this_byte(bits);
                self.end = StreamEnd::Marked;
                Ok(last)
            }
        }
    }

    fn ending(&self, stop: Stop) -> Ending {
        let bits = self.reader.whole_bits();
        Ending { stop, bytes: self.written, bits, offset: self.offset + bits / 8 }
    }
}
