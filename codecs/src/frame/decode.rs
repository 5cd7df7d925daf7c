//! Reading `.kit` in order. No byte of a block is delivered before its checksum has been verified.

use std::ops::Range;

use super::block::{Block, PayloadDecoder};
use super::delta::Base;
use super::header::Kind;
use super::walk::Walker;
use crate::base::buffer::grown;
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Detail};
use crate::driver::pool::{self, Filled, JobSize, Workload};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand};

/// The range that covers all the data.
pub const EVERYTHING: Range<u64> = 0..u64::MAX;
/// Blocks are added to a thread's job until it has this many bytes. Shorter jobs wake threads too
/// often, and longer ones do not fit in the cache.
const JOB_BYTES: usize = 512 << 10;
/// Bounds a job's list of blocks when they are tiny.
const JOB_BLOCKS: usize = 1024;

/// Reads blocks in order, and can keep the latest one's plain bytes for a caller that wants a part.
#[derive(Default)]
pub struct Decoder {
    pub walker: Walker,
    base: Option<Base>,
    payloads: PayloadDecoder,
    /// Starts with the plain bytes of the block last given to [`Decoder::hold`].
    held: Vec<u8>,
    /// The plain offsets of those bytes.
    held_range: Range<u64>,
    blocks_by_kind: [u64; Kind::PLAIN.len()],
}

impl Decoder {
    pub fn new(base: Option<&Base>) -> Self {
        Self { base: base.cloned(), payloads: PayloadDecoder::new(base), ..Self::default() }
    }

    /// Decodes the block that `source` stands at into `output`, and consumes it.
    fn decode_into(
        &mut self,
        block: &Block,
        source: &mut dyn Source,
        output: &mut [u8],
    ) -> Result<usize> {
        block.decode(source.peek(block.len())?, &mut self.payloads, output)?;
        source.consume(block.len());
        self.pass(block);
        Ok(output.len())
    }

    fn pass(&mut self, block: &Block) {
        self.walker.pass(block);
        if let Some(count) =
            self.blocks_by_kind.get_mut(usize::from(block.header.kind.0.wrapping_sub(1)))
        {
            *count += 1;
        }
    }

    /// Decodes the block that `source` stands at, and keeps its plain bytes.
    pub fn hold(&mut self, block: &Block, source: &mut dyn Source) -> Result<()> {
        self.held_range = 0..0;
        let mut held = std::mem::take(&mut self.held);
        let taken = self.decode_into(block, source, grown(&mut held, block.header.plain_len));
        self.held = held;
        taken.map(|_| self.held_range = block.place.plain_offset..block.plain_end())
    }

    /// The held bytes from `plain_offset` on, if they include that offset.
    pub fn held_from(&self, plain_offset: u64) -> Option<&[u8]> {
        let is_held = self.held_range.contains(&plain_offset);
        is_held
            .then(|| wanted_part(self.decoded(), self.held_range.start, &(plain_offset..u64::MAX)))
    }

    /// Decodes the block that `source` stands at, and writes the part of it that is `wanted`.
    pub fn deliver(
        &mut self,
        block: &Block,
        wanted: &Range<u64>,
        source: &mut dyn Source,
        sink: &mut Sink,
    ) -> Result<()> {
        if wanted.start <= block.place.plain_offset && block.plain_end() <= wanted.end {
            return sink.fill(block.header.plain_len, |room| self.decode_into(block, source, room));
        }
        self.hold(block, source)?;
        sink.write(wanted_part(self.decoded(), block.place.plain_offset, wanted))
    }

    fn next(&mut self, wanted: &Range<u64>, source: &mut dyn Source) -> Result<Option<Block>> {
        while self.walker.place.plain_offset < wanted.end {
            match self.walker.next(source)? {
                // A range needs nothing from a skippable block, so damage to one is ignored.
                Some(block) if *wanted != EVERYTHING && block.is_skippable() => {
                    source.peek_exact(block.len())?;
                    source.consume(block.len());
                    self.pass(&block);
                }
                next => return Ok(next),
            }
        }
        Ok(None)
    }

