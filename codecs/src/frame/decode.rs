//! Reading `.kit`. A block's checksum is verified before anything is decoded from it.

use super::header::{
    FILE_HEADER, Header, KINDS, LARGEST_BLOCK, MAGIC, VERSION, first_checksum, kind_of,
};
use super::{lzw_block, plain_block};
use crate::base::buffer::grown;
use crate::base::error::{BlockFault, Error, Field, Result};
use crate::base::report::{BlockKind, Context, Detail};
use crate::driver::pool::{self, Filled};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::Decode;

/// A block's header, and where it stands.
#[derive(Clone, Copy)]
struct Block {
    header: Header,
    previous_checksum: u32,
    place: Place,
}

#[derive(Clone, Copy)]
struct Place {
    number: u64,
    offset: u64,
}

impl Place {
    fn error(self, fault: BlockFault) -> Error {
        Error::Block { block: self.number, offset: self.offset, fault }
    }
}

impl Block {
    /// With its header.
    fn len(&self) -> usize {
        Header::LEN + self.header.stored_len()
    }

    /// Decodes the block that `bytes` start with into `output`, which has its plain length.
    fn decode(&self, bytes: &[u8], lzw: &mut lzw_block::Decoder, output: &mut [u8]) -> Result<()> {
        let Self { header, place, .. } = *self;
        let payload =
            bytes.get(Header::LEN..self.len()).ok_or(place.error(BlockFault::Truncated))?;
        if header.checksum_after(self.previous_checksum, payload) != header.checksum {
            return Err(place.error(BlockFault::Checksum));
        }
        let decoded = match kind_of(header.kind) {
            None => {
                let (offset, value) = (place.offset, header.kind);
                return Err(Error::NewerFormat { offset, field: Field::BlockKind, value });
            }
            Some(_) if output.is_empty() => return Err(place.error(BlockFault::Size(0))),
            Some(BlockKind::Lzw) => lzw.decode(payload, output),
            Some(kind) => plain_block::decode(kind, payload, output),
        };
        decoded.map_err(|_| {
            output.fill(0);
            place.error(BlockFault::Malformed)
        })
    }
}

/// Finds the blocks, through any number of files in a row.
#[derive(Default)]
struct Walker {
    /// Inside a file: the last checksum and the plain bytes so far.
    inside: Option<(u32, u64)>,
    blocks: u64,
    blocks_by_kind: [u64; KINDS.len()],
}

impl Walker {
    /// The block that `source` then stands at, or `None` after the last end mark.
    fn next(&mut self, source: &mut dyn Source) -> Result<Option<Block>> {
        loop {
            let Some((previous_checksum, total)) = self.inside else {
                if source.offset() > 0 && skip_padding(source)?.is_empty() {
                    return Ok(None);
                }
                read_file_header(source)?;
                self.inside = Some((first_checksum(), 0));
                continue;
            };
            let place = Place { number: self.blocks + 1, offset: source.offset() };
            let bytes = source.peek(Header::LEN)?.get(..Header::LEN);
            let header = Header::parse(bytes.ok_or(place.error(BlockFault::Truncated))?);
            let Some(stated_total) = header.total() else {
                return match header.plain_len().max(header.stored_len()) {
                    ..=LARGEST_BLOCK => Ok(Some(Block { header, previous_checksum, place })),
                    size => Err(place.error(BlockFault::Size(size as u64))),
                };
            };
            if header.checksum_after(previous_checksum, &[]) != header.checksum {
                return Err(place.error(BlockFault::Checksum));
            } else if stated_total != total {
                return Err(Error::LengthMismatch { expected: stated_total, found: total });
            }
            source.consume(Header::LEN);
            self.inside = None;
        }
    }

    /// Notes that `block` has been taken from the source.
    fn pass(&mut self, block: &Block) {
        let header = block.header;
        self.inside =
            self.inside.map(|(_, total)| (header.checksum, total + header.plain_len() as u64));
        self.blocks += 1;
        if let Some(index) = KINDS.iter().position(|&kind| Some(kind) == kind_of(header.kind)) {
            self.blocks_by_kind[index] += 1;
        }
    }

    /// Decodes the block that `source` stands at, and takes it.
    fn decode(
        &mut self,
        block: &Block,
        source: &mut dyn Source,
        lzw: &mut lzw_block::Decoder,
        output: &mut [u8],
    ) -> Result<usize> {
        block.decode(source.peek(block.len())?, lzw, output)?;
        source.consume(block.len());
        self.pass(block);
        Ok(output.len())
    }

    fn describe(&self, context: &mut Context) {
        context.note(Detail::Version(VERSION));
        for (kind, count) in KINDS.into_iter().zip(self.blocks_by_kind).filter(|&(_, n)| n > 0) {
            context.note(Detail::Blocks(kind, count));
        }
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

fn read_file_header(source: &mut dyn Source) -> Result<()> {
    let offset = source.offset();
    if !MAGIC.starts_with(source.peek_up_to(MAGIC.len())?) {
        return Err(if offset == 0 { Error::WrongMagic } else { Error::TrailingData { offset } });
    }
    let value = source.peek_exact(FILE_HEADER.len())?[MAGIC.len()];
    if value != VERSION {
        return Err(Error::NewerFormat {
            offset: offset + MAGIC.len() as u64,
            field: Field::Version,
            value,
        });
    }
    source.consume(FILE_HEADER.len());
    Ok(())
}

#[derive(Default)]
struct Job {
    block: Option<Block>,
    input: Vec<u8>,
    input_len: usize,
    output: Vec<u8>,
    /// How much of `output` is decoded, or why none is.
    outcome: Option<Result<usize>>,
}

pub fn decompress(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<()> {
    let mut walker = Walker::default();
    if context.options.threads == 1 {
        let mut lzw = lzw_block::Decoder::default();
        while let Some(block) = walker.next(source)? {
            sink.fill(block.header.plain_len(), |room| {
                walker.decode(&block, source, &mut lzw, room)
            })?;
        }
    } else {
        pool::in_order(
            context.options.threads,
            |job: &mut Job| {
                job.block = walker.next(source)?;
                let Some(block) = &job.block else { return Ok(Filled::Not) };
                job.input_len = source.take_into(block.len(), &mut job.input, 0)?;
                walker.pass(block);
                Ok(Filled::ForWork)
            },
            |lzw, job| {
                job.outcome = job.block.map(|block| {
                    let output = grown(&mut job.output, block.header.plain_len());
                    block.decode(&job.input[..job.input_len], lzw, output).map(|()| output.len())
                });
            },
            |job| sink.write(&job.output[..job.outcome.take().unwrap_or(Ok(0))?]),
        )?;
    }
    walker.describe(context);
    Ok(())
}

#[derive(Default)]
pub struct Decoder {
    walker: Walker,
    lzw: lzw_block::Decoder,
    output: Vec<u8>,
    len: usize,
}

impl Decode for Decoder {
    fn advance(&mut self, source: &mut dyn Source, _: usize, _: &mut Context) -> Result<bool> {
        let Some(block) = self.walker.next(source)? else { return Ok(false) };
        let output = grown(&mut self.output, block.header.plain_len());
        self.len = self.walker.decode(&block, source, &mut self.lzw, output)?;
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        &self.output[..self.len]
    }
}
