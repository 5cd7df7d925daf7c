//! Buffered input from a reader or a slice, with look-ahead.

use std::io::{self, Read, Seek, SeekFrom};

use crate::base::buffer::grown;
use crate::base::error::{Error, Result};

/// The usual size of a read. The first reads are smaller, so that looking at a header stays cheap.
const READ_AHEAD: usize = 64 << 10;
const FIRST_READ: usize = 4 << 10;
/// Until this much is read, reads stay small: page faults in a large buffer cost more than extra calls.
const SHORT_INPUT: u64 = 256 << 10;

/// Whether [`Source::rewind`] works, and whether the bytes are then sure to be the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rereading {
    Impossible,
    MayDiffer,
    SameBytes,
}

/// A coder's input. A slice is used in place, and a reader goes through a buffer.
pub trait Source {
    /// Returns the next bytes without consuming them: at least `min_len`, unless EOF comes first.
    fn peek(&mut self, min_len: usize) -> Result<&[u8]>;

    /// Consumes `count` of the bytes last peeked.
    fn consume(&mut self, count: usize);

    /// How many bytes have been consumed.
    fn offset(&self) -> u64;

    fn rereading(&self) -> Rereading;

    /// Goes back to an earlier offset.
    fn rewind(&mut self, offset: u64) -> Result<()>;

    /// Moves `count` bytes, or all that are left, to `buffer[start..]`, and returns how many.
    /// The buffer grows to fit and never shrinks, so that reusing it costs no zeroing.
    fn take_into(&mut self, count: usize, buffer: &mut Vec<u8>, start: usize) -> Result<usize>;
}

impl dyn Source + '_ {
    /// The next `count` bytes, or all that are left.
    pub fn peek_up_to(&mut self, count: usize) -> Result<&[u8]> {
        let ahead = self.peek(count)?;
        Ok(&ahead[..count.min(ahead.len())])
    }

    /// The next `count` bytes, which must be there.
    pub fn peek_exact(&mut self, count: usize) -> Result<&[u8]> {
        let offset = self.offset();
        let ahead = self.peek(count)?;
        match ahead.get(..count) {
            Some(bytes) => Ok(bytes),
            None => Err(Error::Truncated { offset: offset + ahead.len() as u64 }),
        }
    }

    pub fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.peek_exact(N)?);
        self.consume(N);
        Ok(bytes)
    }

    /// Parses a header with `read`, all or nothing: no input is consumed unless it succeeds, so after
    /// [`Error::Read`] the call may be repeated.
    /// It waits for no more input than the header needs.
    pub fn take_whole<T>(&mut self, read: impl Fn(&mut dyn Source) -> Result<T>) -> Result<T> {
        // No header is shorter, and this is enough to tell one format's variants apart.
        let (offset, mut min_len) = (self.offset(), 5);
        loop {
            let mut ahead = SliceSource { bytes: self.peek(min_len)?, taken: 0, start: offset };
            match read(&mut ahead) {
                Err(Error::Truncated { .. }) if ahead.bytes.len() >= min_len => {
                    min_len = ahead.bytes.len() + 1;
                }
                outcome => {
                    let taken = ahead.taken;
                    return outcome.inspect(|_| self.consume(taken));
                }
            }
        }
    }

    pub fn expect_magic(&mut self, magic: &[u8]) -> Result<()> {
        if !magic.starts_with(self.peek_up_to(magic.len())?) {
            return Err(Error::WrongMagic);
        }
        self.peek_exact(magic.len())?;
        self.consume(magic.len());
        Ok(())
    }

    pub fn at_end(&mut self) -> Result<bool> {
        Ok(self.peek(1)?.is_empty())
    }

    /// Consumes the rest of the input, in pieces of at most `max_len` bytes.
    pub fn for_each_piece(
        &mut self,
        max_len: usize,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        loop {
            let ahead = self.peek(1)?;
            let count = ahead.len().min(max_len);
            if count == 0 {
                return Ok(());
            }
            visit(&ahead[..count])?;
            self.consume(count);
        }
    }
}

pub struct SliceSource<'a> {
    bytes: &'a [u8],
    taken: usize,
    /// The offset of the first byte.
    start: u64,
}

impl<'a> SliceSource<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, taken: 0, start: 0 }
    }
}

