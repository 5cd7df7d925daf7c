//! Coders that are used for one whole stream after another.

use std::fmt;
use std::io::Write;

use super::{Coding, Lzw};
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::source::{SliceSource, Source};
use crate::driver::stream::{Demand, Encode};
use crate::engine::lzw::{Dialect, Expander};
use crate::format::binary_lzw::CheckedCodes;

/// Compresses one stream after another, such as the strips of an image. In the binary formats it
/// stops allocating once its buffers have grown to fit. See [`LzwDecoder`] for an example.
pub struct LzwEncoder {
    header: Vec<u8>,
    encoder: Box<dyn Encode>,
}

impl LzwEncoder {
    pub(super) fn new(header: Vec<u8>, encoder: Box<dyn Encode>) -> Self {
        Self { header, encoder }
    }

    /// Appends the whole stream for `input` to `output`, which is left as it was on failure.
    pub fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let start = output.len();
        output.extend_from_slice(&self.header);
        self.encoder.reset();
        let encoded = self.encoder.push(input, output).and_then(|()| self.encoder.finish(output));
        encoded.inspect_err(|_| output.truncate(start))
    }
}

/// Decompresses one stream after another, straight into the caller's slices. In the binary formats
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
    codes: CheckedCodes,
    expander: Expander,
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
    pub(super) fn new(lzw: Lzw) -> Self {
        let (codes, context) =
            (CheckedCodes::new(Dialect::TWELVE_BIT, 0), Context::new(lzw.options));
        Self { lzw, codes, expander: Expander::default(), context }
    }

    /// Decodes until `output` is full or the stream ends. A full slice ends decoding as
    /// [`Lzw::size`] does. Bytes beyond [`Decoded::bytes_written`] may be changed too.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Decoded> {
        let size = self.lzw.options.size;
        if size.is_some_and(|size| size > output.len() as u64) {
            return Err(Error::SliceTooSmall { len: output.len() });
        }
        let (context, source) = (&mut self.context, &mut SliceSource::new(input));
        context.report.warnings.clear();
        context.report.details.clear();
        // One byte past the limit is enough to see that it is passed.
        let limit = context.options.max_output;
        let most = size.unwrap_or(u64::MAX).min(limit.saturating_add(1));
        let room = most.min(output.len() as u64) as usize;
        let output = &mut output[..room];
        let len = match self.lzw.format.to_read(source, context)? {
            Coding::Binary(dialect) => {
                self.codes.decode_in_place(dialect, &mut self.expander, source, output, context)?
            }
            textbook => {
                let (mut decoder, mut unfilled) = (textbook.decoder(source), output);
                while !unfilled.is_empty()
                    && decoder.advance(source, Demand::Bytes(room), context)?
                {
                    unfilled.write(decoder.decoded()).map_err(Error::Write)?;
                }
                room - unfilled.len()
            }
        };
        Error::check_limit(len as u64, limit)?;
        if len < room {
            Error::check_size(len as u64, size)?;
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
