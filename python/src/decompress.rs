//! Decompressing a whole buffer in one call.
//!
//! The library's calls on slices copy nothing, but Ctrl-C cannot stop them. So they are used only
//! for work that is sure to be short, and the rest goes through an [`Interruptible`].

use std::io::{self, Cursor, Write};
use std::ops::Range;

use codecs::{Error, Report};
use front::{AnyCodec, Coder, Concern, Format, FrontEnd, Notice, Problem, Sample};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Arguments, FormatName};
use crate::buffer::{Buffer, overlap};
use crate::errors::{Failure, Result, usage};
use crate::output::{NewBytes, Output};
use crate::request::Request;
use crate::signals::Interruptible;

/// The data that takes about a third of a second at worst: in any format, and in `.kit`.
const SHORT: u64 = 16 << 20;
const SHORT_KIT: u64 = 256 << 20;
/// Few files expand by a larger factor.
const USUAL_EXPANSION: usize = 12;

#[pyfunction]
pub fn decompress<'py>(
    py: Python<'py>,
    data: Buffer,
    format: FormatName,
    options: Arguments,
) -> Result<Bound<'py, PyBytes>> {
    let call = Call::new(py, data.bytes(), format, options)?;
    if let Some(len) = py.detach(|| call.short_output_len()) {
        let mut output = NewBytes::new(py, len)?;
        let (len, notices) = py.detach(|| call.decode_to_slice(output.contents()))?;
        call.request.report(py, None, notices)?;
        return Ok(output.finish(py, len)?);
    }
    let mut output = Output::new(call.data.len().saturating_mul(USUAL_EXPANSION));
    call.request.report(py, None, py.detach(|| call.decode_to_writer(&mut output))?)?;
    Ok(output.finish(py)?)
}

#[pyfunction]
pub fn decompress_into(
    py: Python,
    data: Buffer,
    mut out: Buffer,
    format: FormatName,
    options: Arguments,
) -> Result<usize> {
    let call = Call::new(py, data.bytes(), format, options)?;
    if call.request.bases_in_memory.iter().any(|base| overlap(base.as_ref(), out.bytes())) {
        return Err(usage("the output buffer overlaps the base, which kit never replaces"));
    }
    let out = out.bytes_mut(call.data)?;
    let (len, notices) = py.detach(|| call.decode_to_slice(out))?;
    call.request.report(py, None, notices).map(|()| len)
}

/// Which of the plain bytes the caller wants.
#[derive(PartialEq)]
enum Wanted {
    /// Everything, or the first `size` bytes.
    All,
    Range(Range<u64>),
    Salvage,
}

struct Call<'a> {
    data: &'a [u8],
    request: Request,
    coder: Coder,
    wanted: Wanted,
}

impl<'a> Call<'a> {
    fn new(py: Python, data: &'a [u8], format: FormatName, mut options: Arguments) -> Result<Self> {
        let (offset, length) = (options.take("offset")?, options.take("length")?);
        let salvage = options.flag("salvage")?;
        let (mut request, sample) = (options.into_request(format)?, Sample::new(data, None));
        let wanted = match (offset.or(length), request.size, salvage) {
            (None, _, false) => Wanted::All,
            (None, None, true) => Wanted::Salvage,
            (Some(_), None, false) => match (offset.unwrap_or(0u64), length) {
                (0, None) => Wanted::All,
                (start, _) => {
                    Wanted::Range(start..start.saturating_add(length.unwrap_or(u64::MAX)))
                }
            },
            _ => return Err(usage("size, salvage, and offset or length exclude each other")),
        };
        if salvage && request.format.is_none() {
            let (format, guess) = sample.format_to_salvage(FrontEnd::Python);
            request.report(py, None, guess)?;
            request.format = Some(format);
        }
        Ok(Self { data, coder: request.decoder(py, sample)?, request, wanted })
    }

