//! The codec for the LZW formats.

use std::fmt;
use std::io::{Read, Write};

use crate::adapters::{Reader, Writer};
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::report::{Context, Warning};
use crate::codec::{Codec, Sealed};
use crate::driver::sink::Sink;
use crate::driver::source::{SliceSource, Source};
use crate::driver::stream::{Decode, Encode, decode_all, encode_all};
use crate::engine::lzw::{self as engine, Dialect, SliceDecoder};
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
    /// Unix `compress` (`.Z`). A reader goes by the file's header, whatever the width given here.
    Z(MaxBits),
    /// The stream inside a GIF image, without its code-size byte and sub-block lengths.
    Gif(MinCodeSize),
    /// One TIFF strip or tile. Old-style strips are read too.
    Tiff,
    /// The data of a PDF `LZWDecode` filter.
    Pdf(EarlyChange),
}

/// Which engine does the work.
pub(crate) enum Coding<'a> {
    Text(&'a Alphabet),
    Packed(Dialect),
}

impl LzwFormat {
    fn header(&self) -> Vec<u8> {
        if let Self::Z(bits) = self { bits.header().to_vec() } else { Vec::new() }
    }

    pub(crate) fn to_write(&self) -> Result<Coding<'_>> {
        Ok(Coding::Packed(match self {
            Self::Codes(alphabet) => return Ok(Coding::Text(alphabet)),
            Self::Z(bits) => bits.dialect(),
            Self::Gif(size) => size.dialect_to_write()?,
            Self::Tiff => tiff::DIALECT,
            Self::Pdf(early_change) => early_change.dialect(),
        }))
    }

    /// Takes the header, if there is one.
    pub(crate) fn to_read(
        &self,
        source: &mut dyn Source,
        context: &mut Context,
    ) -> Result<Coding<'_>> {
        Ok(Coding::Packed(match self {
            Self::Codes(alphabet) => return Ok(Coding::Text(alphabet)),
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
    size: Option<u64>,
    options: Options,
}

impl Lzw {
    /// With the default options.
    pub fn new(format: LzwFormat) -> Self {
        Self { format, size: None, options: Options::new() }
    }

    /// Sets the decoded size, as an image's header gives it. Decoding stops there without looking
    /// at the next code, and a stream that ends sooner is an error.
    pub fn size(self, bytes: u64) -> Self {
        Self { size: Some(bytes), ..self }
    }

    /// Sets the options.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Decompresses `input` as it is read, doing little more work than has been asked for.
    pub fn reader<R: Read>(&self, input: R) -> Reader<R> {
        Reader::new(input, Box::new(self.stream_decoder()), self.options)
    }

    /// Compresses to `output` what is written. Fails if the format's parameters cannot be written.
    pub fn writer<W: Write>(&self, output: W) -> Result<Writer<W>> {
        Ok(Writer::new(output, self.stream_encoder()?).starting_with(self.format.header()))
    }

    /// An encoder to use for one stream after another. Fails as [`Lzw::writer`] does.
    pub fn encoder(&self) -> Result<LzwEncoder> {
        Ok(LzwEncoder { header: self.format.header(), encoder: self.stream_encoder()? })
    }

    /// A decoder to use for one stream after another.
    pub fn decoder(&self) -> LzwDecoder {
        LzwDecoder {
            lzw: self.clone(),
            engine: SliceDecoder::default(),
            context: Context::new(self.options),
        }
    }

    fn stream_encoder(&self) -> Result<Box<dyn Encode>> {
        Ok(match self.format.to_write()? {
            Coding::Text(alphabet) => Box::new(codes::Encoder::new(alphabet)),
            Coding::Packed(dialect) => Box::new(engine::Encoder::new(dialect, self.options.effort)),
        })
    }

    fn stream_decoder(&self) -> StreamDecoder {
        StreamDecoder {
            format: self.format.clone(),
            size: self.size,
            engine: None,
            total: 0,
            len: 0,
        }
    }
}

impl Sealed for Lzw {}

impl Codec for Lzw {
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
        match self.format.to_write()? {
            Coding::Text(alphabet) => encode_all(&mut codes::Encoder::new(alphabet), source, sink),
            Coding::Packed(dialect) => engine::encode_in_parallel(dialect, source, sink, context),
        }
    }

    fn decompress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        if let (LzwFormat::Z(_), None, 2..) = (&self.format, self.size, self.options.threads) {
            let dialect = z::read_header(source, context)?;
            return engine::decode_in_parallel(dialect, source, sink, context);
        }
        decode_all(&mut self.stream_decoder(), source, sink, context)
    }
}

/// Reads the header when first asked for bytes, and stops at the stated size.
struct StreamDecoder {
    format: LzwFormat,
    size: Option<u64>,
    engine: Option<Box<dyn Decode>>,
    total: u64,
    /// How much of what the engine last decoded lies within the size.
    len: usize,
}

