//! Decompressing all of a buffer in one call.
//!
//! The library's calls between slices copy nothing, but cannot be interrupted. They get the work
//! that is sure to be short, and the rest goes through a watched reader and writer.

use std::io::{self, Cursor, Read, Write};

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::Buffer;
use crate::coder::{Coder, Family};
use crate::failure::{Failure, Outcome, misuse};
use crate::given::Given;
use crate::output::{Fresh, Output};
use crate::signals::Watched;

/// About what can be done in a third of a second, at worst.
const SHORT: usize = 16 << 20;
const SHORT_KIT: usize = 256 << 20;
/// Few files expand more.
const USUAL_EXPANSION: usize = 12;

#[pyfunction]
pub fn decompress<'py>(
    py: Python<'py>,
    data: Buffer,
    format: &str,
    options: Given,
) -> Outcome<Bound<'py, PyBytes>> {
    let (job, data) = (Job::new(format, options)?, data.bytes());
    if let Some(len) = py.detach(|| job.room_needed(data)) {
        let mut fresh = Fresh::new(py, len)?;
        let decoded = py.detach(|| job.decode_to_slice(data, fresh.room()))?;
        return Ok(fresh.finish(py, job.conclude(py, decoded)?)?);
    }
    let mut output = Output::expecting(data.len().saturating_mul(USUAL_EXPANSION));
    let decoded = py.detach(|| job.decode_to_writer(data, &mut output))?;
    job.conclude(py, decoded)?;
    Ok(output.finish(py)?)
}

#[pyfunction]
pub fn decompress_into(
    py: Python,
    data: Buffer,
    mut out: Buffer,
    format: &str,
    options: Given,
) -> Outcome<usize> {
    let (job, data) = (Job::new(format, options)?, data.bytes());
    let out = out.bytes_mut(data)?;
    let decoded = py.detach(|| job.decode_to_slice(data, out))?;
    job.conclude(py, decoded)
}

/// A coder, and which of the plain bytes are wanted of it.
struct Job {
    coder: Coder,
    offset: u64,
    length: Option<u64>,
    salvages: bool,
}

struct Decoded {
    len: u64,
    warnings: Vec<String>,
}

impl Decoded {
    fn new(len: u64, warnings: &[impl ToString]) -> Self {
        Self { len, warnings: warnings.iter().map(ToString::to_string).collect() }
    }
}

impl Job {
    fn new(format: &str, mut given: Given) -> Outcome<Self> {
        let (offset, length) = (given.take("offset")?, given.take("length")?);
        let salvages = given.flag("salvage")?;
        let coder = Coder::new(format, given)?;
        let ways = [offset.or(length).is_some(), coder.size.is_some(), salvages];
        if ways.into_iter().filter(|&is_given| is_given).count() > 1 {
            return Err(misuse("size, salvage, and offset or length exclude each other").into());
        } else if salvages && !matches!(coder.family, Family::Kit(_)) {
            return Err(misuse("salvage goes with the kit format only").into());
        }
        Ok(Self { offset: offset.unwrap_or(0), length: length.or(coder.size), coder, salvages })
    }

    fn is_whole(&self) -> bool {
        self.offset == 0 && self.length.is_none() && !self.salvages
    }

    fn is_short(&self, input_len: usize, output_len: u64) -> bool {
        let is_kit = matches!(self.coder.family, Family::Kit(_));
        output_len.max(input_len as u64) <= if is_kit { SHORT_KIT } else { SHORT } as u64
    }

    /// The most output there can be, if that is known and the work is short.
    fn room_needed(&self, data: &[u8]) -> Option<usize> {
        let len = match &self.coder.family {
            Family::Kit(kit) if self.is_whole() && self.is_short(data.len(), 0) => {
                kit.measure(Cursor::new(data)).ok()?.bytes_written
            }
            _ => self.length?,
        };
        (self.is_short(data.len(), len) && len <= self.coder.max_output).then_some(len as usize)
    }

    fn decode_to_slice(&self, data: &[u8], out: &mut [u8]) -> Outcome<Decoded> {
        let (room, is_short) = (out.len(), self.is_short(data.len(), out.len() as u64));
        match (&self.coder.family, self.length) {
            _ if is_short && self.is_whole() => {
                let report = self.coder.codec().decompress_to_slice(data, out)?;
                Ok(Decoded::new(report.bytes_written, &report.warnings))
            }
            (Family::Lzw(lzw, _), Some(len))
                if is_short && self.offset == 0 && len <= room as u64 =>
            {
                let mut decoder = lzw.decoder();
                let decoded = decoder.decode(data, &mut out[..len as usize])?;
                Ok(Decoded::new(decoded.bytes_written as u64, decoder.warnings()))
            }
            _ => {
                let mut out = Filling { unfilled: out, has_overflowed: false };
                let outcome = self.decode_to_writer(data, &mut out);
                if out.has_overflowed {
                    return Err(Failure::bad(format!("the output does not fit in {room} bytes")));
                }
                outcome
            }
        }
    }

    fn decode_to_writer(&self, data: &[u8], output: &mut dyn Write) -> Outcome<Decoded> {
        let (mut input, output) = (Watched::new(Cursor::new(data)), &mut Watched::new(output));
        let length = self.length.unwrap_or(u64::MAX);
        let report = match &self.coder.family {
            Family::Huffman(huffman) if self.is_whole() => {
                huffman.decompress_seekable(input, output)?
            }
            _ if self.is_whole() => self.coder.codec().decompress(&mut input, output)?,
            Family::Kit(kit) if self.salvages => {
                let mut losses = Vec::new();
                let report = kit.salvage(input, output, |loss| losses.push(loss))?;
                return match losses.first() {
                    Some(loss) if self.coder.is_strict => Err(Failure::bad(loss)),
                    _ => Ok(Decoded::new(report.bytes_written, &losses)),
                };
            }
            Family::Kit(kit) => kit.decompress_range(
                input,
                self.offset..self.offset.saturating_add(length),
                output,
            )?,
            _ => {
                let mut reader = self.coder.reader(input);
                io::copy(&mut (&mut reader).take(self.offset), &mut Watched::new(io::sink()))?;
                let len = io::copy(&mut (&mut reader).take(length), output)?;
                return Ok(Decoded::new(len, reader.warnings()));
            }
        };
        Ok(Decoded::new(report.bytes_written, &report.warnings))
    }

    /// Shows the warnings, and returns the output's length.
    fn conclude(&self, py: Python, Decoded { len, warnings }: Decoded) -> Outcome<usize> {
        if let Some(size) = self.coder.size.filter(|&size| len < size) {
            return Err(Failure::cut(format!(
                "the data holds {len} bytes, but should hold {size}"
            )));
        }
        self.coder.warn_of(py, &warnings)?;
        Ok(len as usize)
    }
}

/// A slice as a writer, which remembers why it failed.
struct Filling<'a> {
    unfilled: &'a mut [u8],
    has_overflowed: bool,
}

impl Write for Filling<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_overflowed |= bytes.len() > self.unfilled.len();
        self.unfilled.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
