//! Buffered output to a writer or a slice, with a limit on its size.

use std::io::Write;

use crate::base::buffer::grown;
use crate::base::error::{Error, Result};

/// Small pieces are buffered until there is this much for the writer.
const WRITE_SIZE: usize = 64 << 10;

enum Target<'a> {
    Writer(&'a mut dyn Write),
    Slice(&'a mut [u8]),
}

/// Where a coder's bytes go: straight into the caller's slice, or through a buffer to a writer.
pub struct Sink<'a> {
    target: Target<'a>,
    buffer: Vec<u8>,
    /// `buffer[..buffered]` counts as written, but the writer has not seen it.
    buffered: usize,
    written: u64,
    limit: u64,
}

impl<'a> Sink<'a> {
    pub fn to_writer(writer: &'a mut dyn Write, limit: u64) -> Self {
        Self { target: Target::Writer(writer), buffer: Vec::new(), buffered: 0, written: 0, limit }
    }

    pub fn to_slice(slice: &'a mut [u8], limit: u64) -> Self {
        Self { target: Target::Slice(slice), buffer: Vec::new(), buffered: 0, written: 0, limit }
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    /// How many more bytes fit in the caller's slice, if that is where they go.
    pub fn slice_room(&self) -> Option<usize> {
        match &self.target {
            Target::Slice(slice) => Some(slice.len() - self.written as usize),
            Target::Writer(_) => None,
        }
    }

    /// Fails if `count` more bytes would exceed the limit, or overflow the slice.
    pub fn admit(&self, count: u64) -> Result<()> {
        Error::check_limit(self.written.saturating_add(count), self.limit)?;
        if let Target::Slice(slice) = &self.target
            && count > slice.len() as u64 - self.written
        {
            return Err(Error::SliceTooSmall { len: slice.len() });
        }
        Ok(())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.admit(bytes.len() as u64)?;
        // Large pieces bypass the buffer. While the output is short, smaller ones do too, because
        // page faults in a new buffer cost more than the extra `write` calls.
        let min_direct = if self.written < 256 << 10 { WRITE_SIZE / 32 } else { WRITE_SIZE / 2 };
        match &mut self.target {
            Target::Slice(slice) => {
                slice[self.written as usize..][..bytes.len()].copy_from_slice(bytes);
            }
            Target::Writer(writer) if bytes.len() >= min_direct => {
                let buffered = std::mem::take(&mut self.buffered);
                writer.write_all(&self.buffer[..buffered]).map_err(Error::Write)?;
                writer.write_all(bytes).map_err(Error::Write)?;
            }
            Target::Writer(_) => {
                return self.fill(bytes.len(), |room| {
                    room.copy_from_slice(bytes);
                    Ok(bytes.len())
                });
            }
        }
        self.written += bytes.len() as u64;
        Ok(())
    }

    /// Calls `fill` with a buffer of exactly `size` bytes; it returns how many it wrote. If possible the
    /// buffer is part of the caller's slice, which saves a copy.
    pub fn fill(
        &mut self,
        size: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<usize>,
    ) -> Result<()> {
        let start = self.written as usize;
        if let Target::Slice(slice) = &mut self.target
            && size as u64 <= self.limit - self.written
            && let Some(room) = slice[start..].get_mut(..size)
        {
            self.written += fill(room)? as u64;
            return Ok(());
        }
        let count = fill(&mut grown(&mut self.buffer, self.buffered + size)[self.buffered..])?;
        self.admit(count as u64)?;
        self.written += count as u64;
        match &mut self.target {
            Target::Slice(slice) => slice[start..][..count].copy_from_slice(&self.buffer[..count]),
            Target::Writer(_) => self.buffered += count,
        }
        if self.buffered >= WRITE_SIZE { self.drain() } else { Ok(()) }
    }

    fn drain(&mut self) -> Result<()> {
        let buffered = std::mem::take(&mut self.buffered);
        match &mut self.target {
            Target::Writer(writer) => {
                writer.write_all(&self.buffer[..buffered]).map_err(Error::Write)
            }
            Target::Slice(_) => Ok(()),
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.drain()?;
        match &mut self.target {
            Target::Writer(writer) => writer.flush().map_err(Error::Write),
            Target::Slice(_) => Ok(()),
        }
    }
}