impl Decode for StreamDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        wanted: usize,
        context: &mut Context,
    ) -> Result<bool> {
        let engine = match &mut self.engine {
            Some(engine) => engine,
            None => self.engine.insert(match self.format.to_read(source, context)? {
                Coding::Text(alphabet) => Box::new(codes::Decoder::new(alphabet)),
                Coding::Packed(dialect) => Box::new(engine::Decoder::new(dialect)),
            }),
        };
        let left = self
            .size
            .map_or(usize::MAX, |size| (size - self.total).try_into().unwrap_or(usize::MAX));
        if left == 0 {
            return Ok(false);
        } else if !engine.advance(source, wanted.min(left), context)? {
            return check_size(self.size, self.total).map(|()| false);
        }
        self.len = engine.decoded().len().min(left);
        self.total += self.len as u64;
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        self.engine.as_ref().map_or(&[], |engine| &engine.decoded()[..self.len])
    }
}

fn check_size(size: Option<u64>, found: u64) -> Result<()> {
    match size {
        Some(expected) if found < expected => Err(Error::LengthMismatch { expected, found }),
        _ => Ok(()),
    }
}

/// Compresses one stream after another, such as the strips of an image. In the packed formats it
/// stops allocating once its buffers have grown to fit. See [`LzwDecoder`] for an example.
pub struct LzwEncoder {
    header: Vec<u8>,
    encoder: Box<dyn Encode>,
}

impl LzwEncoder {
    /// Appends the whole stream for `input` to `output`, which is left as it was on failure.
    pub fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let start = output.len();
        output.extend_from_slice(&self.header);
        self.encoder.reset();
        let encoded = self.encoder.push(input, output).and_then(|()| self.encoder.finish(output));
        encoded.inspect_err(|_| output.truncate(start))
    }
}

/// Decompresses one stream after another, straight into the caller's slices. In the packed formats
/// it stops allocating once its buffers have grown to fit.
///
/// ```
/// use codecs::{Lzw, LzwFormat};
///
/// let tiff = Lzw::new(LzwFormat::Tiff);
/// let (mut encoder, mut decoder) = (tiff.encoder()?, tiff.decoder());
/// let (mut strip, mut row) = (Vec::new(), [0; 640]);
/// for shade in 0..=255 {
///     strip.clear();
///     encoder.encode(&[shade; 640], &mut strip)?;
///     assert_eq!(decoder.decode(&strip, &mut row)?.bytes_written, 640);
///     assert_eq!(row, [shade; 640]);
/// }
/// # Ok::<(), codecs::Error>(())
/// ```
pub struct LzwDecoder {
    lzw: Lzw,
    engine: SliceDecoder,
    context: Context,
}

/// What [`LzwDecoder::decode`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The stream's length, if it ended before the slice was full. Otherwise, how far it was read.
    pub bytes_read: usize,
    /// Bytes of output.
    pub bytes_written: usize,
}

impl LzwDecoder {
    /// Decodes until `output` is full or the stream ends. A full slice ends decoding as
    /// [`Lzw::size`] does. What lies beyond [`Decoded::bytes_written`] may be changed too.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Decoded> {
        if self.lzw.size.is_some_and(|size| size > output.len() as u64) {
            return Err(Error::SliceTooSmall { len: output.len() });
        }
        let (context, source) = (&mut self.context, &mut SliceSource::new(input));
        context.report.warnings.clear();
        context.report.details.clear();
        // One byte past the limit is enough to see that it is passed.
        let limit = context.options.max_output;
        let most = self.lzw.size.unwrap_or(u64::MAX).min(limit.saturating_add(1));
        let room = most.min(output.len() as u64) as usize;
        let output = &mut output[..room];
        let len = match self.lzw.format.to_read(source, context)? {
            Coding::Packed(dialect) => self.engine.decode(dialect, source, output, context)?,
            Coding::Text(alphabet) => {
                let (mut decoder, mut unfilled) = (codes::Decoder::new(alphabet), output);
                while !unfilled.is_empty() && decoder.advance(source, room, context)? {
                    unfilled.write(decoder.decoded()).map_err(Error::Write)?;
                }
                room - unfilled.len()
            }
        };
        if len as u64 > limit {
            return Err(Error::OutputLimit { limit });
        } else if len < room {
            check_size(self.lzw.size, len as u64)?;
        }
        Ok(Decoded { bytes_read: source.offset() as usize, bytes_written: len })
    }

    /// The warnings about the last stream.
    pub fn warnings(&self) -> &[Warning] {
        &self.context.report.warnings
    }
}

impl fmt::Debug for LzwEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LzwEncoder").finish_non_exhaustive()
    }
}

impl fmt::Debug for LzwDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LzwDecoder").field(&self.lzw).finish()
    }
}
