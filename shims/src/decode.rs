//! From codes to bytes.

use alloc::vec::Vec;

use codecs::EarlyChange;
use codecs::resumable::{self, Format, Status};

use crate::run::Coder;
use crate::{BitOrder, BufferResult, LzwStatus, format};

/// The settings of a [`Decoder`].
#[derive(Clone, Debug)]
pub struct Configuration(Format);

impl Configuration {
    /// For codes that widen as in GIF, after literals of `size` bits. Panics if that is above 12.
    pub fn new(order: BitOrder, size: u8) -> Self {
        Self(format(order, size, 0, EarlyChange::Off))
    }

    /// As [`Configuration::new`], for codes that widen one code earlier, as in TIFF.
    pub fn with_tiff_size_switch(order: BitOrder, size: u8) -> Self {
        Self(format(order, size, 0, EarlyChange::On))
    }

    /// Changes nothing: a call that fills its output never reports a bad code that follows.
    pub fn with_yield_on_full_buffer(self, _do_yield: bool) -> Self {
        self
    }

    /// Makes the decoder.
    pub fn build(self) -> Decoder {
        Decoder { engine: resumable::Decoder::new(self.0).ok() }
    }
}

/// Decodes a stream that comes in any pieces. With a size of 0 or 12, every call is an error.
pub struct Decoder {
    /// `None` for those sizes. They may come from a file, so they must not panic.
    engine: Option<resumable::Decoder>,
}

impl Decoder {
    /// Builds [`Configuration::new`].
    pub fn new(order: BitOrder, size: u8) -> Self {
        Configuration::new(order, size).build()
    }

    /// Builds [`Configuration::with_tiff_size_switch`].
    pub fn with_tiff_size_switch(order: BitOrder, size: u8) -> Self {
        Configuration::with_tiff_size_switch(order, size).build()
    }

    /// Decodes as much of `inp` as `out` has room for. It may read far ahead of what it writes, but
    /// never past the end code. After an error, each call that has room repeats it.
    pub fn decode_bytes(&mut self, inp: &[u8], out: &mut [u8]) -> BufferResult {
        let Some(engine) = &mut self.engine else { return BufferResult::invalid(0, 0) };
        let progress = match engine.decode(inp, out) {
            Ok(progress) => progress,
            Err(error) => return BufferResult::invalid(error.read, error.written),
        };
        let status = match (progress.status, progress.read + progress.written) {
            (Status::Ended, _) => LzwStatus::Done,
            (_, 0) => LzwStatus::NoProgress,
            _ => LzwStatus::Ok,
        };
        BufferResult {
            consumed_in: progress.read,
            consumed_out: progress.written,
            status: Ok(status),
        }
    }

    /// Whether the end code has been read, and all before it written.
    pub fn has_ended(&self) -> bool {
        self.engine.as_ref().is_some_and(resumable::Decoder::has_ended)
    }

    /// Starts on a new stream, keeping the memory.
    pub fn reset(&mut self) {
        self.engine.iter_mut().for_each(resumable::Decoder::reset);
    }
}

impl Coder for Decoder {
    fn code(&mut self, input: &[u8], output: &mut [u8]) -> BufferResult {
        self.decode_bytes(input, output)
    }
}

adapters!(Decoder, decode, decode_all);
