//! The codec for the formats that are one Huffman stream.

use std::io::{Read, Seek, Write};

use crate::adapters::{Reader, Writer};
use crate::base::error::{Error, Result};
use crate::base::options::{Options, Ties};
use crate::base::report::{Context, Report};
use crate::codec::{Codec, Sealed, run_decode, run_encode};
use crate::driver::sink::Sink;
use crate::driver::source::{ReadSource, Source};
use crate::driver::spool::Spool;
use crate::driver::stream::{Decode, Encode, MAX_PIECE_LEN, decode_all};
use crate::engine::histogram::Histogram;
use crate::engine::huffman::Codebook;
use crate::format::hi::CodeTable;
use crate::format::tree_header::{self, Layout, TreeHeaderDecoder};
use crate::format::{hc, huf, pack, zap};

/// A format that [`Huffman`] reads and writes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HuffmanFormat {
    /// Tufts CS 15 `.zap`, for up to 2³² − 1 bits of codes.
    Zap,
    /// Stanford and Linköping `.huf`.
    Huf,
    /// UIC CS 351 `.hc`, with its `.hi` table.
    Hc(CodeTable),
    /// Unix `pack` (`.z`), for under 4 GiB.
    Pack,
    /// Duke CS 201 `.hf`.
    Duke,
    /// UT Austin CS 314 `.hf`, with the tree in its header.
    Utexas,
    /// UT Austin CS 314 `.hf`, with the counts in its header.
    UtexasCounts,
    /// `Huffman.java`, from Sedgewick and Wayne's *Algorithms*, for under 2 GiB.
    Algs4,
    /// Stanford's newer CS106B `.huf`, with the tree in its header.
    Cs106b,
    /// Purdue ECE 368 `.hbt`.
    Hbt,
}

/// Which module reads and writes a format.
pub(crate) enum Framing<'a> {
    Zap,
    Huf,
    Hc(&'a CodeTable),
    Pack,
    TreeHeader(&'static Layout),
}

impl HuffmanFormat {
    pub(crate) fn framing(&self) -> Framing<'_> {
        match self {
            Self::Zap => Framing::Zap,
            Self::Huf => Framing::Huf,
            Self::Hc(table) => Framing::Hc(table),
            Self::Pack => Framing::Pack,
            Self::Duke => Framing::TreeHeader(&tree_header::DUKE),
            Self::Utexas => Framing::TreeHeader(&tree_header::UTEXAS),
            Self::UtexasCounts => Framing::TreeHeader(&tree_header::UTEXAS_COUNTS),
            Self::Algs4 => Framing::TreeHeader(&tree_header::ALGS4),
            Self::Cs106b => Framing::TreeHeader(&tree_header::CS106B),
            Self::Hbt => Framing::TreeHeader(&tree_header::HBT),
        }
    }
}

/// Huffman coding in one of the [`HuffmanFormat`]s.
///
/// ```
/// use codecs::{Codec, Huffman, HuffmanFormat};
///
/// let huf = Huffman::new(HuffmanFormat::Huf);
/// let packed = huf.compress_to_vec(b"ab ab cab")?;
/// assert_eq!(packed, b"{32:2, 97:3, 98:3, 99:1, 256:1}\x4d\xa3\x36");
/// assert_eq!(huf.decompress_to_vec(&packed)?, b"ab ab cab");
/// # Ok::<(), codecs::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Huffman {
    pub(crate) format: HuffmanFormat,
    pub(crate) ties: Option<Ties>,
    options: Options,
}

impl Huffman {
    /// With the default options.
    pub fn new(format: HuffmanFormat) -> Self {
        Self { format, ties: None, options: Options::new() }
    }