    fn is_short(&self, output_len: u64) -> bool {
        let limit = if self.coder.format == Format::Kit { SHORT_KIT } else { SHORT };
        output_len.max(self.data.len() as u64) <= limit
    }

    /// The most output that there can be, if that is known and the work is short.
    fn short_output_len(&self) -> Option<usize> {
        let len = match (&self.wanted, self.request.size, &self.coder.engine) {
            (Wanted::Range(range), ..) => range.end - range.start,
            (Wanted::All, Some(size), _) => size,
            (Wanted::All, None, AnyCodec::Kit(kit)) if self.is_short(0) => {
                kit.measure(Cursor::new(self.data)).ok()?.bytes_written
            }
            _ => return None,
        };
        (self.is_short(len) && len <= self.request.max_output).then_some(len as usize)
    }

    /// Returns the length of the output, and the warnings.
    fn decode_to_slice(&self, out: &mut [u8]) -> Result<(usize, Vec<Notice>)> {
        let capacity = out.len();
        let prefix_len = match self.wanted {
            Wanted::Range(Range { start: 0, end }) => Some(end),
            _ => self.request.size,
        };
        if self.is_short(capacity as u64) {
            if let AnyCodec::Lzw(lzw, _) = &self.coder.engine
                && let Some(prefix) = prefix_len.and_then(|len| out.get_mut(..len.try_into().ok()?))
            {
                let mut decoder = lzw.decoder();
                let decoded = decoder.decode(self.data, prefix).map_err(|it| self.explain(it))?;
                let notices = decoder.warnings().iter().map(|it| Notice::of(it, FrontEnd::Python));
                return Ok((decoded.bytes_written, notices.collect()));
            } else if self.wanted == Wanted::All {
                let report = self.coder.codec().decompress_to_slice(self.data, out);
                let report = report.map_err(|error| self.explain(error))?;
                return Ok((report.bytes_written as usize, self.coder.notices(&report)));
            }
        }
        let mut writer = SliceWriter { unfilled: out, has_overflowed: false };
        let notices = self.decode_to_writer(&mut writer);
        if writer.has_overflowed {
            return Err(
                Problem::data(format!("the output does not fit in {capacity} bytes")).into()
            );
        }
        Ok((capacity - writer.unfilled.len(), notices?))
    }

    /// Returns the warnings.
    fn decode_to_writer(&self, output: &mut dyn Write) -> Result<Vec<Notice>> {
        let mut input = Interruptible::new(Cursor::new(self.data));
        let output = &mut Interruptible::new(output);
        let report: codecs::Result<Report> = match &self.wanted {
            Wanted::All => self.coder.decompress_seekable(input, output),
            Wanted::Range(range) => {
                codecs::decompress_range(self.coder.codec(), input, range.clone(), output)
            }
            Wanted::Salvage => {
                let (sample, mut losses) = (Sample::new(self.data, None), Vec::new());
                let on_loss = |loss: codecs::Loss| losses.push(loss.to_string());
                let salvaged = self.coder.salvage(sample, &mut input, output, on_loss)?;
                // Only `.kit` lists its losses. For another format there is just the summary.
                let texts =
                    if losses.is_empty() { Vec::from_iter(salvaged.damage) } else { losses };
                let faults = texts.into_iter().map(|text| Notice { concern: Concern::Fault, text });
                return Ok(faults.chain(salvaged.notices).collect());
            }
        };
        Ok(self.coder.notices(&report.map_err(|error| self.explain(error))?))
    }

    fn explain(&self, error: Error) -> Failure {
        let problem = self.coder.explain(error, Sample::new(self.data, None));
        problem.suggest_salvage(self.coder.format, FrontEnd::Python).into()
    }
}

/// Writes into a slice, and records whether the slice was too small.
struct SliceWriter<'a> {
    unfilled: &'a mut [u8],
    has_overflowed: bool,
}

impl Write for SliceWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_overflowed |= bytes.len() > self.unfilled.len();
        self.unfilled.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
