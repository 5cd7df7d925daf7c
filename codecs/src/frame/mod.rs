//! The `.kit` format: checksummed, independent blocks. `docs/kit-format.md` has the layout.

mod block;
mod decode;
mod delta;
mod encode;
mod header;
mod index;
mod locate;
mod lzw_block;
mod plane_set;
mod planes_block;
mod salvage;
mod seekable;
mod span;
mod v1;
mod walk;

use std::io::{Read, Seek, Write};
use std::ops::{Range, RangeBounds};

use decode::{Decoder, EVERYTHING};
pub use delta::Base;
pub use header::MAGIC;
use locate::{Locator, V1Blocks};
pub use salvage::Loss;
pub use seekable::SeekableReader;

use crate::adapters::{Reader, Writer};
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::report::{BlockKind, Context, Detail, Report};
use crate::codec::{Codec, ReadSeek, Sealed, decode_and_flush, half_open};
use crate::driver::sink::Sink;
use crate::driver::source::{Jump, ReadSource, Rereading, Source};
use crate::driver::stream::Decode;
pub use crate::engine::planes::Element;

/// Which coder a [`Kit`] uses. Data that it cannot shrink is stored as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever is smaller, block by block.
    #[default]
    Auto,
    /// Huffman only, on bytes or on their planes: by far the faster.
    Huffman,
    /// LZW only.
    Lzw,
}

/// The `.kit` format: one pass, any number of threads, and every byte is verified before it is
/// delivered.
///
/// ```
/// use codecs::{Codec, Kit, Method};
///
/// let text = b"to be or not to be, ".repeat(100);
/// let packed = Kit::new().method(Method::Huffman).compress_to_vec(&text)?;
/// assert!(packed.len() < text.len() / 2);
/// assert_eq!(Kit::new().decompress_to_vec(&packed)?, text);
/// # Ok::<(), codecs::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Kit {
    method: Method,
    element: Option<Element>,
    options: Options,
    base: Option<Base>,
}

impl Kit {
    /// With [`Method::Auto`] and the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the coder for compression. Decompression reads them all.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Treats the data as numbers of this size, and gives each byte position its own Huffman code.
    /// [`Element::One`] turns that off. By default the size is detected from a sample. The
    /// alignment is always detected. [`Method::Lzw`] ignores it.
    pub fn element(self, element: Element) -> Self {
        Self { element: Some(element), ..self }
    }

    /// Codes the data as its difference from `base`, such as an earlier checkpoint of a model. The
    /// two need not line up, and the base is ignored wherever it does not help.
    ///
    /// Reading the result takes the same base. Otherwise it fails with
    /// [`Error::MissingBase`](crate::Error::MissingBase) or [`Error::WrongBase`](crate::Error::WrongBase).
    ///
    /// ```
    /// use codecs::{Base, Codec, Error, Kit};
    ///
    /// let before: Vec<u8> = (0..50_000).flat_map(|n| (n as f32).sin().to_le_bytes()).collect();
    /// let mut after = before.clone();
    /// after[1000] += 1;
    ///
    /// let kit = Kit::new().base(Base::from_bytes(before));
    /// let packed = kit.compress_to_vec(&after)?;
    /// assert!(packed.len() < 100);
    /// assert_eq!(kit.decompress_to_vec(&packed)?, after);
    /// assert!(matches!(Kit::new().decompress_to_vec(&packed), Err(Error::MissingBase { .. })));
    /// # Ok::<(), codecs::Error>(())
    /// ```
    pub fn base(self, base: Base) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Sets the options.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Decompresses `input` as it is read, on the calling thread.
    pub fn reader<R: Read>(&self, input: R) -> Reader<R> {
        Reader::new(input, self.stream_decoder(), self.options)
    }

    /// Compresses to `output` what is written. With several [`Options::threads`], it gathers 4 MiB
    /// for each thread before compressing.
    pub fn writer<W: Write>(&self, output: W) -> Writer<W> {
        Writer::new(output, Box::new(encode::Encoder::new(self.compressor(), self.options.threads)))
    }

    /// Decompresses whichever parts of `input` are read, on the calling thread. The `.kit` data runs
    /// from where `input` stands to its end.
    pub fn seekable_reader<R: Read + Seek>(&self, input: R) -> SeekableReader<R> {
        SeekableReader::new(input, self.options, self.base.as_ref())
    }

    /// Writes the plain bytes in `range`, or as many of them as there are, and decodes only the blocks
    /// that hold them. If `input` refuses to seek, as a pipe does, it is read up to the range.
    ///
    /// ```
    /// use std::io::Cursor;
    /// use codecs::{Codec, Kit};
    ///
    /// let (packed, mut part) = (Kit::new().compress_to_vec(b"to be or not to be")?, Vec::new());
    /// Kit::new().decompress_range(Cursor::new(packed), 6..12, &mut part)?;
    /// assert_eq!(part, b"or not");
    /// # Ok::<(), codecs::Error>(())
    /// ```
    pub fn decompress_range(
        &self,
        input: impl Read + Seek,
        range: impl RangeBounds<u64>,
        output: &mut dyn Write,
    ) -> Result<Report> {
        let range = half_open(range);
        self.run(&mut ReadSource::jumping(input), output, |source, sink| {
            let mut decoder = self.decoder();
            Locator::default().find(range.start, &mut decoder.walker, source)?;
            decoder.run(&range, self.options.threads, source, sink)?;
            Ok(decoder)
        })
    }

