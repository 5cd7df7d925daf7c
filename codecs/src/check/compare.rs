//! Comparing a coder's output with a file, without storing that output.

use std::io::{self, Write};

/// A writer that compares what it is given with a file. It fails at the first byte that differs,
/// which stops the coder.
pub struct Comparer<'a> {
    file: &'a [u8],
    /// How many bytes have matched so far.
    pub matched: usize,
}

impl<'a> Comparer<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Self { file, matched: 0 }
    }
}

impl Write for Comparer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let same = shared_prefix(bytes, &self.file[self.matched..]);
        self.matched += same;
        if same == bytes.len() { Ok(same) } else { Err(io::ErrorKind::InvalidData.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The length of the longest common prefix.
pub fn shared_prefix(first: &[u8], second: &[u8]) -> usize {
    first.iter().zip(second).take_while(|(first, second)| first == second).count()
}
