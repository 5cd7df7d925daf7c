//! Running a coder between an input and an output, with errors that name the right file.

use std::path::Path;

use anyhow::{Result, anyhow};
use codecs::{Error, MaxBits, Options, Report};
pub use front::Direction;
use front::{Coder, Format, FrontEnd, Problem, Settings, suffix};

use crate::files::{BaseFiles, Found, Input, Output};
use crate::remarks::{Remarks, Tolerance};

/// Settings with only `options` given.
pub fn settings(options: Options) -> Settings {
    Settings { options, ..Settings::new(FrontEnd::Command) }
}

pub struct FileCoder(pub Coder);

impl FileCoder {
    pub fn new(format: Format, settings: &Settings) -> Result<Self> {
        Ok(Self(settings.coder(format)?))
    }

    /// For a format that was detected, with its default parameters.
    pub fn of(format: Format, options: Options) -> Self {
        Self::new(format, &settings(options)).expect("a detectable format needs no options")
    }

    /// For `found`, whose format was detected. Under `-r` a mix of formats is to be expected, so
    /// there the base is left out where it does not apply.
    pub fn for_reading(
        found: &Found,
        input: &Input,
        format: Format,
        bases: &BaseFiles,
        options: Options,
    ) -> Result<Self> {
        match (Settings { bases: bases.for_input(input), ..settings(options) }).coder(format) {
            Ok(coder) => Ok(Self(coder)),
            Err(_) if !found.is_named() => Ok(Self::of(format, options)),
            Err(problem) => {
                let message = format!("this is {}, and {problem}", format.title());
                Err(about(input, Problem { message, ..problem }))
            }
        }
    }

    pub fn z(bits: MaxBits, options: Options) -> Self {
        let settings = Settings { bits: Some(bits), ..settings(options) };
        Self::new(Format::Z, &settings).expect("Z takes a code width")
    }

    /// The caller has to commit `output`.
    pub fn run(
        &self,
        direction: Direction,
        input: &mut Input,
        output: &mut Output,
        remarks: &mut Remarks,
    ) -> Result<Report> {
        if output.is_terminal() {
            input.hide_progress();
        }
        let outcome = match direction {
            Direction::Compress => self.compress(input, output, remarks),
            Direction::Decompress => self.decompress(input, output),
        };
        input.hide_progress();
        let report = outcome?;
        remarks.add(input.name(), self.0.notices(&report))?;
        Ok(report)
    }

    /// Does all of an `IN OUT` command: replaces `target`, and shows any warnings.
    pub fn replace(&self, direction: Direction, mut input: Input, target: &Path) -> Result<Report> {
        let mut remarks = Remarks::new(Tolerance::All.unless_strict(self.0.settings.is_strict()));
        let mut output = Output::replacing(target, &input)?;
        let report = self.run(direction, &mut input, &mut output, &mut remarks)?;
        remarks.tell(summary(direction, &report, &input, &output));
        output.commit()?;
        remarks.show();
        Ok(report)
    }

    fn compress(
        &self,
        input: &mut Input,
        output: &mut Output,
        remarks: &mut Remarks,
    ) -> Result<Report> {
        let Self(coder) = self;
        remarks.add(
            output.name(),
            output.path().and_then(|to| suffix::misleading(to, Some(coder.format))),
        )?;
        let outcome = match input.is_regular() {
            true => coder.compress_seekable(&mut *input, output),
            false => coder.codec().compress(input, output),
        };
        outcome.map_err(|error| name_file(coder.settings.explain(error), input, output))
    }

    fn decompress(&self, input: &mut Input, output: &mut Output) -> Result<Report> {
        let Self(coder) = self;
        coder.refuse_container(input.sample()).map_err(|problem| about(input, problem))?;
        let outcome = match input.is_regular() {
            true => coder.decompress_seekable(&mut *input, output),
            false => coder.codec().decompress(input, output),
        };
        outcome.map_err(|error| name_file(coder.explain(error, input.sample()), input, output))
    }
}

/// The line that `-v` shows for a file.
pub fn summary(direction: Direction, report: &Report, input: &Input, output: &Output) -> String {
    let (read, written) = (report.bytes_read, report.bytes_written);
    let share = match direction {
        Direction::Compress if read > 0 => {
            format!(" ({:.1}%)", 100.0 * written as f64 / read as f64)
        }
        _ => String::new(),
    };
    format!("{}: {read} -> {written} bytes{share}, {}", input.name(), output.name())
}

/// Names the file that `problem` is about: the output if writing failed, and else the input.
pub fn name_file(problem: Problem, input: &Input, output: &Output) -> anyhow::Error {
    match &problem.cause {
        Some(Error::Write(cause)) => output.failure(cause),
        _ => about(input, problem),
    }
}

/// Puts the name of `input` before `problem`.
pub fn about(input: &Input, problem: Problem) -> anyhow::Error {
    match &problem.cause {
        Some(Error::Read(cause)) => input.failure(cause),
        _ => anyhow!(problem).context(input.name().to_owned()),
    }
}

/// Changes the [`Problem`] inside `error`, if there is one, to add advice to it.
pub fn amend(mut error: anyhow::Error, change: impl FnOnce(Problem) -> Problem) -> anyhow::Error {
    if let Some(problem) = error.downcast_mut::<Problem>() {
        *problem = change(std::mem::replace(problem, Problem::data("")));
    }
    error
}
