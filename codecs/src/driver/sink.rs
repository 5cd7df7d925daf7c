//! Output, with the limit on its size.

use std::io::Write;

use crate::base::buffer::grown;
use crate::base::error::{Error, Result};

/// Smaller pieces are gathered before a writer sees them.
const WRITE_SIZE: usize = 64 << 10;

enum Target<'a> {
    Writer(&'a mut dyn Write),
    Slice(&'a mut [u8]),
}

/// Where a coder's bytes go: straight into the caller's slice, or through a buffer to a writer.
pub struct Sink<'a> {
    target: Target<'a>,
    buffer: Vec<u8>,
    /// `buffer[..waiting]` counts as written, but the writer has not seen it.
    waiting: usize,
    written: u64,
    limit: u64,
}

impl<'a> Sink<'a> {
    pub fn to_writer(writer: &'a mut dyn Write, limit: u64) -> Self {
        Self { target: Target::Writer(writer), buffer: Vec::new(), waiting: 0, written: 0, limit }
    }

    pub fn to_slice(slice: &'a mut [u8], limit: u64) -> Self {
        Self { target: Target::Slice(slice), buffer: Vec::new(), waiting: 0, written: 0, limit }
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    /// Fails if `count` more bytes would pass the limit.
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
        // For a short output, the pages of a buffer would cost more than the calls it saves.
        let worth_a_call = if self.written < 256 << 10 { WRITE_SIZE / 32 } else { WRITE_SIZE / 2 };
        match &mut self.target {
            Target::Slice(slice) => {
                slice[self.written as usize..][..bytes.len()].copy_from_slice(bytes);
            }
            Target::Writer(writer) if bytes.len() >= worth_a_call => {
                let waiting = std::mem::take(&mut self.waiting);
                writer.write_all(&self.buffer[..waiting]).map_err(Error::Write)?;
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

    /// Lends `fill` exactly `size` bytes of room; it says how many of them are output.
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
        let count = fill(&mut grown(&mut self.buffer, self.waiting + size)[self.waiting..])?;
        self.admit(count as u64)?;
        self.written += count as u64;
        match &mut self.target {
            Target::Slice(slice) => slice[start..][..count].copy_from_slice(&self.buffer[..count]),
            Target::Writer(_) => self.waiting += count,
        }
        if self.waiting >= WRITE_SIZE { self.drain() } else { Ok(()) }
    }

    fn drain(&mut self) -> Result<()> {
        let waiting = std::mem::take(&mut self.waiting);
        match &mut self.target {
            Target::Writer(writer) => {
                writer.write_all(&self.buffer[..waiting]).map_err(Error::Write)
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
