//! Optimizing a GIF file. Each frame is a job for one thread.

use std::io::{self, BufReader, Read};

use super::Tally;
use super::recode::{encode_best, is_the_same, validate};
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::pool::{self, Filled, JobSize};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::spool::Spool;
use crate::driver::stream::MAX_PIECE_LEN;
use crate::engine::lzw::{CodeReader, Dialect, Stop};
use crate::format::gif::MinCodeSize;
use crate::format::gif_file::{self, Found, Image, SubBlockReader};
use crate::lzw::{Lzw, LzwFormat};

/// One frame. The last job has no frame, only the bytes that follow the last one.
#[derive(Default)]
struct Job {
    /// The bytes since the previous frame's data, which are copied unchanged.
    other: Spool,
    /// The frame's LZW stream, cut into sub-blocks of up to 255 bytes.
    sub_blocks: Spool,
    image: Option<Image>,
    outcome: Option<Result<Outcome>>,
}

enum Outcome {
    Smaller(Spool),
    NoSmaller,
    /// The frame is invalid in a way that readers handle differently, so it is copied.
    Irregular,
}

pub fn optimize(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<Tally> {
    let (limit, mut pixels, mut end) = (context.options.max_output, 0u64, None);
    let fill = |job: &mut Job| {
        if end.is_some() {
            return Ok(Filled::EndOfInput);
        }
        *job = Job::default();
        let found = gif_file::next_image(source, &mut job.other, &mut job.sub_blocks)?;
        let Found::Image(image) = found else {
            end = Some(found);
            return Ok(Filled::SkipsWork);
        };
        (job.image, pixels) = (Some(image), pixels.saturating_add(image.pixels));
        Error::check_limit(pixels, limit).map(|()| Filled::NeedsWork)
    };
    let defer_clears = context.options.defer_clears;
    let work = |(): &mut (), job: &mut Job| {
        job.outcome = job.image.map(|image| improve(image, &mut job.sub_blocks, defer_clears));
    };
    let (mut tally, mut irregular) = (Tally::default(), None);
    let collect = |job: &mut Job| {
        job.other.copy_to(sink)?;
        tally.streams += u64::from(job.image.is_some());
        match job.outcome.take().transpose()?.zip(job.image) {
            Some((Outcome::Smaller(sub_blocks), _)) => {
                job.sub_blocks = sub_blocks;
                tally.replaced += 1;
            }
            Some((Outcome::Irregular, image)) => irregular.get_or_insert((0, image.offset)).0 += 1,
            Some((Outcome::NoSmaller, _)) | None => {}
        }
        job.sub_blocks.copy_to(sink)
    };
    pool::in_order(context.options.threads, JobSize::Large, fill, work, collect)?;
    if let Some((count, offset)) = irregular {
        context.warn(Warning::IrregularFrames { count, offset })?;
    }
    if let Some(Found::Broken(offset)) = end {
        context.warn(Warning::BrokenGif { offset })?;
    }
    source.for_each_piece(MAX_PIECE_LEN, |piece| sink.write(piece)).map(|()| tally)
}

/// A missing first CLEAR or end code does not make a frame irregular: the pixels are not in doubt.
fn improve(image: Image, sub_blocks: &mut Spool, defer_clears: bool) -> Result<Outcome> {
    let Ok(size) = MinCodeSize::new(image.min_code_size) else { return Ok(Outcome::Irregular) };
    let Ok(dialect) = size.dialect_to_write() else { return Ok(Outcome::Irregular) };
    let format = LzwFormat::Gif(size);
    let validated =
        validate(&format, &mut contents(sub_blocks).map_err(Error::Spool)?, image.pixels);
    let stream_len = match validated {
        Ok(report) if report.bytes_written == image.pixels => report.bytes_read,
        Err(Error::Spool(cause)) => return Err(Error::Spool(cause)),
        _ => return Ok(Outcome::Irregular),
    };
    // A reader that accepts the old frame accepts as many codes in one table as that frame has.
    // The limit is per frame, because some readers look only at the first.
    let codes_per_table = match defer_clears {
        true => u64::MAX,
        false => longest_table(dialect, sub_blocks).map_err(Error::Spool)?,
    };
    replace(&Lzw::new(format), dialect.deferring_clears(codes_per_table), sub_blocks, stream_len)
        .map_err(Error::Spool)
}

/// The most codes that the frame has with no CLEAR between them.
fn longest_table(dialect: Dialect, sub_blocks: &mut Spool) -> io::Result<u64> {
    let (mut stream, mut reader) = (contents(sub_blocks)?, CodeReader::new(dialect, 0));
    let mut buffer = [0; 4096];
    loop {
        let len = stream.read(&mut buffer)?;
        let stop = reader.read(&mut &buffer[..len], |codes| (codes.len(), None));
        if len == 0 || stop != Stop::NoInput {
            return Ok(reader.longest_table());
        }
    }
}

/// Encodes the frame again in `dialect`. The old stream is `stream_len` bytes long, and any bytes
/// that follow it in the sub-blocks are kept after the new one.
fn replace(lzw: &Lzw, dialect: Dialect, old: &mut Spool, stream_len: u64) -> io::Result<Outcome> {
    let mut stream = encode_best(&[], dialect, lzw.reader(contents(old)?))?;
    let mut trailing = contents(old)?;
    io::copy(&mut trailing.by_ref().take(stream_len), &mut io::sink())?;
    let mut new = Spool::default();
    gif_file::write_sub_blocks(&mut stream.rewound()?.chain(trailing), &mut new)?;
    let is_better = new.len() < old.len()
        && is_the_same(lzw.reader(contents(old)?), lzw.reader(contents(&mut new)?))?;
    Ok(if is_better { Outcome::Smaller(new) } else { Outcome::NoSmaller })
}

/// The data in the sub-blocks, without their length bytes.
fn contents(sub_blocks: &mut Spool) -> io::Result<impl Read> {
    Ok(SubBlockReader::new(BufReader::new(sub_blocks.rewound()?)))
}

#[test]
fn a_smaller_stream_that_decodes_differently_is_not_used() {
    use crate::codec::Codec;
    let lzw = Lzw::new(LzwFormat::Gif(MinCodeSize::default()));
    let pixels =
        Vec::from_iter((0..=255).flat_map(|step: u8| (0..20).map(move |n| step.wrapping_mul(n))));
    let (stream, mut old) = (lzw.compress_to_vec(&pixels).unwrap(), Spool::default());
    gif_file::write_sub_blocks(&mut &stream[..], &mut old).unwrap();
    let mut outcome = |dialect| replace(&lzw, dialect, &mut old, stream.len() as u64).unwrap();
    assert!(matches!(outcome(Dialect::TWELVE_BIT), Outcome::Smaller(_)));
    // The wrong dialect stands in for a bug in the encoder.
    assert!(matches!(outcome(crate::format::tiff::DIALECT), Outcome::NoSmaller));
}
