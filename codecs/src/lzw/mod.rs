//! The codec for the LZW formats.

mod reused;

use std::io::{Read, Write};

pub use reused::{Decoded, LzwDecoder, LzwEncoder};

use crate::adapters::{Reader, Writer};
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::report::Context;
use crate::codec::{Codec, Sealed};
use crate::driver::lzw_encode;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand, Encode, decode_all, encode_all};
use crate::engine::lzw::{Compressor, Dialect};
use crate::format::algs4_lzw::{self, Algs4Decoder, Algs4Encoder};
use crate::format::binary_lzw::BinaryDecoder;
use crate::format::codes::{self, Alphabet};
use crate::format::gif::MinCodeSize;
use crate::format::pdf::EarlyChange;
use crate::format::tiff;
use crate::format::z::{self, MaxBits};

/// A format that [`Lzw`] reads and writes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LzwFormat {
    /// Codes as decimal text, from the textbook algorithm.
    Codes(Alphabet),
    /// Unix `compress` (`.Z`). The width is for writing; a reader takes it from the header.
    Z(MaxBits),
    /// The stream inside a GIF image, without its code-size byte and sub-block lengths.
    Gif(MinCodeSize),
    /// One TIFF strip or tile. Old-style strips are read too.
    Tiff,
    /// The data of a PDF `LZWDecode` filter.
    Pdf(EarlyChange),
    /// The 12-bit codes of `LZW.java`, from Sedgewick and Wayne's *Algorithms*.
    Algs4,
}

/// Which engine does the work.
pub(crate) enum Coding<'a> {
    Text(&'a Alphabet),
    Algs4,
    Binary(Dialect),
}

impl Coding<'_> {
    fn decoder(self, source: &mut dyn Source) -> Box<dyn Decode> {
        match self {
            Self::Text(alphabet) => Box::new(codes::Decoder::new(alphabet)),
            Self::Algs4 => Box::new(Algs4Decoder::new()),
            Self::Binary(dialect) => Box::new(BinaryDecoder::new(dialect, source)),
        }
    }
}

impl LzwFormat {
    fn header(&self) -> Vec<u8> {
        if let Self::Z(bits) = self { bits.header().to_vec() } else { Vec::new() }
    }

    pub(crate) fn to_write(&self) -> Result<Coding<'_>> {
        Ok(Coding::Binary(match self {
            Self::Codes(alphabet) => return Ok(Coding::Text(alphabet)),
            Self::Algs4 => return Ok(Coding::Algs4),
            Self::Z(bits) => bits.dialect(),
            Self::Gif(size) => size.dialect_to_write()?,
            Self::Tiff => tiff::DIALECT,
            Self::Pdf(early_change) => early_change.dialect(),
        }))
    }

    /// Consumes the header, if there is one.
    pub(crate) fn to_read(
        &self,
        source: &mut dyn Source,
        context: &mut Context,
    ) -> Result<Coding<'_>> {
        Ok(Coding::Binary(match self {
            Self::Codes(alphabet) => return Ok(Coding::Text(alphabet)),
            Self::Algs4 => return Ok(Coding::Algs4),
            Self::Z(_) => z::read_header(source, context)?,
            Self::Gif(size) => size.dialect_to_read(context)?,
            Self::Tiff => tiff::dialect_to_read(source, context)?,
            Self::Pdf(early_change) => early_change.dialect(),
        }))
    }
}

/// LZW in one of the [`LzwFormat`]s.
///
/// ```
/// use codecs::{Alphabet, Codec, Lzw, LzwFormat};
///
/// let text = Lzw::new(LzwFormat::Codes(Alphabet::default()));
/// assert_eq!(text.compress_to_vec(b"aaabbbbbbaabaaba")?, b"97 256 98 258 259 257 261 ");
///
/// let tiff = Lzw::new(LzwFormat::Tiff);
/// let strip = tiff.compress_to_vec(&[7; 1000])?;
/// assert_eq!(tiff.size(10).decompress_to_vec(&strip)?, [7; 10]);
/// # Ok::<(), codecs::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Lzw {
    format: LzwFormat,
    options: Options,
}

impl Lzw {
    /// With the default options.
    pub fn new(format: LzwFormat) -> Self {
        Self { format, options: Options::new() }
    }

