//! The encoder: input is coded a piece at a time, and the result is copied to the caller's output.

use alloc::vec::Vec;
use core::fmt;

use super::{Error, Fault, Format, Progress, Status, copy_some};
use crate::base::options::Effort;
use crate::engine::lzw::Compressor;
use crate::format::z::MaxBits;

/// The most input encoded at a time. This bounds the output that has to be buffered.
const MAX_INPUT_STEP: usize = 64 << 10;

/// Encodes one stream after another, by [the progress rule](super#the-progress-rule).
/// It gathers about 16 KB of input before it writes any of it.
pub struct Encoder {
    format: Format,
    compressor: Compressor,
    ready: Vec<u8>,
    /// How much of `ready` has been written.
    copied: usize,
    is_finished: bool,
}

impl Encoder {
    /// Fails if the format's number of bits is out of range.
    pub fn new(format: Format) -> Result<Self, Error> {
        let largest = if let Format::Gif { .. } = format { 8 } else { 11 };
        let compressor = Compressor::new(format.dialect(2..=largest)?, Effort::Normal);
        let mut encoder =
            Self { format, compressor, ready: Vec::new(), copied: 0, is_finished: false };
        encoder.reset();
        Ok(encoder)
    }

    /// Starts on a new stream, reusing the buffers.
    pub fn reset(&mut self) {
        self.compressor.reset();
        self.ready.clear();
        (self.copied, self.is_finished) = (0, false);
        if let Format::Z { max_bits } = self.format {
            self.ready.extend(MaxBits::checked(max_bits).into_iter().flat_map(MaxBits::header));
        }
    }

    /// Encodes as much of `input` as `output` has room for. A byte that has no code is an error, and
    /// is not read. Once [`Encoder::finish`] has been called, this reads nothing and acts as `finish`.
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let (mut read, mut written) = (0, 0);
        loop {
            written += self.copy_ready(&mut output[written..]);
            let piece = &input[read..input.len().min(read + MAX_INPUT_STEP)];
            if let Some(status) = self.status().or(piece.is_empty().then_some(Status::NeedsInput)) {
                return Ok(Progress { read, written, status });
            }
            let count = self.compressor.first_without_code(piece).unwrap_or(piece.len());
            if count == 0 {
                let fault = Fault::NoCode { offset: self.compressor.offset(), byte: piece[0] };
                return Err(Error { read, written, fault });
            }
            self.compressor.push(&piece[..count], &mut self.ready);
            read += count;
        }
    }

    /// Ends the stream, and writes as much of the remaining output as fits. Call it until it gives
    /// [`Status::Ended`].
    pub fn finish(&mut self, output: &mut [u8]) -> Progress {
        if !core::mem::replace(&mut self.is_finished, true) {
            self.compressor.finish(&mut self.ready);
        }
        let written = self.copy_ready(output);
        Progress { read: 0, written, status: self.status().unwrap_or(Status::Ended) }
    }

    fn copy_ready(&mut self, output: &mut [u8]) -> usize {
        let count = copy_some(&self.ready[self.copied..], output);
        self.copied += count;
        if self.copied == self.ready.len() {
            self.ready.clear();
            self.copied = 0;
        }
        count
    }

    /// Why no input can be taken, if none can.
    fn status(&self) -> Option<Status> {
        match self.ready.is_empty() {
            true => self.is_finished.then_some(Status::Ended),
            false => Some(Status::NeedsOutput),
        }
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("format", &self.format).finish_non_exhaustive()
    }
}
