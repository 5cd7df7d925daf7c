//! Reading an input more than once.

use std::io::{Seek, Write};

use crc32c::crc32c_append;
use tempfile::SpooledTempFile;

use super::source::{ReadSource, Rereading, Source};
use crate::base::error::{Error, Result};

/// A stream that cannot rewind is kept in memory up to this size, and in a temporary file beyond.
const SPOOL_IN_MEMORY: usize = 8 << 20;
const PIECE: usize = 64 << 10;

/// The rest of an input, once read and ready to be read again.
pub struct Replay<'a> {
    original: &'a mut dyn Source,
    spool: Option<ReadSource<SpooledTempFile>>,
    start: u64,
    len: u64,
    /// Only of an input that may change.
    checksum: Option<u32>,
}

impl<'a> Replay<'a> {
    /// Reads `source` to its end, or for `most` bytes, showing each piece to `visit`.
    pub fn first_pass(
        source: &'a mut dyn Source,
        most: u64,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Self> {
        let start = source.offset();
        let mut spool = (source.rereading() == Rereading::Impossible)
            .then(|| SpooledTempFile::new(SPOOL_IN_MEMORY));
        let mut checksum = (source.rereading() == Rereading::MayDiffer).then_some(0);
        let mut len = 0;
        while len < most && !source.at_end()? {
            let ahead = source.peek(1)?;
            let count = (most - len).min(ahead.len().min(PIECE) as u64) as usize;
            let piece = &ahead[..count];
            visit(piece)?;
            checksum = checksum.map(|checksum| crc32c_append(checksum, piece));
            if let Some(spool) = &mut spool {
                spool.write_all(piece).map_err(Error::Spool)?;
            }
            source.consume(count);
            len += count as u64;
        }
        if let Some(spool) = &mut spool {
            spool.rewind().map_err(Error::Spool)?;
        }
        let spool = spool.map(|spool| ReadSource::seekable(spool).starting_at(start));
        Ok(Self { original: source, spool, start, len, checksum })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// The input, back where the first pass began.
    pub fn rewound(&mut self) -> Result<&mut dyn Source> {
        let source: &mut dyn Source = match &mut self.spool {
            Some(spool) => spool,
            None => self.original,
        };
        source.rewind(self.start)?;
        Ok(source)
    }

    /// Reads the input again, and fails if it is not what the first pass saw.
    pub fn second_pass(mut self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut checksum = self.checksum.map(|_| 0);
        let mut left = self.len;
        self.rewound()?.for_each_piece(PIECE, |piece| {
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