    /// Sets the decoded size, as an image's header gives it. Decoding stops there without looking
    /// at the next code, and a stream that ends sooner is an error.
    pub fn size(self, bytes: u64) -> Self {
        Self { options: self.options.size(bytes), ..self }
    }

    /// Sets the options. A size that was set earlier stays, unless they give another.
    pub fn options(self, options: Options) -> Self {
        Self { options: Options { size: options.size.or(self.options.size), ..options }, ..self }
    }

    /// Decompresses `input` as it is read, decoding only a little ahead of the caller.
    pub fn reader<R: Read>(&self, input: R) -> Reader<R> {
        Reader::new(input, self.stream_decoder(), self.options)
    }

    /// Compresses to `output` what is written. Fails if the format's parameters cannot be written.
    pub fn writer<W: Write>(&self, output: W) -> Result<Writer<W>> {
        Ok(Writer::new(output, self.stream_encoder()?).starting_with(self.format.header()))
    }

    /// An encoder to use for one stream after another. Fails as [`Lzw::writer`] does.
    pub fn encoder(&self) -> Result<LzwEncoder> {
        Ok(LzwEncoder::new(self.format.header(), self.stream_encoder()?))
    }

    /// A decoder to use for one stream after another.
    pub fn decoder(&self) -> LzwDecoder {
        LzwDecoder::new(self.clone())
    }

    fn stream_encoder(&self) -> Result<Box<dyn Encode>> {
        Ok(match self.format.to_write()? {
            Coding::Text(alphabet) => Box::new(codes::Encoder::new(alphabet)),
            Coding::Algs4 => Box::new(Algs4Encoder::new()),
            Coding::Binary(dialect) => Box::new(compressor(dialect, self.options)),
        })
    }
}

fn compressor(dialect: Dialect, options: Options) -> Compressor {
    let codes_per_table = if options.defer_clears { u64::MAX } else { 0 };
    Compressor::new(dialect.deferring_clears(codes_per_table), options.effort)
}

impl Sealed for Lzw {}

impl Codec for Lzw {
    fn compress_bound(&self, len: usize) -> usize {
        match self.format.to_write() {
            // No code has over five digits, and a CLEAR and an end code may come too.
            Ok(Coding::Text(_)) => len.saturating_add(2).saturating_mul("65535 ".len()),
            Ok(Coding::Algs4) => algs4_lzw::bound(len),
            Ok(Coding::Binary(dialect)) => dialect.bound(len).saturating_add(z::HEADER_LEN),
            Err(_) => 0,
        }
    }

    fn given_options(&self) -> Options {
        self.options
    }

    fn compress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        sink.write(&self.format.header())?;
        let options @ Options { threads, .. } = context.options;
        match self.format.to_write()? {
            Coding::Text(_) | Coding::Algs4 => {
                encode_all(&mut *self.stream_encoder()?, source, sink)
            }
            Coding::Binary(dialect) => {
                lzw_encode::compress(&mut compressor(dialect, options), threads, source, sink)
            }
        }
    }

    fn decompress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        match self.format.to_read(source, context)? {
            Coding::Binary(dialect) => {
                BinaryDecoder::new(dialect, source).decompress(source, sink, context)
            }
            textbook => decode_all(&mut *textbook.decoder(source), source, sink, context),
        }
    }

    fn stream_decoder(&self) -> Box<dyn Decode> {
        Box::new(LazyDecoder { format: self.format.clone(), inner: None })
    }
}

/// Reads the header on first use, and then passes every call to the decoder for that format.
struct LazyDecoder {
    format: LzwFormat,
    inner: Option<Box<dyn Decode>>,
}

impl LazyDecoder {
    fn started(
        &mut self,
        source: &mut dyn Source,
        context: &mut Context,
    ) -> Result<&mut dyn Decode> {
        let inner: Box<dyn Decode> = match self.inner.take() {
            Some(inner) => inner,
            None => self.format.to_read(source, context)?.decoder(source),
        };
        Ok(&mut **self.inner.insert(inner))
    }
}

impl Decode for LazyDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        self.started(source, context)?.advance(source, demand, context)
    }

    fn decoded(&self) -> &[u8] {
        self.inner.as_ref().map_or(&[], |inner| inner.decoded())
    }

    fn stop_early(&mut self, source: &mut dyn Source, context: &mut Context) -> Result<()> {
        self.started(source, context)?.stop_early(source, context)
    }
}