    /// Writes the `wanted` plain bytes. The walker and `source` must be at the same block, at or
    /// before the first of them.
    pub fn run(
        &mut self,
        wanted: &Range<u64>,
        threads: usize,
        source: &mut dyn Source,
        sink: &mut Sink,
    ) -> Result<()> {
        while let Some(block) = self.next(wanted, source)? {
            let plain_bytes = block.plain_end().saturating_sub(wanted.start);
            if threads > 1 && Workload::Decode.is_worth_threads(plain_bytes) {
                return self.run_on_threads(wanted, threads, source, sink);
            }
            self.deliver(&block, wanted, source, sink)?;
        }
        Ok(())
    }

    fn run_on_threads(
        &mut self,
        wanted: &Range<u64>,
        threads: usize,
        source: &mut dyn Source,
        sink: &mut Sink,
    ) -> Result<()> {
        let (mut has_failed, base) = (false, self.base.clone());
        pool::in_order(
            threads,
            JobSize::Small,
            |job: &mut DecodeJob| {
                if has_failed {
                    return Ok(Filled::EndOfInput);
                }
                job.error = self.fill(job, wanted, source).err();
                has_failed = job.error.is_some();
                Ok(Filled::needs_work_if(has_failed || !job.blocks.is_empty()))
            },
            |payloads: &mut Option<_>, job| {
                job.decode(payloads.get_or_insert_with(|| PayloadDecoder::new(base.as_ref())));
            },
            |job| {
                sink.write(wanted_part(&job.output[..job.output_len], job.plain_offset, wanted))?;
                job.error.take().map_or(Ok(()), Err)
            },
        )
    }

    fn fill(
        &mut self,
        job: &mut DecodeJob,
        wanted: &Range<u64>,
        source: &mut dyn Source,
    ) -> Result<()> {
        job.blocks.clear();
        (job.input_len, job.output_len, job.plain_offset) = (0, 0, self.walker.place.plain_offset);
        while job.input_len.max(job.output_len) < JOB_BYTES
            && job.blocks.len() < JOB_BLOCKS
            && let Some(block) = self.next(wanted, source)?
        {
            job.input_len += source.take_into(block.len(), &mut job.input, job.input_len)?;
            job.output_len += block.header.plain_len;
            job.blocks.push(block);
            self.pass(&block);
        }
        Ok(())
    }

    pub fn details(&self) -> Vec<Detail> {
        let version = self.walker.version.map(|version| Detail::Version(version as u8));
        let counts =
            Kind::PLAIN.into_iter().zip(self.blocks_by_kind).filter(|&(_, count)| count > 0);
        version.into_iter().chain(counts.map(|(kind, count)| Detail::Blocks(kind, count))).collect()
    }
}

impl Decode for Decoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        _: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let next = if context.stops_at_end_mark { Walker::next_in_file } else { Walker::next };
        let Some(block) = next(&mut self.walker, source)? else { return Ok(false) };
        self.hold(&block, source).map(|()| true)
    }

    fn decoded(&self) -> &[u8] {
        &self.held[..(self.held_range.end - self.held_range.start) as usize]
    }
}

/// The part of `plain`, which starts at `plain_offset`, that lies in `wanted`.
fn wanted_part<'a>(plain: &'a [u8], plain_offset: u64, wanted: &Range<u64>) -> &'a [u8] {
    let within = |bound: u64| bound.saturating_sub(plain_offset).min(plain.len() as u64) as usize;
    &plain[within(wanted.start)..within(wanted.end)]
}

/// Consecutive blocks for one thread to decode.
#[derive(Default)]
struct DecodeJob {
    blocks: Vec<Block>,
    plain_offset: u64,
    input: Vec<u8>,
    input_len: usize,
    output: Vec<u8>,
    output_len: usize,
    /// The error to return once the `output_len` good bytes have been written.
    error: Option<Error>,
}

impl DecodeJob {
    fn decode(&mut self, payloads: &mut PayloadDecoder) {
        let (mut input, output) =
            (&self.input[..self.input_len], grown(&mut self.output, self.output_len));
        self.output_len = 0;
        for block in &self.blocks {
            let room = &mut output[self.output_len..][..block.header.plain_len];
            if let Err(error) = block.decode(input, payloads, room) {
                self.error = Some(error);
                return;
            }
            self.output_len += room.len();
            input = &input[block.len()..];
        }
    }
}
