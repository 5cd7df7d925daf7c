//! The calls that every format shares.

use std::io::{Read, Write};

use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::report::{Context, Report};
use crate::driver::sink::Sink;
use crate::driver::source::{ReadSource, SliceSource, Source};

/// Compression and decompression between streams, vectors and slices.
///
/// [`Huffman`](crate::Huffman), [`Lzw`](crate::Lzw) and [`Kit`](crate::Kit) implement it, and no
/// type outside this crate can. All the calls give the same bytes, however the input is split.
pub trait Codec: Sealed {
    /// Compresses all of `input` to `output`, and flushes it. Neither needs a buffer.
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

    /// Decompresses `input` in one call, dropping any warnings. A few bytes can stand for gigabytes,
    /// so set [`Options::max_output`](crate::Options::max_output) unless you trust them.
    fn decompress_to_vec(&self, input: &[u8]) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        run_decode(self, &mut SliceSource::new(input), |limit| {
            Sink::to_writer(&mut output, limit)
        })?;
        Ok(output)
    }

    /// Compresses `input` into the start of `output`, or fails if it does not fit. What lies beyond
    /// [`Report::bytes_written`] may be changed too.
    fn compress_to_slice(&self, input: &[u8], output: &mut [u8]) -> Result<Report> {
        run_encode(self, &mut SliceSource::new(input), Sink::to_slice(output, u64::MAX))
    }

    /// An output of this length is enough for [`Codec::compress_to_slice`], whatever the `len` bytes
    /// of its input are.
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

    /// Decompresses `input` into the start of `output`, or fails if it does not fit. What lies
    /// beyond [`Report::bytes_written`] may be changed too.
    fn decompress_to_slice(&self, input: &[u8], output: &mut [u8]) -> Result<Report> {
        run_decode(self, &mut SliceSource::new(input), |limit| Sink::to_slice(output, limit))
    }

    // The rest is what a format supplies. Outside the crate, the arguments cannot be made.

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
}

/// Cannot be named outside the crate, which keeps [`Codec`] free to grow.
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
    let mut context = Context::new(codec.given_options());
    let mut sink = sink_with_limit(context.options.max_output);
    let decoded = codec.decompress_source(source, &mut sink, &mut context);
    // What came before any damage is worth having.
    decoded.and(sink.flush())?;
    Ok(Report { bytes_read: source.offset(), bytes_written: sink.written(), ..context.report })
}
