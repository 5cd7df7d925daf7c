//! Writing a file in any [`Layout`].

use std::io;

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter, Endianness, LittleEndian};

use super::{Layout, MAX_INT, Part};
use crate::base::bits::{Lsb, Msb};
use crate::base::error::{Error, Field, Result};
use crate::base::options::Ties;
use crate::base::report::Context;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{Code, Link, Tree};
use crate::engine::lzw::Order;
use crate::format::single_stream::Counted;

/// A number, and how many bits it is written in.
type Bits = (u64, u32);

impl Layout {
    pub fn compress(
        &self,
        ties: Option<Ties>,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        let input = Counted::read(source, u64::MAX)?;
        let tree = self.tree(&input.histogram, ties);
        let codebook = tree.codebook();
        let fields = |file_bits| self.fields(&tree, &input.histogram, file_bits);
        // Two fields depend on the file's length, but their widths do not.
        let header_bits: u64 = fields(0)?.iter().map(|&(_, width)| u64::from(width)).sum();
        let fields = fields(header_bits + codebook.cost(&input.histogram))?;
        let (bytes, last_bits) = match self.order {
            Order::MsbFirst => pack(&fields, BigEndian),
            Order::LsbFirst => pack(&fields, LittleEndian),
        }
        .map_err(Error::Write)?;
        sink.write(&bytes)?;
        match self.order {
            _ if matches!(tree.root, Link::Leaf(_) | Link::Missing) && !self.has_end_symbol() => {
                context.report.bits = Some(0);
                Ok(())
            }
            Order::MsbFirst => input.encode_after::<Msb>(last_bits, &codebook, sink, context),
            Order::LsbFirst => input.encode_after::<Lsb>(last_bits, &codebook, sink, context),
        }
    }

    fn fields(&self, tree: &Tree, histogram: &Histogram, file_bits: u64) -> Result<Vec<Bits>> {
        let nodes = || tree.preorder().map(|(link, _)| link).filter(|&link| link != Link::Missing);
        let symbols = || tree.leaves().map(|(symbol, _)| u64::from(symbol.number()));
        let tree_bits = (nodes().count() + symbols().count() * self.symbol_bits() as usize) as u64;
        let mut fields = Vec::new();
        for part in self.parts {
            match *part {
                Part::Magic(magics) => {
                    fields.extend(magics[0].iter().map(|&byte| (byte.into(), 8)))
                }
                Part::Tree => nodes().for_each(|node| match node {
                    Link::Leaf(symbol) => {
                        fields.extend([(1, 1), (symbol.number().into(), self.symbol_bits())]);
                    }
                    _ => fields.push((0, 1)),
                }),
                Part::Leaves => {
                    fields.push((symbols().count() as u64 - 1, 8));
                    fields.extend(symbols().map(|symbol| (symbol, 8)));
                }
                Part::Shape => {
                    fields.extend(nodes().map(|node| (matches!(node, Link::Branch(_)).into(), 1)));
                }
                Part::Counts => {
                    for &count in &histogram.0 {
                        fields.push(java_int(Field::Count, count)?);
                    }
                }
                Part::TreeBits => fields.push((tree_bits, 32)),
                Part::TreeBytes => fields.push((tree_bits.div_ceil(8), 64)),
                Part::PlainLen(32) => fields.push(java_int(Field::Length, histogram.total())?),
                Part::PlainLen(width) => fields.push((histogram.total(), width)),
                Part::FileLen => fields.push((file_bits.div_ceil(8), 64)),
                Part::LastByteBits => fields.push((8 - file_bits.wrapping_neg() % 8, 8)),
                Part::Padding => {
                    let written: u32 = fields.iter().map(|&(_, width)| width).sum();
                    fields.push((0, written.wrapping_neg() % 8));
                }
            }
        }
        Ok(fields)
    }
}

fn java_int(field: Field, value: u64) -> Result<Bits> {
    if value > MAX_INT {
        return Err(Error::TooLarge { field, value, limit: MAX_INT });
    }
    Ok((value, 32))
}

/// The whole bytes that `fields` make, and the bits left over, which share a byte with the codes.
fn pack<E: Endianness + Copy>(fields: &[Bits], order: E) -> io::Result<(Vec<u8>, Code)> {
    let mut writer = BitWriter::endian(Vec::new(), order);
    for &(value, width) in fields {
        writer.write_var(width, value)?;
    }
    let left_over = fields.iter().map(|&(_, width)| width).sum::<u32>() % 8;
    writer.byte_align()?;
    let mut bytes = writer.into_writer();
    let last = bytes.split_off(bytes.len() - usize::from(left_over > 0));
    let mut reader = BitReader::endian(&last[..], order);
    let last_bits = (0..left_over)
        .try_fold(Code::default(), |code, _| reader.read_bit().map(|bit| code.then(bit)))?;
    Ok((bytes, last_bits))
}
