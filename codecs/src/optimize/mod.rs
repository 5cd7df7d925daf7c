//! Whole files, made smaller by encoding their LZW streams again.

mod gif;
mod recode;
mod z;

use std::io::{Read, Write};

use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::report::{Context, Report};
use crate::driver::sink::Sink;
use crate::driver::source::{ReadSource, Source};
use crate::format::{self, gif_file};

/// What [`optimize`] did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimized {
    /// The sizes before and after, and warnings about streams that were copied.
    pub report: Report,
    /// The LZW streams in the file: one for each whole frame of a GIF.
    pub streams: u64,
    /// How many of them were replaced by smaller ones.
    pub replaced: u64,
}

/// Copies a whole GIF or `.Z` file, with its LZW streams coded again at
/// [`Effort::Best`](crate::Effort::Best). No other byte changes, and the copy is never larger.
///
/// A stream is replaced only by one that is smaller and has been decoded to the same bytes. A GIF
/// frame on which readers could disagree stays as it is, with a warning, and so does a `.Z` file that
/// decodes with one. Input of any other format is [`Error::WrongMagic`].
///
/// Whatever could read the file can read the copy. A frame goes no further past a full table than it
/// did, unless [`Options::defer_clears`] allows it, and a 9-bit `.Z` file keeps its dialect.
///
/// [`Options::threads`] work on a frame each. [`Options::max_output`] limits the bytes that a `.Z`
/// file decodes to, or the pixels that all the frames claim. A stream of over 8 MiB waits in a
/// temporary file.
///
/// ```
/// use codecs::{Codec, Lzw, LzwFormat, MaxBits, Options, optimize};
///
/// let numbers: String = (0..50_000).map(|number| format!("{number}\n")).collect();
/// let z = Lzw::new(LzwFormat::Z(MaxBits::new(12)?));
/// let (archive, mut smaller) = (z.compress_to_vec(numbers.as_bytes())?, Vec::new());
/// let optimized = optimize(&mut &archive[..], &mut smaller, Options::new())?;
/// assert!(optimized.replaced == 1 && smaller.len() < archive.len());
/// assert_eq!(z.decompress_to_vec(&smaller)?, numbers.as_bytes());
/// # Ok::<(), codecs::Error>(())
/// ```
pub fn optimize(
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: Options,
) -> Result<Optimized> {
    let source: &mut dyn Source = &mut ReadSource::new(input);
    let (mut sink, mut context) = (Sink::to_writer(output, u64::MAX), Context::new(options));
    let head = source.peek_up_to(gif_file::MAGICS[0].len())?;
    let Tally { streams, replaced } = if gif_file::MAGICS.contains(&head) {
        gif::optimize(source, &mut sink, &mut context)?
    } else if head.starts_with(format::z::MAGIC) {
        z::optimize(source, &mut sink, &mut context)?
    } else {
        return Err(Error::WrongMagic);
    };
    sink.flush()?;
    let (bytes_read, bytes_written) = (source.offset(), sink.written());
    Ok(Optimized {
        report: Report { bytes_read, bytes_written, ..context.report },
        streams,
        replaced,
    })
}

#[derive(Default)]
struct Tally {
    streams: u64,
    replaced: u64,
}