impl Source for SliceSource<'_> {
    fn peek(&mut self, _min_len: usize) -> Result<&[u8]> {
        Ok(&self.bytes[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }

    fn offset(&self) -> u64 {
        self.start + self.taken as u64
    }

    fn rereading(&self) -> Rereading {
        Rereading::SameBytes
    }

    fn rewind(&mut self, offset: u64) -> Result<()> {
        self.taken = (offset - self.start) as usize;
        Ok(())
    }

    fn take_into(&mut self, count: usize, buffer: &mut Vec<u8>, start: usize) -> Result<usize> {
        let count = count.min(self.bytes.len() - self.taken);
        grown(buffer, start + count)[start..].copy_from_slice(&self.bytes[self.taken..][..count]);
        self.taken += count;
        Ok(count)
    }
}

pub struct ReadSource<R> {
    reader: R,
    seek: Option<fn(&mut R, SeekFrom) -> io::Result<u64>>,
    buffer: Vec<u8>,
    /// `buffer[start..end]` has been read and not yet taken.
    start: usize,
    end: usize,
    taken: u64,
    read_size: usize,
    /// Whether EOF was seen. A terminal reports EOF only once, so the reader is not asked again.
    ended: bool,
}

impl<R: Read> ReadSource<R> {
    pub fn new(reader: R) -> Self {
        let (buffer, read_size) = (Vec::new(), FIRST_READ);
        Self { reader, seek: None, buffer, start: 0, end: 0, taken: 0, read_size, ended: false }
    }

    pub fn seekable(reader: R) -> Self
    where
        R: Seek,
    {
        Self { seek: Some(R::seek), ..Self::new(reader) }
    }

    /// Uses `seek` only if it works. A pipe that was opened as a file implements it, but fails.
    pub fn jumping(mut reader: R) -> Self
    where
        R: Seek,
    {
        if reader.stream_position().is_ok() { Self::seekable(reader) } else { Self::new(reader) }
    }

    /// Counts offsets from `offset` rather than from 0.
    pub fn starting_at(self, offset: u64) -> Self {
        Self { taken: offset, ..self }
    }

    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn get_ref(&self) -> &R {
        &self.reader
    }

    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    pub fn into_inner(self) -> R {
        self.reader
    }
}

fn read_some(reader: &mut impl Read, buffer: &mut [u8]) -> Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map_err(Error::Read),
        }
    }
}

impl<R: Read> Source for ReadSource<R> {
    fn peek(&mut self, min_len: usize) -> Result<&[u8]> {
        if self.end - self.start < min_len && !self.ended {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let room = grown(&mut self.buffer, min_len.max(self.read_size));
            self.read_size = if self.taken < SHORT_INPUT { READ_AHEAD / 4 } else { READ_AHEAD };
            while self.end < min_len && !self.ended {
                let count = read_some(&mut self.reader, &mut room[self.end..])?;
                self.end += count;
                self.ended = count == 0;
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
        self.taken += count as u64;
    }

    fn offset(&self) -> u64 {
        self.taken
    }

    fn rereading(&self) -> Rereading {
        if self.seek.is_some() { Rereading::MayDiffer } else { Rereading::Impossible }
    }

    fn rewind(&mut self, offset: u64) -> Result<()> {
        let seek = self.seek.ok_or(Error::Read(io::ErrorKind::NotSeekable.into()))?;
        let back = self.taken - offset + (self.end - self.start) as u64;
        seek(&mut self.reader, SeekFrom::Current(-(back as i64))).map_err(Error::Read)?;
        (self.start, self.end, self.taken, self.ended) = (0, 0, offset, false);
        Ok(())
    }

    fn take_into(&mut self, count: usize, buffer: &mut Vec<u8>, start: usize) -> Result<usize> {
        let room = &mut grown(buffer, start + count)[start..];
        let mut filled = count.min(self.end - self.start);
        room[..filled].copy_from_slice(&self.buffer[self.start..][..filled]);
        self.consume(filled);
        // Keep the next buffered read small, so that the next large piece also bypasses the buffer.
        self.read_size = FIRST_READ;
        while filled < count && !self.ended {
            let count = read_some(&mut self.reader, &mut room[filled..])?;
            filled += count;
            self.taken += count as u64;
            self.ended = count == 0;
        }
        Ok(filled)
    }
}

/// A source that can be read out of order.
pub trait Jump: Source {
    /// Goes to `offset`, even beyond EOF. A pipe can only go forward, by reading and discarding.
    fn jump(&mut self, offset: u64) -> Result<()>;

    /// The offset of EOF. Fails for a pipe.
    fn end(&mut self) -> Result<u64>;
}

impl<R: Read + Seek> Jump for ReadSource<R> {
    fn jump(&mut self, offset: u64) -> Result<()> {
        let read = self.taken + (self.end - self.start) as u64;
        if (self.taken..=read).contains(&offset) {
            self.consume((offset - self.taken) as usize);
        } else if offset > read && self.seek.is_none() {
            while self.taken < offset
                && let ahead @ 1.. = self.peek(1)?.len() as u64
            {
                self.consume(ahead.min(offset - self.taken) as usize);
            }
        } else {
            let distance = offset.wrapping_sub(read) as i64;
            self.reader.seek(SeekFrom::Current(distance)).map_err(Error::Read)?;
            (self.start, self.end, self.taken, self.ended) = (0, 0, offset, false);
            self.read_size = FIRST_READ;
        }
        Ok(())
    }

    fn end(&mut self) -> Result<u64> {
        let here = self.reader.stream_position().map_err(Error::Read)?;
        let end = self.reader.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        self.reader.seek(SeekFrom::Start(here)).map_err(Error::Read)?;
        Ok((self.taken + (self.end - self.start) as u64 + end).saturating_sub(here))
    }
}
