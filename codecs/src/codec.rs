//! The calls that every format shares.

use std::io::{Read, Seek, Write};
use std::ops::{Bound, Range, RangeBounds};

use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::report::{Context, Report};
use crate::driver::sink::Sink;
use crate::driver::source::{ReadSource, SliceSource, Source};
use crate::driver::stream::{Bounded, Decode, decode_all};

/// Compression and decompression between streams, vectors and slices.
///
/// [`Huffman`](crate::Huffman), [`Lzw`](crate::Lzw) and [`Kit`](crate::Kit) implement it, and no
/// type outside this crate can. All the calls give the same bytes, however the input is split.
pub trait Codec: Sealed {
    /// Compresses all of `input` to `output`, and flushes it. Neither needs to be buffered.
    ///
    /// A format that has to count the bytes first keeps them in a temporary file once they pass
    /// 8 MiB. [`Huffman::compress_seekable`](crate::Huffman::compress_seekable) avoids that.
    fn compress(&self, input: &mut dyn Read, output: &mut dyn Write) -> Result<Report> {
        run_encode(self, &mut ReadSource::new(input), Sink::to_writer(output, u64::MAX))
    }

    /// Decompresses all of `input` to `output`, and flushes it. If the input is damaged, what was
    /// decoded before the damage may have been written.
    fn decompress(&self, input: &mut dyn Read, output: &mut dyn Write) -> Result<Report> {
        run_decode(self, &mut ReadSource::new(input), |limit| Sink::to_writer(output, limit))
    }

    /// Compresses `input` in one call.
    fn compress_to_vec(&self, input: &[u8]) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        run_encode(self, &mut SliceSource::new(input), Sink::to_writer(&mut output, u64::MAX))?;
        Ok(output)
    }

    /// Decompresses `input` in one call, dropping any warnings. A few bytes can expand to gigabytes,
    /// so set [`Options::max_output`](crate::Options::max_output) unless you trust the input.
    fn decompress_to_vec(&self, input: &[u8]) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        run_decode(self, &mut SliceSource::new(input), |limit| {
            Sink::to_writer(&mut output, limit)
        })?;
        Ok(output)
    }

    /// Compresses `input` into the start of `output`, or fails if it does not fit. Bytes beyond
    /// [`Report::bytes_written`] may be changed too.
    fn compress_to_slice(&self, input: &[u8], output: &mut [u8]) -> Result<Report> {
        run_encode(self, &mut SliceSource::new(input), Sink::to_slice(output, u64::MAX))
    }

    /// The output length that is enough for [`Codec::compress_to_slice`] on any input of `len` bytes.
    ///
    /// ```
    /// use codecs::{Codec, Kit};
    ///
    /// let mut output = vec![0; Kit::new().compress_bound(5)];
    /// let report = Kit::new().compress_to_slice(b"hello", &mut output)?;
    /// output.truncate(report.bytes_written as usize);
    /// # Ok::<(), codecs::Error>(())
    /// ```
    fn compress_bound(&self, len: usize) -> usize;

    /// Decompresses `input` into the start of `output`, or fails if it does not fit. Bytes
    /// beyond [`Report::bytes_written`] may be changed too.
    fn decompress_to_slice(&self, input: &[u8], output: &mut [u8]) -> Result<Report> {
        run_decode(self, &mut SliceSource::new(input), |limit| Sink::to_slice(output, limit))
    }

    // Each format implements the methods below. They are not part of the public API.

    #[doc(hidden)]
    fn given_options(&self) -> Options;
    #[doc(hidden)]
    fn compress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()>;
    #[doc(hidden)]
    fn decompress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()>;
    #[doc(hidden)]
    fn stream_decoder(&self) -> Box<dyn Decode>;
    /// By default, decodes from the start and discards what comes before the range.
    #[doc(hidden)]
    fn write_range(
        &self,
        input: &mut dyn ReadSeek,
        range: Range<u64>,
        output: &mut dyn Write,
    ) -> Result<Report> {
        let (source, sink) = (&mut ReadSource::jumping(input), Sink::to_writer(output, u64::MAX));
        decode_and_flush(self.given_options(), source, sink, |source, sink, context| {
            decode_all(&mut Bounded::new(self.stream_decoder(), range), source, sink, context)
        })
    }
}

/// Writes the plain bytes in `range`, or as many of them as there are, in any format.
///
/// For [`Kit`](crate::Kit) this is [`Kit::decompress_range`](crate::Kit::decompress_range), which
/// seeks to the range. Other formats are decoded from the start, on the calling thread, and the bytes
/// before the range count towards [`Options::max_output`]. `input` may refuse to seek, as a pipe does.
///
/// ```
/// use std::io::Cursor;
/// use codecs::{Codec, Lzw, LzwFormat, decompress_range};
///
/// let (tiff, mut part) = (Lzw::new(LzwFormat::Tiff), Vec::new());
/// let strip = tiff.compress_to_vec(b"to be or not to be")?;
/// decompress_range(&tiff, Cursor::new(strip), 6..12, &mut part)?;
/// assert_eq!(part, b"or not");
/// # Ok::<(), codecs::Error>(())
/// ```
pub fn decompress_range(
    codec: &dyn Codec,
    mut input: impl Read + Seek,
    range: impl RangeBounds<u64>,
    output: &mut dyn Write,
) -> Result<Report> {
    codec.write_range(&mut input, half_open(range), output)
}

/// Converts any kind of range to `start..end`, with `start <= end`.
pub fn half_open(range: impl RangeBounds<u64>) -> Range<u64> {
    let start = match range.start_bound() {
        Bound::Included(&first) => first,
        Bound::Excluded(before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => u64::MAX,
    };
    start..end.max(start)
}

pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// Stops other crates from implementing [`Codec`], so that methods can be added to it.
pub trait Sealed {}

pub fn run_encode(
    codec: &(impl Codec + ?Sized),
    source: &mut dyn Source,
    mut sink: Sink,
) -> Result<Report> {
    let mut context = Context::new(codec.given_options());
    codec.compress_source(source, &mut sink, &mut context)?;
    sink.flush()?;
    Ok(Report { bytes_read: source.offset(), bytes_written: sink.written(), ..context.report })
}

pub fn run_decode<'a>(
    codec: &(impl Codec + ?Sized),
    source: &mut dyn Source,
    sink_with_limit: impl FnOnce(u64) -> Sink<'a>,
) -> Result<Report> {
    let options = codec.given_options();
    decode_and_flush(
        options,
        source,
        sink_with_limit(options.max_output),
        |source, sink, context| {
            let Some(size) = options.size else {
                return codec.decompress_source(source, sink, context);
            };
            decode_all(&mut Bounded::new(codec.stream_decoder(), 0..size), source, sink, context)
        },
    )
}

pub fn decode_and_flush<S: Source + ?Sized>(
    options: Options,
    source: &mut S,
    mut sink: Sink,
    decode: impl FnOnce(&mut S, &mut Sink, &mut Context) -> Result<()>,
) -> Result<Report> {
    let mut context = Context::new(options);
    // Flush after an error too, so that the caller gets what was decoded before the damage.
    decode(source, &mut sink, &mut context).and(sink.flush())?;
    Ok(Report { bytes_read: source.offset(), bytes_written: sink.written(), ..context.report })
}
