//! The decoder: codes are expanded into a window, and copied from there to the caller's output.

use core::fmt;

use super::{Error, Fault, Format, Progress, Status, copy_some};
use crate::base::options::NineBits;
use crate::engine::lzw::{CodeReader, Dialect, Stop, Window};
use crate::format::tiff;
use crate::format::z::{self, BadHeader};

/// How far to decode ahead of a small output, so that each call's cost is spread over many bytes.
const MIN_AHEAD: usize = 8 << 10;
/// The most decoded between two copies, so that it is still in the cache.
const MAX_AHEAD: usize = 64 << 10;

/// Decodes one stream after another, by [the progress rule](super#the-progress-rule).
/// It holds a few megabytes at most, and stops allocating once its buffers have grown to fit.
pub struct Decoder {
    format: Format,
    nine_bits: NineBits,
    /// The first bytes of a `.Z` or TIFF stream, which decide its dialect.
    head: [u8; z::HEADER_LEN],
    /// How much of `head` has been read, or `None` once the dialect is known.
    head_len: Option<usize>,
    head_fault: Option<Fault>,
    reader: CodeReader,
    window: Window,
    /// How much of the window's latest output has been copied to the caller.
    copied: usize,
    /// Why decoding into the window stopped.
    stop: Stop,
}

impl Decoder {
    /// Fails if the format's number of bits is out of range.
    pub fn new(format: Format) -> Result<Self, Error> {
        let dialect = format.dialect(1..=11)?;
        let mut decoder = Self {
            format,
            nine_bits: NineBits::Widen,
            head: [0; z::HEADER_LEN],
            head_len: None,
            head_fault: None,
            reader: CodeReader::new(dialect, 0),
            window: Window::new(dialect),
            copied: 0,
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

    /// Starts on a new stream, reusing the buffers. This also clears an error.
    pub fn reset(&mut self) {
        self.restart(*self.reader.dialect(), 0);
        self.await_head();
    }

    /// Whether the end code has been read and all before it written. This becomes true with the call
    /// that writes the last byte, even if that fills the output, provided the end code was in its input.
    pub fn has_ended(&self) -> bool {
        self.stop == Stop::EndCode && self.copied == self.window.fresh().len()
    }

    /// Decodes as much of `input` as `output` has room for. After an error, later calls repeat it.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let (mut rest, mut written) = (input, 0);
        if self.head_fault.is_none() {
            self.head_fault = self.read_head(&mut rest).err();
        }
        let outcome = self.head_fault.map_or(Ok(()), Err).and_then(|()| {
            loop {
                let count = copy_some(&self.window.fresh()[self.copied..], &mut output[written..]);
                (self.copied, written) = (self.copied + count, written + count);
                match self.stop {
                    _ if self.copied < self.window.fresh().len() => break Ok(Status::NeedsOutput),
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
                self.window.renew((output.len() - written).clamp(MIN_AHEAD, MAX_AHEAD));
                self.stop = self.reader.read(&mut rest, |codes| self.window.expand(codes));
                self.copied = 0;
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
        (self.head_len, self.copied, self.stop) = (None, 0, Stop::NoInput);
    }

    /// Reads until the dialect is known, or `input` is empty.
    fn read_head(&mut self, input: &mut &[u8]) -> Result<(), Fault> {
        while let (Some(len), &[byte, ..]) = (self.head_len, *input) {
            self.head[len] = byte;
            let head = self.head;
            self.head_len = Some(len + 1);
            if self.format != Format::Tiff {
                match z::parse_header(&head[..=len], self.nine_bits) {
                    Ok(Some(dialect)) => self.restart(dialect, z::HEADER_LEN),
                    Ok(None) => {}
                    Err(BadHeader::Magic) => return Err(Fault::WrongMagic),
                    Err(BadHeader::Width(bits)) => return Err(Fault::Width(bits)),
                }
            } else if let Some(dialect) = tiff::dialect_of(&head[..=len]) {
                // These bytes are codes. `byte` stays in the input, and a byte before it is replayed.
                self.restart(dialect, 0);
                self.reader.read(&mut &head[..len], |codes| (codes.len(), None));
                break;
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
