//! Detects `.Z` files that were joined end to end, as by `cat a.Z b.Z`.
//!
//! The format has no end mark, so a decoder takes the second file for more codes of the first. It then
//! fails far from the cause, or writes wrong bytes. So the input is searched for a header followed by
//! codes that would be valid at the start of a file.

use memchr::memmem;

use super::z::{HEADER_LEN, MAGIC};
use crate::base::error::Result;
use crate::driver::source::Source;

/// The bytes that decide whether a file starts here: a header and 111 codes. A random code has about
/// even odds of being valid. Near the end of the input fewer must do, so about one sound file in a
/// million is taken for joined files.
const SAMPLE_LEN: usize = 128;

/// Searches the input as the decoder consumes it.
#[derive(Clone, Default)]
pub struct JoinFinder {
    /// The last bytes scanned, if they may start a file but are too few to tell. Usually empty.
    undecided: Vec<u8>,
    /// The offset of the next byte to be scanned.
    offset: u64,
    found: Option<u64>,
}

impl JoinFinder {
    /// Starts on a stream whose first code is at `offset`.
    pub fn restart(&mut self, offset: u64) {
        self.undecided.clear();
        (self.offset, self.found) = (offset, None);
    }

    /// Searches the next bytes of the input.
    pub fn scan(&mut self, bytes: &[u8]) {
        self.offset += bytes.len() as u64;
        if self.found.is_some() {
            return;
        }
        let is_continued = !self.undecided.is_empty();
        if is_continued {
            self.undecided.extend_from_slice(bytes);
        }
        let haystack = if is_continued { &self.undecided } else { bytes };
        let is_candidate = |&at: &usize| {
            haystack.len() - at < SAMPLE_LEN || starts_a_file(&haystack[at..][..SAMPLE_LEN])
        };
        let half_magic = usize::from(haystack.ends_with(&MAGIC[..1]));
        let start = memmem::find_iter(haystack, MAGIC).find(is_candidate);
        let start = start.unwrap_or(haystack.len() - half_magic);
        let rest = haystack.len() - start;
        if rest >= SAMPLE_LEN {
            self.found = Some(self.offset - rest as u64);
        } else if is_continued {
            self.undecided.drain(..start);
        } else {
            self.undecided.extend_from_slice(&bytes[start..]);
        }
    }

    /// The offset of the second file, if the bytes scanned so far prove that there is one.
    pub fn found(&self) -> Option<u64> {
        self.found
    }

    /// As [`JoinFinder::found`], for when decoding has stopped. If the scanned bytes end in a possible
    /// header, this looks ahead in `source` to decide.
    pub fn conclude(&self, source: &mut dyn Source) -> Result<Option<u64>> {
        if self.found.is_some() || self.undecided.is_empty() {
            return Ok(self.found);
        }
        let bytes = [&self.undecided, source.peek_up_to(SAMPLE_LEN)?].concat();
        let sample = |at: usize| &bytes[at..bytes.len().min(at + SAMPLE_LEN)];
        let start = (0..self.undecided.len()).find(|&at| starts_a_file(sample(at)));
        Ok(start.map(|at| self.offset - (self.undecided.len() - at) as u64))
    }
}

/// Whether `bytes` start with a header in block mode, the default of every writer in use.
fn is_header(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) && matches!(bytes.get(MAGIC.len()), Some(0x89..=0x90))
}

/// Whether `sample` is a header, and then 9-bit codes that are each in the table when they are read.
fn starts_a_file(sample: &[u8]) -> bool {
    if !is_header(sample) {
        return false;
    }
    // A third file may start within the sample.
    let end = (HEADER_LEN..sample.len()).find(|&at| is_header(&sample[at..]));
    let codes = &sample[HEADER_LEN..end.unwrap_or(sample.len())];
    (0..codes.len() * 8 / 9).all(|index| {
        let (byte, shift) = (index * 9 / 8, index * 9 % 8);
        let code = u16::from_le_bytes([codes[byte], codes[byte + 1]]) >> shift & 0x1ff;
        usize::from(code) <= 256 + index
    })
}
