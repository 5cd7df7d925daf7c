//! Connects the LZW encoder to a source and a sink, on one thread or several.

use std::cell::RefCell;

use super::pool::{self, Filled, JobSize, Workload};
use super::sink::Sink;
use super::source::Source;
use super::stream::{Encode, MAX_PIECE_LEN};
use crate::base::error::{Error, Result};
use crate::engine::lzw::{BlockCompressor, Coder, Compressor, Discard, Recording, SEGMENT, Start};

/// How much the calling thread encodes before it starts helpers. This ends in the middle of a segment.
const BEFORE_THREADS: usize = Workload::ZEncode.threshold() as usize;
const _: () = assert!(!BEFORE_THREADS.is_multiple_of(SEGMENT));

impl Encode for Compressor {
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        if let Some(index) = self.first_without_code(input) {
            return Err(Error::NoCode { offset: self.offset() + index as u64, byte: input[index] });
        }
        self.push(input, output);
        Ok(())
    }

    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.finish(output);
        Ok(())
    }

    fn reset(&mut self) {
        self.reset();
    }
}

/// Writes the same bytes on any number of threads.
pub fn compress(
    compressor: &mut Compressor,
    threads: usize,
    source: &mut dyn Source,
    sink: &mut Sink,
) -> Result<()> {
    let has_threads = threads > 1 && compressor.stream.segments.is_some();
    let threads_from = if has_threads { BEFORE_THREADS as u64 } else { u64::MAX };
    let mut output = Vec::new();
    while let ahead @ [_, ..] = source.peek(1)? {
        let count = (threads_from - compressor.offset()).min(ahead.len().min(MAX_PIECE_LEN) as u64)
            as usize;
        if count == 0 {
            compress_segments(&mut compressor.stream, threads, source, sink)?;
            break;
        }
        Encode::push(compressor, &ahead[..count], &mut output)?;
        source.consume(count);
        sink.write(&output)?;
        output.clear();
    }
    compressor.finish(&mut output);
    sink.write(&output)
}

/// One job: a segment, encoded early from a guess at the table that it starts with.
#[derive(Default)]
struct SegmentJob {
    input: Vec<u8>,
    len: usize,
    guess: Option<Start>,
    coder: Option<Coder>,
    codes: Recording,
}

/// Encodes the rest of the input on several threads, one segment for each job.
///
/// A segment's codes depend on the table that the previous segment leaves, which is not known yet. Each
/// job guesses that it starts like the last segment that was collected: with an empty table, or with the
/// same full one. If the guess proves wrong, the calling thread encodes that segment again.
fn compress_segments(
    stream: &mut BlockCompressor,
    threads: usize,
    source: &mut dyn Source,
    sink: &mut Sink,
) -> Result<()> {
    let BlockCompressor { coder, writer, segments: Some(segments), .. } = stream else {
        unreachable!("only streams with segments get threads")
    };
    // The first job is the rest of the current segment, so its starting state is known.
    let (mut first, mut is_first) = (Some(coder.clone()), true);
    let mut empty = coder.clone();
    empty.begin(usize::MAX);
    // The state to guess, with a coder in that state. `None` while the table is still growing.
    let latest = RefCell::new(Some((Start::Empty, empty)));
    let mut output = Vec::new();
    let fill = |job: &mut SegmentJob| {
        let len = if first.is_some() { SEGMENT - BEFORE_THREADS % SEGMENT } else { SEGMENT };
        job.len = source.take_into(len, &mut job.input, 0)?;
        // Drop any codes left from a wrong guess.
        job.codes.play(&mut Discard);
        (job.guess, job.coder) = match first.take() {
            Some(coder) => (None, Some(coder)),
            None => latest.borrow().clone().unzip(),
        };
        Ok(match (job.len, &job.coder) {
            (0, _) => Filled::EndOfInput,
            (_, Some(_)) => Filled::NeedsWork,
            (_, None) => Filled::SkipsWork,
        })
    };
    let work = |(): &mut (), job: &mut SegmentJob| {
        if let Some(coder) = &mut job.coder {
            coder.code(&job.input[..job.len], &mut job.codes);
        }
    };
    let collect = |job: &mut SegmentJob| {
        output.clear();
        let writing = &mut writer.to(&mut output);
        let guessed_right = std::mem::take(&mut is_first) || {
            let start = segments.end(coder, writing);
            if start != latest.borrow().as_ref().map(|(start, _)| *start) {
                latest.replace(start.map(|start| (start, coder.clone())));
            }
            start == job.guess
        };
        match job.coder.take().filter(|_| guessed_right) {
            Some(ahead) => {
                *coder = ahead;
                job.codes.play(writing);
            }
            None => coder.code(&job.input[..job.len], writing),
        }
        sink.write(&output)
    };
    pool::in_order(threads, JobSize::Large, fill, work, collect)
}