    /// The sizes and the version that decompressing would report, from headers alone. No data is
    /// decoded or verified, and no base is needed. If `input` cannot seek, every header is read, and
    /// the details then count any [`BlockKind::Delta`] blocks too.
    pub fn measure(&self, input: impl Read + Seek) -> Result<Report> {
        let (mut source, mut decoder) = (ReadSource::jumping(input), Decoder::default());
        let mut locator = Locator::new(V1Blocks::TrustHeaders);
        locator.find(u64::MAX, &mut decoder.walker, &mut source)?;
        let mut details = decoder.details();
        if source.rereading() == Rereading::Impossible && locator.deltas_passed > 0 {
            details.push(Detail::Blocks(BlockKind::Delta, locator.deltas_passed));
        }
        let (bytes_read, bytes_written) = (source.offset(), decoder.walker.place.plain_offset);
        Ok(Report { bytes_read, bytes_written, details, ..Report::default() })
    }

    /// Whether decompressing `input` takes a [base](Self::base). Only headers are read.
    #[doc(hidden)]
    pub fn needs_base(&self, input: impl Read + Seek) -> Result<bool> {
        locate::has_delta_block(&mut ReadSource::jumping(input))
    }

    /// Recovers what is readable from a damaged `input`, on the calling thread. Each lost stretch is
    /// written as zeros, so that later data keeps its offset, and is passed to `on_loss` by the time
    /// its file ends. Damage is an error only if no `.kit` data is found at all. A version 1 file is
    /// recovered only up to its first damage. A missing, wrong or unreadable base is an error.
    ///
    /// A header of a few bytes can claim that any number of bytes were lost before it, so set
    /// [`Options::max_output`] unless you trust the input. `input` may be a pipe.
    ///
    /// ```
    /// use std::io::Cursor;
    /// use codecs::{Codec, Kit};
    ///
    /// let parts = [b"one", b"two"].map(|part| Kit::new().compress_to_vec(part).unwrap());
    /// let (mut joined, mut plain, mut losses) = (parts.concat(), Vec::new(), Vec::new());
    /// joined[2..10].fill(0xff);
    /// Kit::new().salvage(Cursor::new(joined), &mut plain, |loss| losses.push(loss))?;
    /// assert_eq!(plain, b"\0\0\0two");
    /// assert_eq!((losses[0].offset, losses[0].len), (0, 3));
    /// # Ok::<(), codecs::Error>(())
    /// ```
    pub fn salvage(
        &self,
        input: impl Read + Seek,
        output: &mut dyn Write,
        mut on_loss: impl FnMut(Loss),
    ) -> Result<Report> {
        self.run(&mut ReadSource::jumping(input), output, |source, sink| {
            salvage::run(self.decoder(), source, sink, &mut on_loss)
        })
    }

    fn run(
        &self,
        source: &mut dyn Jump,
        output: &mut dyn Write,
        decode: impl FnOnce(&mut dyn Jump, &mut Sink) -> Result<Decoder>,
    ) -> Result<Report> {
        let sink = Sink::to_writer(output, self.options.max_output);
        decode_and_flush(self.options, source, sink, |source, sink, context| {
            context.report.details = decode(source, sink)?.details();
            Ok(())
        })
    }

    fn decoder(&self) -> Decoder {
        Decoder::new(self.base.as_ref())
    }

    fn compressor(&self) -> encode::Compressor {
        let Self { method, element, options, .. } = *self;
        let settings = span::Settings { method, effort: options.effort, element };
        encode::Compressor::new(settings, self.base.clone())
    }
}

impl Sealed for Kit {}

impl Codec for Kit {
    fn compress_bound(&self, len: usize) -> usize {
        encode::bound(len)
    }

    fn stream_decoder(&self) -> Box<dyn Decode> {
        Box::new(self.decoder())
    }

    fn write_range(
        &self,
        input: &mut dyn ReadSeek,
        range: Range<u64>,
        output: &mut dyn Write,
    ) -> Result<Report> {
        self.decompress_range(input, range, output)
    }

    fn given_options(&self) -> Options {
        self.options
    }

    fn compress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        _: &mut Context,
    ) -> Result<()> {
        let mut compressor = self.compressor();
        compressor.add(self.options.threads, source, sink)?;
        compressor.end(sink)
    }

    fn decompress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        let mut decoder = self.decoder();
        decoder.run(&EVERYTHING, self.options.threads, source, sink)?;
        context.report.details = decoder.details();
        Ok(())
    }
}
