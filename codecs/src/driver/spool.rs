//! Temporary storage of any size: in memory at first, and then in a file.

use std::io::{self, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::sink::Sink;
use super::source::{ReadSource, Source};
use super::stream::MAX_PIECE_LEN;
use crate::base::error::{Error, Result};

/// A spool moves to a temporary file when it grows past this.
const IN_MEMORY: usize =
    if cfg!(all(test, not(target_family = "wasm"))) { 64 << 10 } else { 8 << 20 };

/// First written, and then read any number of times.
pub struct Spool {
    file: SpooledTempFile,
    len: u64,
}

impl Default for Spool {
    fn default() -> Self {
        Self { file: SpooledTempFile::new(IN_MEMORY), len: 0 }
    }
}

impl Spool {
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn keep(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(Error::Spool)
    }

    pub fn rewound(&mut self) -> io::Result<&mut Self> {
        self.file.rewind().map(|()| self)
    }

    pub fn copy_to(&mut self, sink: &mut Sink) -> Result<()> {
        let source: &mut dyn Source = &mut ReadSource::new(self.rewound().map_err(Error::Spool)?);
        source.for_each_piece(MAX_PIECE_LEN, |piece| sink.write(piece)).map_err(|error| match error
        {
            Error::Read(cause) => Error::Spool(cause),
            other => other,
        })
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // On wasm, the standard library panics when asked for the temporary directory.
        if cfg!(target_family = "wasm") && self.len + bytes.len() as u64 > IN_MEMORY as u64 {
            return Err(io::ErrorKind::Unsupported.into());
        }
        self.file.write(bytes).inspect(|&count| self.len += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Seek for Spool {
    fn seek(&mut self, position: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
