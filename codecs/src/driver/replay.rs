//! Reading an input more than once.

use std::io::Seek;

use crc32c::crc32c_append;

use super::source::{ReadSource, Rereading, Source};
use super::spool::Spool;
use crate::base::error::{Error, Result};

/// The most bytes given to `visit` at a time.
const PASS_STEP: usize = 64 << 10;

/// Reads the rest of an input several times: by seeking if it can, and otherwise from a copy. Every
/// call must be given the same source.
pub struct Replay {
    /// If the source cannot rewind, the copy that the first pass is writing.
    spooling: Option<Spool>,
    /// The same copy, once it is complete.
    spooled: Option<ReadSource<Spool>>,
    start: u64,
    len: u64,
    /// The first pass's CRC, if the input could change between passes.
    checksum: Option<u32>,
}

impl Replay {
    /// Starts at the current position of `source`.
    pub fn new(source: &dyn Source) -> Self {
        let spooling = (source.rereading() == Rereading::Impossible).then(Spool::default);
        let checksum = (source.rereading() == Rereading::MayDiffer).then_some(0);
        Self { spooling, spooled: None, start: source.offset(), len: 0, checksum }
    }

    /// Reads `source` to its end, or for `max_len` bytes, passing each piece to `visit`.
    /// After [`Error::Read`] the call may be repeated.
    pub fn first_pass(
        &mut self,
        source: &mut dyn Source,
        max_len: u64,
        mut visit: impl FnMut(&[u8]),
    ) -> Result<()> {
        while self.len < max_len && !source.at_end()? {
            let ahead = source.peek(1)?;
            let count = (max_len - self.len).min(ahead.len().min(PASS_STEP) as u64) as usize;
            let piece = &ahead[..count];
            visit(piece);
            self.checksum = self.checksum.map(|checksum| crc32c_append(checksum, piece));
            self.len += count as u64;
            if let Some(spool) = &mut self.spooling {
                spool.keep(piece)?;
            }
            source.consume(count);
        }
        if let Some(mut spool) = self.spooling.take() {
            spool.rewind().map_err(Error::Spool)?;
            self.spooled = Some(ReadSource::seekable(spool).starting_at(self.start));
        }
        Ok(())
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Where the input is to be read from after the first pass.
    pub fn input<'a>(&'a mut self, source: &'a mut dyn Source) -> &'a mut dyn Source {
        match &mut self.spooled {
            Some(spool) => spool,
            None => source,
        }
    }

    /// The input, back where the first pass began.
    pub fn rewound<'a>(&'a mut self, source: &'a mut dyn Source) -> Result<&'a mut dyn Source> {
        let start = self.start;
        let input = self.input(source);
        input.rewind(start)?;
        Ok(input)
    }

    /// Reads the input again, and fails if it is not what the first pass saw.
    pub fn second_pass(
        mut self,
        source: &mut dyn Source,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut checksum = self.checksum.map(|_| 0);
        let mut left = self.len;
        self.rewound(source)?.for_each_piece(PASS_STEP, |piece| {
            left = left.checked_sub(piece.len() as u64).ok_or(Error::InputChanged)?;
            checksum = checksum.map(|checksum| crc32c_append(checksum, piece));
            visit(piece)
        })?;
        if left > 0 || checksum != self.checksum {
            return Err(Error::InputChanged);
        }
        Ok(())
    }
}
