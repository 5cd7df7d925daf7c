//! Decompressing less than all of a file: a range of it, or what damage has spared.

use std::io::{self, Read, Write};
use std::ops::Range;

use anyhow::{Result, anyhow};
use codecs::{Detected, Error, Kit, Options, Report, Warning};

use crate::coder::{Coder, blame};
use crate::files::{Input, Output};
use crate::message;
use crate::remarks::{Concern, Remarks};
use crate::sniff::{self, JoinWatch};

/// Leaves `output` to be committed.
pub fn range(
    (format, options): (Detected, Options),
    range: Range<u64>,
    input: &mut Input,
    output: &mut Output,
    remarks: &mut Remarks,
) -> Result<Report> {
    input.hide_progress();
    let outcome = if format == Detected::Kit {
        Kit::new().options(options).decompress_range(&mut *input, range.clone(), output)
    } else {
        let mut excerpt = Excerpt { output, range: range.clone(), position: 0 };
        let mut counted = input.take(u64::MAX);
        let outcome = Coder::of(format, options).codec().decompress(&mut counted, &mut excerpt);
        // Whatever went wrong once the range was whole is no concern of the range's.
        let outcome = if excerpt.position >= range.end { Ok(Report::default()) } else { outcome };
        outcome.map(|mut report| {
            report.bytes_read = u64::MAX - counted.limit();
            report.bytes_written = excerpt.position.saturating_sub(range.start);
            report
        })
    };
    let report = outcome.map_err(|error| blame(error, input, output))?;
    report.warnings.iter().try_for_each(|warning| remarks.warn_of(input.name(), warning))?;
    if report.bytes_written == 0 && !range.is_empty() && range.start > 0 {
        let text = format!("there is no data at offset {}", range.start);
        remarks.warn(Concern::Doubt, input.name(), text)?;
    }
    Ok(report)
}

/// Copies the range of a file that is not compressed.
pub fn copy_range(range: Range<u64>, input: &mut Input, output: &mut Output) -> Result<()> {
    let mut needed = input.take(range.end);
    let copied = io::copy(&mut needed, &mut Excerpt { output, range, position: 0 });
    input.check_reads()?;
    copied.and(output.flush()).map_err(|error| output.failure(&error))
}

/// Passes on a range of what is written to it, and refuses what comes after, which stops a decoder.
struct Excerpt<'a> {
    output: &'a mut Output,
    range: Range<u64>,
    position: u64,
}

impl Write for Excerpt<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let until = |bound: u64| (bound - self.position).min(bytes.len() as u64) as usize;
        let count = if self.position < self.range.start {
            until(self.range.start)
        } else {
            self.output.write(&bytes[..until(self.range.end)])?
        };
        self.position += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// Commits what can be had, and then fails if there was any damage.
pub fn salvage(
    (format, options): (Detected, Options),
    mut input: Input,
    mut output: Output,
    remarks: &mut Remarks,
) -> Result<()> {
    input.hide_progress();
    let (name, mut lost) = (input.name().to_owned(), None);
    let mut all = Excerpt { output: &mut output, range: 0..u64::MAX, position: 0 };
    let outcome = if format == Detected::Kit {
        Kit::new().options(options).salvage(&mut input, &mut all, |loss| {
            remarks.list_fault(&name, loss);
            *lost.get_or_insert(0) += loss.len;
        })
    } else {
        let mut watched = JoinWatch::new(&mut input);
        let outcome = Coder::of(format, options).codec().decompress(&mut watched, &mut all);
        if let Some(joined) = watched.complaint().filter(|_| format == Detected::Z) {
            remarks.warn(Concern::Fault, &name, joined)?;
        }
        outcome
    };
    let written = all.position;
    let is_cut = |warning: &&Warning| matches!(warning, Warning::Truncated { .. });
    let verdict = match (outcome, lost) {
        (Err(error @ (Error::Write(_) | Error::OutputLimit { .. })), _) => {
            return Err(blame(error, &input, &output));
        }
        (Err(error), _) if written == 0 => return Err(blame(error, &input, &output)),
        (Err(error), _) => {
            let text = message::describe(&blame(error, &input, &output));
            Some(format!("{text}; the {written} bytes before that"))
        }
        (Ok(_), Some(lost)) => Some(format!("{name}: it is damaged; {} bytes", written - lost)),
        (Ok(report), None) => match report.warnings.iter().find(is_cut) {
            Some(cut) => Some(format!("{name}: {cut}; the {written} bytes before that")),
            None => {
                report.warnings.iter().try_for_each(|warning| remarks.warn_of(&name, warning))?;
                None
            }
        },
    };
    let failure = verdict.map(|text| anyhow!("{text} were saved to {}", output.name()));
    output.commit()?;
    failure.map_or(Ok(()), Err)
}

/// Adds a word on `--salvage` to an error that is about damage.
pub fn suggest_salvage(error: anyhow::Error, format: Detected) -> anyhow::Error {
    let gain =
        match error.downcast_ref() {
            Some(Error::Truncated { offset: 0, .. }) => return error,
            Some(
                Error::Block { .. } | Error::TrailingData { .. } | Error::LengthMismatch { .. },
            ) if format == Detected::Kit => "recovers all but the damaged blocks",
            Some(
                Error::Truncated { .. } | Error::UndefinedCode { .. } | Error::TreeMismatch { .. },
            ) if format != Detected::Kit => "keeps what comes before that",
            _ => return error,
        };
    anyhow!("{}; kit decompress --salvage {gain}", message::describe(&error))
}

/// The refusal of a file with no known format, which under a `.kit` name may have lost its start.
pub fn unknown(input: &Input) -> anyhow::Error {
    let is_named_kit = input.path().and_then(sniff::by_suffix) == Some(Detected::Kit);
    if is_named_kit && sniff::Identity::of(input).is_none() {
        let advice = "if its start is damaged, kit decompress --salvage recovers the rest";
        return anyhow!("{}: it does not start as a .kit file does; {advice}", input.name());
    }
    sniff::unknown(input)
}
