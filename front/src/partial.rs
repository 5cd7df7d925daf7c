//! Decompressing part of a file: a range of it, or what is readable in a damaged one.

use std::io::{self, Read, Seek, Write};
use std::ops::Range;

use codecs::{Error, Loss, Report, Warning};

use crate::bases::is_about_a_base;
use crate::{AnyCodec, Coder, Concern, Notice, Result, Sample};

/// What [`Coder::salvage`] wrote.
pub struct Salvaged {
    /// Warnings about a file that was not damaged after all.
    pub notices: Vec<Notice>,
    /// What is wrong and how much was saved, if the file is damaged.
    pub damage: Option<String>,
}

impl Coder {
    /// Writes the plain bytes in `range`. Only `.kit` seeks in `input`, and only if it can.
    pub fn decompress_range(
        &self,
        input: impl Read + Seek,
        range: Range<u64>,
        output: &mut dyn Write,
    ) -> codecs::Result<Report> {
        codecs::decompress_range(self.codec(), input, range, output)
    }

    /// Writes all that can be read, and tells `on_loss` of each gap in a `.kit`. Fails only if
    /// nothing could be saved. `sample` is the start of `input`.
    pub fn salvage(
        &self,
        sample: Sample,
        mut input: impl Read + Seek,
        output: &mut dyn Write,
        mut on_loss: impl FnMut(Loss),
    ) -> Result<Salvaged> {
        let mut lost = None;
        let mut counted = CountingWriter { output, written: 0 };
        let outcome = match &self.engine {
            AnyCodec::Kit(kit) => kit.salvage(input, &mut counted, |loss| {
                *lost.get_or_insert(0) += loss.len;
                on_loss(loss);
            }),
            _ => self.codec().decompress(&mut input, &mut counted),
        };
        let written = counted.written;
        let is_cut = |warning: &&Warning| matches!(warning, Warning::Truncated { .. });
        let damage = match (outcome, lost) {
            (Err(error), _)
                if written == 0
                    || is_about_a_base(&error)
                    || matches!(error, Error::Write(_) | Error::OutputLimit { .. }) =>
            {
                return Err(self.explain(error, sample));
            }
            (Err(error), _) => {
                format!("{}; the {written} bytes before that", self.settings.explain(error))
            }
            (Ok(_), Some(lost)) => format!("it is damaged; {} bytes", written - lost),
            (Ok(report), None) => match report.warnings.iter().find(is_cut) {
                Some(cut) => format!("{cut}; the {written} bytes before that"),
                None => return Ok(Salvaged { notices: self.notices(&report), damage: None }),
            },
        };
        Ok(Salvaged { notices: Vec::new(), damage: Some(damage + " were saved") })
    }
}

/// The warning for a range that starts past the end of the data.
pub fn empty_range(range: &Range<u64>, report: &Report) -> Option<Notice> {
    (report.bytes_written == 0 && !range.is_empty() && range.start > 0)
        .then(|| Concern::Doubt.notice(format!("there is no data at offset {}", range.start)))
}

/// Counts what is written, which a decoder that fails does not report.
struct CountingWriter<'a> {
    output: &'a mut dyn Write,
    written: u64,
}

impl Write for CountingWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
