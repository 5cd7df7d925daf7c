//! From bytes to codes.

use alloc::vec::Vec;

use codecs::EarlyChange;
use codecs::resumable::{self, Format, Status};

use crate::run::Coder;
use crate::{BitOrder, BufferResult, LzwStatus, format};

/// The settings of an [`Encoder`].
#[derive(Clone, Debug)]
pub struct Configuration(Format);

impl Configuration {
    /// For codes that widen as in GIF, after literals of `size` bits. Panics unless that is from 2
    /// to 12.
    pub fn new(order: BitOrder, size: u8) -> Self {
        Self(format(order, size, 2, EarlyChange::Off))
    }

    /// As [`Configuration::new`], for codes that widen one code earlier, as in TIFF.
    pub fn with_tiff_size_switch(order: BitOrder, size: u8) -> Self {
        Self(format(order, size, 2, EarlyChange::On))
    }

    /// Makes the encoder.
    pub fn build(self) -> Encoder {
        Encoder { engine: resumable::Encoder::new(self.0).ok(), is_finishing: false }
    }
}

/// Encodes bytes that come in any pieces. With a size of 12, every call is an error.
pub struct Encoder {
    /// `None` for that size, which leaves no room for a table.
    engine: Option<resumable::Encoder>,
    is_finishing: bool,
}

impl Encoder {
    /// Builds [`Configuration::new`].
    pub fn new(order: BitOrder, size: u8) -> Self {
        Configuration::new(order, size).build()
    }

    /// Builds [`Configuration::with_tiff_size_switch`].
    pub fn with_tiff_size_switch(order: BitOrder, size: u8) -> Self {
        Configuration::with_tiff_size_switch(order, size).build()
    }

    /// Encodes as much of `inp` as `out` has room for. A byte too large for the code size is an
    /// error, and is not read: the caller may go on with another in its place.
    pub fn encode_bytes(&mut self, inp: &[u8], out: &mut [u8]) -> BufferResult {
        let Some(engine) = &mut self.engine else { return BufferResult::invalid(0, 0) };
        let mut progress = match engine.encode(inp, out) {
            Ok(progress) => progress,
            Err(error) => return BufferResult::invalid(error.read, error.written),
        };
        if self.is_finishing && progress.read == inp.len() {
            let last = engine.finish(&mut out[progress.written..]);
            (progress.written, progress.status) = (progress.written + last.written, last.status);
        }
        let status = if progress.status == Status::Ended { LzwStatus::Done } else { LzwStatus::Ok };
        BufferResult {
            consumed_in: progress.read,
            consumed_out: progress.written,
            status: Ok(status),
        }
    }

    /// Makes the next call that reads all its input end the stream. Go on calling
    /// [`Encoder::encode_bytes`] until it gives [`LzwStatus::Done`].
    pub fn finish(&mut self) {
        self.is_finishing = true;
    }

    /// Starts on a new stream, keeping the memory.
    pub fn reset(&mut self) {
        self.engine.iter_mut().for_each(resumable::Encoder::reset);
        self.is_finishing = false;
    }
}

impl Coder for Encoder {
    fn code(&mut self, input: &[u8], output: &mut [u8]) -> BufferResult {
        self.encode_bytes(input, output)
    }

    fn end_input(&mut self) {
        self.finish();
    }
}

adapters!(Encoder, encode, encode_all);
