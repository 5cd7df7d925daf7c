//! Reading an input more than once.

use std::io::Seek;

use crc32c::crc32c_append;

use super::source::{ReadSource, Rereading, Source};
use super::spool::Spool;
use crate::base::error::{Error, Result};

const PIECE: usize = 64 << 10;

/// The rest of an input, once read and ready to be read again. Every call must be given the same
/// source.
pub struct Replay {
    /// A copy, if the source cannot rewind: first being written, and then being read.
    spooling: Option<Spool>,
    spooled: Option<ReadSource<Spool>>,
    start: u64,
    len: u64,
    /// Only of an input that may change.
    checksum: Option<u32>,
}

impl Replay {
    /// Starts where `source` stands.
    pub fn new(source: &dyn Source) -> Self {
        let spooling = (source.rereading() == Rereading::Impossible).then(Spool::default);
        let checksum = (source.rereading() == Rereading::MayDiffer).then_some(0);
        Self { spooling, spooled: None, start: source.offset(), len: 0, checksum }
    }

    /// Reads `source` to its end, or for `most` bytes, showing each piece to `visit`.
    /// After [`Error::Read`] the call may be repeated.
    pub fn first_pass(
        &mut self,
        source: &mut dyn Source,
        most: u64,
        mut visit: impl FnMut(&[u8]),
    ) -> Result<()> {
        while self.len < most && !source.at_end()? {
            let ahead = source.peek(1)?;
            let count = (most - self.len).min(ahead.len().min(PIECE) as u64) as usize;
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
        self.rewound(source)?.for_each_piece(PIECE, |piece| {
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
