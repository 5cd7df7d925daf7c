//! Feeding the coders of one Huffman stream.

use super::sink::Sink;
use super::source::Source;
use crate::base::bits::BitOrder;
use crate::base::buffer::grown;
use crate::base::error::{Error, Result};
use crate::engine::huffman::{Code, Stop, SymbolReader, SymbolWriter, Tally, Tree, best_room};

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

/// The codes that follow a header, on their way from a source.
pub struct Payload<O, T = ()> {
    pub reader: SymbolReader<O, T>,
    offset: u64,
    likely_bits: u64,
    ending: Option<Ending>,
    output: Vec<u8>,
    len: usize,
}

impl<O: BitOrder, T: Tally> Payload<O, T> {
    /// For codes that start at `offset`, and end with the end symbol, the input or `most_bits`.
    pub fn new(tree: Tree, offset: u64, most_bits: u64) -> Self {
        let reader = SymbolReader::new(tree, most_bits);
        Self { reader, offset, likely_bits: most_bits, ending: None, output: Vec::new(), len: 0 }
    }

    /// Keeps a short stream, with much input after it, from paying for a long one's memory.
    pub fn likely_bits(self, likely_bits: u64) -> Self {
        Self { likely_bits, ..self }
    }

    /// Decodes some more, or says how the stream ended once all its bytes have been handed out.
    /// Every byte of `source` that held a used bit is taken.
    pub fn advance(&mut self, source: &mut dyn Source) -> Result<Option<Ending>> {
        self.len = 0;
        if self.ending.is_some() {
            return Ok(self.ending);
        }
        let input = source.peek(self.reader.bits_left().min(1) as usize)?;
        let is_last = input.is_empty() || self.reader.bits_left() == 0;
        let bits = self.likely_bits.max(self.reader.whole_bits()).min(8 * input.len() as u64);
        let progress = self.reader.decode(input, grown(&mut self.output, best_room(bits)));
        source.consume(progress.read);
        self.len = progress.written;
        let bits = self.reader.whole_bits();
        self.ending = progress
            .stop
            .filter(|stop| is_last || matches!(stop, Stop::EndSymbol | Stop::DeadEnd))
            .map(|stop| Ending { stop, bits, offset: self.offset + bits / 8 });
        Ok(None)
    }

    /// What the last call to [`Payload::advance`] decoded.
    pub fn decoded(&self) -> &[u8] {
        &self.output[..self.len]
    }

    /// Decodes all the rest, and shows it to `visit` in pieces.
    pub fn for_each_piece(
        &mut self,
        source: &mut dyn Source,
        mut visit: impl FnMut(&[u8]),
    ) -> Result<Ending> {
        loop {
            match self.advance(source)? {
                Some(ending) => return Ok(ending),
                None => visit(self.decoded()),
            }
        }
    }
}
