//! Decompressing part of a file: a range of it, or what is readable in a damaged one.

use std::io::{self, Read};
use std::ops::Range;

use anyhow::{Result, bail};
use codecs::Report;
use front::{Coder, Format, FrontEnd, partial};

use crate::coder::{amend, name_file};
use crate::files::{Input, Output};
use crate::remarks::Remarks;

/// The caller has to commit `output`.
pub fn range(
    coder: &Coder,
    range: Range<u64>,
    input: &mut Input,
    output: &mut Output,
    remarks: &mut Remarks,
) -> Result<Report> {
    input.hide_progress();
    let report = (coder.decompress_range(&mut *input, range.clone(), output))
        .map_err(|error| name_file(coder.explain(error, input.sample()), input, output))?;
    remarks.add(input.name(), coder.notices(&report))?;
    remarks.add(input.name(), partial::empty_range(&range, &report))?;
    Ok(report)
}

/// Copies a range of a file that is not compressed.
pub fn copy_range(range: Range<u64>, input: &mut Input, output: &mut Output) -> Result<()> {
    let copied = io::copy(&mut input.take(range.start), &mut io::sink())
        .and_then(|_| io::copy(&mut input.take(range.end - range.start), output));
    input.check_reads()?;
    copied.and(io::Write::flush(output)).map_err(|error| output.failure(&error))
}

/// Commits what could be read, and then fails if there was any damage.
pub fn salvage(
    coder: &Coder,
    mut input: Input,
    mut output: Output,
    remarks: &mut Remarks,
) -> Result<()> {
    input.hide_progress();
    let salvaged = input.read_with_sample(|name, sample, input| {
        coder.salvage(sample, input, &mut output, |loss| remarks.list_fault(name, loss))
    });
    let salvaged = salvaged.map_err(|problem| name_file(problem, &input, &output))?;
    remarks.add(input.name(), salvaged.notices)?;
    let target = output.name().to_owned();
    output.commit()?;
    salvaged.damage.map_or(Ok(()), |damage| bail!("{}: {damage} to {target}", input.name()))
}

pub fn suggest_salvage(error: anyhow::Error, format: Format) -> anyhow::Error {
    amend(error, |problem| problem.suggest_salvage(format, FrontEnd::Command))
}
