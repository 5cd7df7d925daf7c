//! The `.kit` format: checksummed, independent blocks. `docs/kit-format.md` has the layout.

mod decode;
mod encode;
mod header;
mod lzw_block;
mod plain_block;

use std::io::{Read, Write};

pub use header::MAGIC;

use crate::adapters::{Reader, Writer};
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::report::Context;
use crate::codec::{Codec, Sealed};
use crate::driver::sink::Sink;
use crate::driver::source::Source;

/// Which coder a [`Kit`] uses. Data that it cannot shrink is stored as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever is smaller, block by block.
    #[default]
    Auto,
    /// Huffman only: by far the faster.
    Huffman,
    /// LZW only.
    Lzw,
}

/// The `.kit` format: one pass, any number of threads, and no byte delivered unverified.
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
    options: Options,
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

    /// Sets the options.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Decompresses `input` as it is read, on the calling thread.
    pub fn reader<R: Read>(&self, input: R) -> Reader<R> {
        Reader::new(input, Box::new(decode::Decoder::default()), self.options)
    }

    /// Compresses to `output` what is written, on the calling thread.
    pub fn writer<W: Write>(&self, output: W) -> Writer<W> {
        Writer::new(output, Box::new(encode::Encoder::new(self.method, self.options.effort)))
    }
}

impl Sealed for Kit {}

impl Codec for Kit {
    fn compress_bound(&self, len: usize) -> usize {
        len.saturating_add(len / 8192 + 31)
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
        encode::compress(self.method, self.options, source, sink)
    }

    fn decompress_source(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        decode::decompress(source, sink, context)
    }
}
