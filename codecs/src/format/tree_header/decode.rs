//! Decoding a file in any [`Layout`].

use super::{Header, Layout, MAX_HEADER_LEN, MAX_INT};
use crate::base::bits::{BitOrder, Lsb, Msb};
use crate::base::error::{Error, Field, Result, TreeFault};
use crate::base::options::Ties;
use crate::base::report::Context;
use crate::driver::huffman_stream::{Ending, Payload, StreamEnd};
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand, MAX_PIECE_LEN};
use crate::engine::huffman::{ByteTally, Link, Stop, Symbol, Tally};
use crate::engine::lzw::Order;
use crate::format::single_stream::{check_counts, describe, expect_end};

/// Reads the header, and then hands over to a decoder for what follows.
pub struct TreeHeaderDecoder {
    layout: &'static Layout,
    ties: Option<Ties>,
    body: Option<Box<dyn Decode>>,
}

impl TreeHeaderDecoder {
    pub fn new(layout: &'static Layout, ties: Option<Ties>) -> Self {
        Self { layout, ties, body: None }
    }

    fn start(&self, source: &mut dyn Source, context: &mut Context) -> Result<Box<dyn Decode>> {
        let head = source.peek_up_to(MAX_HEADER_LEN)?;
        let (header, head_len) = (self.layout.read_header(head, self.ties)?, head.len() as u64);
        let has_end_leaf = header.tree.leaves().any(|(symbol, _)| symbol == Symbol::End);
        if self.layout.has_end_symbol() && !has_end_leaf {
            return Err(Error::Tree { offset: header.bits / 8, fault: TreeFault::NoEndSymbol });
        }
        describe(&header.tree, context);
        if let Link::Leaf(Symbol::Byte(_)) | Link::Missing = header.tree.root {
            let run = Run::new(&header, head_len)?;
            source.consume(head_len as usize);
            context.report.bits = Some(0);
            return Ok(Box::new(run));
        }
        source.consume((header.bits / 8) as usize);
        Ok(match (self.layout.order, &header.counts) {
            (Order::LsbFirst, _) => Box::new(Codes::<Lsb, ()>::new(header)),
            (Order::MsbFirst, None) => Box::new(Codes::<Msb, ()>::new(header)),
            (Order::MsbFirst, Some(_)) => Box::new(Codes::<Msb, ByteTally>::new(header)),
        })
    }
}

impl Decode for TreeHeaderDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let body = match &mut self.body {
            Some(body) => body,
            None => self.body.insert(self.start(source, context)?),
        };
        body.advance(source, demand, context)
    }

    fn decoded(&self) -> &[u8] {
        self.body.as_ref().map_or(&[], |body| body.decoded())
    }
}

/// The body of a file whose tree has a branch.
struct Codes<O, T> {
    header: Header,
    payload: Payload<O, T>,
}

impl<O: BitOrder, T: Tally> Codes<O, T> {
    fn new(mut header: Header) -> Self {
        let end = match (header.plain_len, header.last_byte_bits) {
            (Some(len), _) => StreamEnd::AfterBytes(len),
            (_, Some(bits)) => StreamEnd::InLastByte(bits),
            _ => StreamEnd::Marked,
        };
        let mut payload = Payload::new(std::mem::take(&mut header.tree), header.bits / 8, u64::MAX);
        payload.set_bounds((header.bits % 8) as u32, end);
        Self { header, payload }
    }

    /// Checks that the codes ended as the header says they should.
    fn finish(&self, ending: Ending, source: &mut dyn Source) -> Result<()> {
        let Header { plain_len, last_byte_bits, ref counts, file_len, .. } = self.header;
        match (plain_len, last_byte_bits, ending.stop) {
            (Some(len), ..) if ending.bytes == len => {}
            (_, Some(_), Stop::Exhausted) | (_, _, Stop::EndSymbol) => {}
            (_, Some(_), _) => return Err(ending.mismatch()),
            _ => return Err(Error::Truncated { offset: source.offset() }),
        }
        if let Some(counts) = counts {
            check_counts(&self.payload.reader.histogram(), counts, u64::ne)?;
        }
        // The last code may have ended inside a byte, which has not been consumed yet.
        let end = self.header.bits / 8 + ending.bits.div_ceil(8);
        let rest = end.saturating_sub(source.offset()) as usize;
        source.peek_exact(rest)?;
        source.consume(rest);
        file_len.map_or(Ok(()), |stated| Error::check_stated(Field::FileLength, stated, end))
    }
}

impl<O: BitOrder + Send + Sync, T: Tally + Send + Sync> Decode for Codes<O, T> {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let Some(ending) = self.payload.advance(source, demand)? else { return Ok(true) };
        self.finish(ending, source)?;
        context.report.bits = Some(ending.bits - self.header.bits % 8);
        expect_end(source, context).map(|()| false)
    }

    fn decoded(&self) -> &[u8] {
        self.payload.decoded()
    }
}

/// The body of a file whose tree is one byte's leaf. Its code is empty, so the header says it all.
struct Run {
    piece: Vec<u8>,
    left: u64,
}

impl Run {
    /// The file must end with its header. Otherwise any data whose first bit is 1 would be an
    /// `algs4` file, and decode to gigabytes.
    fn new(header: &Header, file_len: u64) -> Result<Self> {
        let (left, end) = (header.plain_len.unwrap_or(0), header.bits.div_ceil(8));
        if file_len > end {
            return Err(Error::TreeMismatch { offset: header.bits / 8 });
        }
        Error::check_stated(Field::FileLength, header.file_len.unwrap_or(end), end)?;
        match header.tree.root {
            Link::Leaf(Symbol::Byte(byte)) if left <= MAX_INT => {
                Ok(Self { piece: vec![byte; MAX_PIECE_LEN.min(left as usize)], left })
            }
            _ if left == 0 => Ok(Self { piece: Vec::new(), left }),
            _ => Err(Error::invalid(16, Field::Length, left)),
        }
    }
}

impl Decode for Run {
    fn advance(&mut self, _: &mut dyn Source, _: Demand, _: &mut Context) -> Result<bool> {
        self.piece.truncate(self.left as usize);
        self.left -= self.piece.len() as u64;
        Ok(!self.piece.is_empty())
    }

    fn decoded(&self) -> &[u8] {
        &self.piece
    }
}
