//! The decoder: codes are expanded into a window, and copied from there as room is given.

use core::fmt;

use super::{Error, Fault, Format, Progress, Status, pour};
use crate::base::options::NineBits;
use crate::engine::lzw::{CodeReader, Dialect, Stop, Window};
use crate::format::{tiff, z};

/// How far to decode ahead of a small output, so that each call's cost is spread over many bytes.
const LEAST_AHEAD: usize = 8 << 10;
/// The most decoded between two copies, so that it is still in the cache.
const MOST_AHEAD: usize = 64 << 10;

/// Decodes one stream after another, by [the progress rule](super#the-progress-rule).
/// It holds a few megabytes at most, and stops allocating once its buffers have grown to fit.
pub struct Decoder {
    format: Format,
    nine_bits: NineBits,
    /// How many bytes have been read while the dialect is still to be settled by them.
    head_len: Option<usize>,
    head_fault: Option<Fault>,
    reader: CodeReader,
    window: Window,
    /// How many of the window's fresh bytes have been written.
    poured: usize,
    /// What follows them.
    stop: Stop,
}

impl Decoder {
    /// Fails if the format's number of bits is out of range.
    pub fn new(format: Format) -> Result<Self, Error> {
        let dialect = format.dialect(1..=11)?;
        let mut decoder = Self {
            format,
            nine_bits: NineBits::Widen,
            head_len: None,
            head_fault: None,
            reader: CodeReader::new(dialect, 0),
            window: Window::new(dialect),
            poured: 0,
            stop: Stop::NoInput,
        };
        decoder.await_head();
        Ok(decoder)
    }

    /// Sets how a 9-bit `.Z` file is read. The default is [`NineBits::Widen`], as in gzip.
    #[must_use]
    pub fn nine_bits(self, nine_bits: NineBits) -> Self {
        Self { nine_bits, ..self }
    }

    /// Starts on a new stream, keeping the memory. This also ends an error.
    pub fn reset(&mut self) {
        self.restart(*self.reader.dialect(), 0);
        self.await_head();
    }

    /// Whether the end code has been read and all before it written. This becomes true with the call
    /// that writes the last byte, even if that fills the output, provided the end code was in its input.
    pub fn has_ended(&self) -> bool {
        self.stop == Stop::EndCode && self.poured == self.window.fresh().len()
    }

    /// Decodes as much of `input` as `output` has room for. After an error, later calls repeat it.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let (mut rest, mut written) = (input, 0);
        if self.head_fault.is_none() {
            self.head_fault = self.read_head(&mut rest).err();
        }
        let outcome = self.head_fault.map_or(Ok(()), Err).and_then(|()| {
            loop {
                let count = pour(&self.window.fresh()[self.poured..], &mut output[written..]);
                (self.poured, written) = (self.poured + count, written + count);
                match self.stop {
                    _ if self.poured < self.window.fresh().len() => break Ok(Status::NeedsOutput),
                    Stop::EndCode => break Ok(Status::Ended),
                    Stop::NoInput if rest.is_empty() => break Ok(Status::NeedsInput),
                    Stop::Undefined { .. } if written == output.len() => {
                        break Ok(Status::NeedsOutput);
                    }
                    Stop::Undefined { offset, code } => {
                        break Err(Fault::UndefinedCode { offset, code });
                    }
                    Stop::NoInput | Stop::NoRoom => {}
                }
                self.window.renew((output.len() - written).clamp(LEAST_AHEAD, MOST_AHEAD));
                self.stop = self.reader.read(&mut rest, |codes| self.window.expand(codes));
                self.poured = 0;
            }
        });
        let read = input.len() - rest.len();
        match outcome {
            Ok(status) => Ok(Progress { read, written, status }),
            Err(fault) => Err(Error { read, written, fault }),
        }
    }

    fn await_head(&mut self) {
        self.head_fault = None;
        self.head_len = matches!(self.format, Format::Z { .. } | Format::Tiff).then_some(0);
    }

    fn restart(&mut self, dialect: Dialect, offset: usize) {
        self.reader.restart(dialect, offset as u64);
        self.window.restart(dialect);
        (self.head_len, self.poured, self.stop) = (None, 0, Stop::NoInput);
    }

    /// Reads until the dialect is settled, or `input` is empty.
    fn read_head(&mut self, input: &mut &[u8]) -> Result<(), Fault> {
        while let (Some(len), &[byte, ..]) = (self.head_len, *input) {
            match self.format {
                Format::Tiff if len > 0 || byte != 0 => {
                    // A first byte of zero was held back. It is less than a code.
                    self.restart(tiff::dialect_of(&[0, byte][1 - len..]), 0);
                    self.reader.read(&mut &[0][..len], |codes| (codes.len(), None));
                    break;
                }
                Format::Z { .. } if len == z::MAGIC.len() => {
                    let dialect = z::dialect_of(byte, self.nine_bits).map_err(Fault::Width)?;
                    self.restart(dialect, z::HEADER_LEN);
                }
                Format::Z { .. } if byte != z::MAGIC[len] => return Err(Fault::WrongMagic),
                _ => self.head_len = Some(len + 1),
            }
            *input = &input[1..];
        }
        Ok(())
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("format", &self.format).finish_non_exhaustive()
    }
}
