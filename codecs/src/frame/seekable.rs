//! `Read` and `Seek` over the plain bytes of a `.kit` file.

use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::decode::Decoder;
use super::delta::Base;
use super::locate::Locator;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::driver::source::ReadSource;

/// Reads any part of a `.kit` file, or of several joined, and decodes only the blocks it needs.
/// [`Kit::seekable_reader`](crate::Kit::seekable_reader) makes one.
///
/// A read that meets a damaged block fails, but the other blocks can still be read afterwards.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use codecs::{Codec, Kit};
///
/// let packed = Kit::new().compress_to_vec(b"to be or not to be")?;
/// let mut reader = Kit::new().seekable_reader(Cursor::new(packed));
/// assert_eq!(reader.seek(SeekFrom::End(-9))?, 9);
/// let mut word = [0; 3];
/// reader.read_exact(&mut word)?;
/// assert_eq!(&word, b"not");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekableReader<R> {
    source: ReadSource<R>,
    locator: Locator,
    decoder: Decoder,
    position: u64,
    delivered: u64,
    limit: u64,
}

impl<R: Read + Seek> SeekableReader<R> {
    pub(super) fn new(input: R, options: Options, base: Option<&Base>) -> Self {
        Self {
            source: ReadSource::jumping(input),
            locator: Locator::default(),
            decoder: Decoder::new(base),
            position: 0,
            delivered: 0,
            limit: options.max_output,
        }
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.source.get_ref()
    }

    /// The inner reader, at whatever position it was left.
    pub fn into_inner(self) -> R {
        self.source.into_inner()
    }

    fn plain_len(&mut self) -> Result<u64> {
        let mut walker = self.decoder.walker;
        self.locator.find(u64::MAX, &mut walker, &mut self.source)?;
        Ok(walker.place.plain_offset)
    }
}

impl<R: Read + Seek> BufRead for SeekableReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let Self { source, locator, decoder, position, .. } = self;
        if decoder.held_from(*position).is_none()
            && let Some(block) = locator.find(*position, &mut decoder.walker, source)?
        {
            decoder.hold(&block, source)?;
        }
        let held = decoder.held_from(*position).unwrap_or_default();
        let allowed = (self.limit - self.delivered).min(held.len() as u64) as usize;
        Error::check_limit(self.delivered + u64::from(!held.is_empty()), self.limit)?;
        Ok(&held[..allowed])
    }

    fn consume(&mut self, count: usize) {
        let held = self.decoder.held_from(self.position).map_or(0, <[u8]>::len);
        let count = (count.min(held) as u64).min(self.limit - self.delivered);
        self.position += count;
        self.delivered += count;
    }
}

impl<R: Read + Seek> Read for SeekableReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read + Seek> Seek for SeekableReader<R> {
    /// As in a file, a position beyond the end is allowed, and nothing can be read there.
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let position = match from {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.plain_len()?.checked_add_signed(distance),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                "cannot seek to a negative or overflowing position",
            )
        })?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for SeekableReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekableReader").field("position", &self.position).finish_non_exhaustive()
    }
}
