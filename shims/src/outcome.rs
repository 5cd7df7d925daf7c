//! What the calls return.

use core::fmt;

/// How a call that did not fail left the stream.
#[derive(Clone, Copy, Debug)]
pub enum LzwStatus {
    /// There may be more to come.
    Ok,
    /// The decoder can do nothing until it has more input or more room.
    NoProgress,
    /// The stream has ended, and all of it is written.
    Done,
}

/// Why a call failed.
#[derive(Clone, Copy, Debug)]
pub enum LzwError {
    /// A code is not in the table, a byte is too large for the code size, or a required end code is
    /// missing.
    InvalidCode,
}

impl fmt::Display for LzwError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Clients show this to their users, so it is the same as on weezl.
        f.write_str("invalid code in LZW stream")
    }
}

impl core::error::Error for LzwError {}

/// What a call from slice to slice did.
#[derive(Debug)]
pub struct BufferResult {
    /// Bytes taken from the start of the input.
    pub consumed_in: usize,
    /// Bytes put at the start of the output. They are good even after an error.
    pub consumed_out: usize,
    /// How the call ended.
    pub status: Result<LzwStatus, LzwError>,
}

impl BufferResult {
    pub(crate) fn invalid(consumed_in: usize, consumed_out: usize) -> Self {
        Self { consumed_in, consumed_out, status: Err(LzwError::InvalidCode) }
    }
}

/// What a call from a slice to a vector did.
#[derive(Debug)]
pub struct VectorResult {
    /// Bytes taken from the start of the input.
    pub consumed_in: usize,
    /// Bytes appended to the vector.
    pub consumed_out: usize,
    /// An error, or else always [`LzwStatus::Ok`].
    pub status: Result<LzwStatus, LzwError>,
}

/// What a call from a reader to a writer did.
#[cfg(feature = "std")]
#[derive(Debug)]
pub struct StreamResult {
    /// Bytes taken from the reader.
    pub bytes_read: usize,
    /// Bytes offered to the writer.
    pub bytes_written: usize,
    /// The reader's or the writer's error, `InvalidData` for a bad code or byte, or `UnexpectedEof`
    /// for a missing end code.
    pub status: std::io::Result<()>,
}
