//! A GIF file, with a job for each frame.

use std::io::{self, BufReader, Read};

use super::Tally;
use super::recode::{is_the_same, recode, survey};
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::pool::{self, Filled, JobSize};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::spool::Spool;
use crate::driver::stream::PIECE;
use crate::format::gif::MinCodeSize;
use crate::format::gif_file::{self, Found, Image, SubBlockReader};
use crate::lzw::LzwFormat;

/// A frame and all that comes before it, or what comes after the last frame.
#[derive(Default)]
struct Job {
    other: Spool,
    sub_blocks: Spool,
    image: Option<Image>,
    outcome: Option<Result<Outcome>>,
}

enum Outcome {
    Smaller(Spool),
    NoSmaller,
    /// Readers differ on what it shows, or on whether it is an error.
    Irregular,
}

pub fn optimize(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<Tally> {
    let (limit, mut pixels, mut end) = (context.options.max_output, 0u64, None);
    let fill = |job: &mut Job| {
        if end.is_some() {
            return Ok(Filled::Not);
        }
        *job = Job::default();
        let found = gif_file::next_image(source, &mut job.other, &mut job.sub_blocks)?;
        let Found::Image(image) = found else {
            end = Some(found);
            return Ok(Filled::ForCollecting);
        };
        (job.image, pixels) = (Some(image), pixels.saturating_add(image.pixels));
        if pixels > limit { Err(Error::OutputLimit { limit }) } else { Ok(Filled::ForWork) }
    };
    let work = |(): &mut (), job: &mut Job| {
        job.outcome = job.image.map(|image| improve(image, &mut job.sub_blocks));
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
    source.for_each_piece(PIECE, |piece| sink.write(piece)).map(|()| tally)
}

/// A frame that lacks its first CLEAR or its end code is regular enough: every reader shows it.
fn improve(image: Image, sub_blocks: &mut Spool) -> Result<Outcome> {
    let format = match MinCodeSize::new(image.min_code_size) {
        Ok(size) if size.dialect_to_write().is_ok() => LzwFormat::Gif(size),
        _ => return Ok(Outcome::Irregular),
    };
    let surveyed = survey(&format, &mut contents(sub_blocks).map_err(Error::Spool)?, image.pixels);
    match surveyed {
        Ok(report) if report.bytes_written == image.pixels => {
            replace(&format, sub_blocks, report.bytes_read).map_err(Error::Spool)
        }
        Err(Error::Spool(cause)) => Err(Error::Spool(cause)),
        _ => Ok(Outcome::Irregular),
    }
}

/// What the sub-blocks hold after the `stream_len` bytes of their stream is carried over.
fn replace(format: &LzwFormat, old: &mut Spool, stream_len: u64) -> io::Result<Outcome> {
    let mut stream = recode(format, contents(old)?)?;
    let mut tail = contents(old)?;
    io::copy(&mut tail.by_ref().take(stream_len), &mut io::sink())?;
    let mut new = Spool::default();
    gif_file::write_sub_blocks(&mut stream.rewound()?.chain(tail), &mut new)?;
    if new.len() < old.len() && is_the_same(format, contents(old)?, contents(&mut new)?)? {
        Ok(Outcome::Smaller(new))
    } else {
        Ok(Outcome::NoSmaller)
    }
}

fn contents(sub_blocks: &mut Spool) -> io::Result<impl Read> {
    Ok(SubBlockReader::new(BufReader::new(sub_blocks.rewound()?)))
}