    /// Sets the tie rule. Without this, each format is written as its course's own program writes it,
    /// and `.huf` is read with whichever rule fits. `.hc` and pack ignore it.
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties: Some(ties), ..self }
    }

    /// Sets the options.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// As [`Codec::compress`], but reads `input` twice, from its current position, instead of
    /// keeping a copy.
    pub fn compress_seekable(
        &self,
        input: impl Read + Seek,
        output: &mut dyn Write,
    ) -> Result<Report> {
        run_encode(self, &mut ReadSource::seekable(input), Sink::to_writer(output, u64::MAX))
    }

    /// As [`Codec::decompress`]. A `.huf` file may have to be read several times to find its tie rule;
    /// this seeks back in `input` to do that, instead of keeping a copy.
    pub fn decompress_seekable(
        &self,
        input: impl Read + Seek,
        output: &mut dyn Write,
    ) -> Result<Report> {
        run_decode(self, &mut ReadSource::seekable(input), |limit| Sink::to_writer(output, limit))
    }

    /// Decompresses `input` as it is read. A `.huf` file without [`Huffman::ties`] is read to its end
    /// first, and kept in a temporary file once it passes 8 MiB.
    pub fn reader<R: Read>(&self, input: R) -> Reader<R> {
        Reader::new(input, self.stream_decoder(), self.options)
    }

    /// Compresses to `output` what is written. The bytes have to be counted first, so they are kept
    /// until [`Writer::finish`], in a temporary file once they pass 8 MiB. Nothing reaches `output`
    /// before then, and `finish` reports any data that the format cannot hold.
    pub fn writer<W: Write>(&self, output: W) -> Writer<W> {
        Writer::new(
            output,
            Box::new(SpoolingEncoder { codec: self.clone(), spool: Spool::default() }),
        )
    }

    /// The codes that this format gives to data with these byte counts.
    pub(crate) fn codebook(&self, histogram: &Histogram) -> Codebook {
        match self.format.framing() {
            Framing::Zap => zap::codebook(histogram, self.ties),
            Framing::Huf => huf::codebook(histogram, self.ties),
            Framing::Hc(table) => table.codebook.clone(),
            Framing::Pack => pack::codebook(histogram),
            Framing::TreeHeader(layout) => layout.tree(histogram, self.ties).codebook(),
        }
    }
}

/// Collects the input of a [`Writer`], and compresses all of it at the end.
struct SpoolingEncoder {
    codec: Huffman,
    /// The plain bytes until `finish`, and the compressed bytes after it.
    spool: Spool,
}

impl Encode for SpoolingEncoder {
    fn push(&mut self, input: &[u8], _: &mut Vec<u8>) -> Result<()> {
        self.spool.keep(input)
    }

    fn finish(&mut self, _: &mut Vec<u8>) -> Result<()> {
        let (plain, mut compressed) =
            (self.spool.rewound().map_err(Error::Spool)?, Spool::default());
        self.codec.compress_seekable(plain, &mut compressed)?;
        compressed.rewind().map_err(Error::Spool)?;
        self.spool = compressed;
        Ok(())
    }

    fn drain(&mut self, output: &mut Vec<u8>) -> Result<()> {
        (&mut self.spool)
            .take(MAX_PIECE_LEN as u64)
            .read_to_end(output)
            .map(drop)
            .map_err(Error::Spool)
    }

    fn reset(&mut self) {
        self.spool = Spool::default();
    }
}

impl Sealed for Huffman {}

impl Codec for Huffman {
    fn compress_bound(&self, len: usize) -> usize {
        match self.format.framing() {
            Framing::Zap => zap::bound(len),
            Framing::Huf => huf::bound(len),
            Framing::Hc(table) => hc::bound(&table.codebook, len),
            Framing::Pack => pack::bound(len),
            Framing::TreeHeader(layout) => layout.bound(len),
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
        match self.format.framing() {
            Framing::Zap => zap::compress(self.ties, source, sink, context),
            Framing::Huf => huf::compress(self.ties, source, sink, context),
            Framing::Hc(table) => hc::compress(&table.codebook, source, sink, context),
            Framing::Pack => pack::compress(source, sink, context),
            Framing::TreeHeader(layout) => layout.compress(self.ties, source, sink, context),
        }
    }

    fn decompress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        decode_all(&mut *self.stream_decoder(), source, sink, context)
    }

    fn stream_decoder(&self) -> Box<dyn Decode> {
        match self.format.framing() {
            Framing::Zap => Box::new(zap::ZapDecoder::default()),
            Framing::Huf => Box::new(huf::HufDecoder::new(self.ties)),
            Framing::Hc(table) => Box::new(hc::HcDecoder::new(&table.codebook)),
            Framing::Pack => Box::new(pack::PackDecoder::default()),
            Framing::TreeHeader(layout) => Box::new(TreeHeaderDecoder::new(layout, self.ties)),
        }
    }
}
