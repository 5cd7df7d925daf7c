//! `kit test` and `kit info`: decompress without writing anything, and report on each file.

use std::io::{self, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Error, Result, bail};
use codecs::{Kit, Report};
use front::info::{Depth, Info, Listing, Question, error_record, shows_need_of_base};
use front::{FrontEnd, Problem, suffix};
use serde_json::Value;

use super::batch::{Batch, Wanted};
use super::partial;
use crate::args::Tuning;
use crate::args::everyday::{self, Test};
use crate::coder::{Direction, FileCoder, about};
use crate::files::{BaseFiles, Found, Input, Output};
use crate::many::Task;
use crate::message::{self, Volume, shown};
use crate::remarks::Tolerance;

/// What to do with a file that needs a base, when none was given.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WithoutBase {
    Fail,
    ReadHeaders,
}

struct Examiner<'a> {
    question: Question,
    without_base: WithoutBase,
    bases: BaseFiles,
    tuning: &'a Tuning,
}

impl Examiner<'_> {
    fn examine(&self, found: &Found, task: &mut Task) -> Result<Info> {
        let input = Input::open(found.path())?;
        if input.is_terminal() {
            bail!("{}: compressed data is not read from a terminal; name a file", input.name());
        }
        let mut input = input.with_head()?;
        let (format, guess) =
            input.sample().format_to_read(FrontEnd::Command).map_err(|it| about(&input, it))?;
        let mut nowhere = Output::nowhere();
        task.prepare(&mut input, &mut nowhere)?;
        let (options, remarks) = (task.options(self.tuning), &mut task.remarks);
        remarks.add(input.name(), guess)?;
        let coder = FileCoder::for_reading(found, &input, format, &self.bases, options)?;
        let (mut depth, mut needs_base) = (self.question.depth(format), false);
        if depth != Depth::Data {
            input.hide_progress();
        }
        if depth == Depth::Headers && self.question == Question::Quick && input.is_regular() {
            needs_base = has_header_that_needs_base(&mut input).map_err(|e| input.failure(&e))?;
        }
        let mut report = match depth {
            Depth::Start => size_alone(&mut input),
            Depth::Headers => measure(&coder, &mut input),
            Depth::Data => coder.run(Direction::Decompress, &mut input, &mut nowhere, remarks),
        };
        let lacks_base = |error: &Error| error.downcast_ref().is_some_and(Problem::is_missing_base);
        if self.without_base == WithoutBase::ReadHeaders && report.as_ref().is_err_and(lacks_base) {
            needs_base = true;
            // Only a regular file can be read again from its start.
            (depth, report) = if input.is_regular() {
                let back = -input.bytes_read().cast_signed();
                input.seek_relative(back).map_err(|error| input.failure(&error))?;
                (Depth::Headers, measure(&coder, &mut input))
            } else {
                (Depth::Start, size_alone(&mut input))
            };
        }
        let report = report.map_err(|error| partial::suggest_salvage(error, format))?;
        needs_base |= shows_need_of_base(&report);
        let warnings = remarks.warnings().map(str::to_owned).collect();
        Ok(Info { depth, name: input.name().to_owned(), format, report, warnings, needs_base })
    }
}

/// Leaves `input` where it was. Any damage is left for [`measure`] to report.
fn has_header_that_needs_base(input: &mut Input) -> io::Result<bool> {
    let start = input.stream_position()?;
    let needs_base = Kit::new().needs_base(&mut *input).unwrap_or(false);
    input.seek(SeekFrom::Start(start))?;
    Ok(needs_base)
}

fn measure(coder: &FileCoder, input: &mut Input) -> Result<Report> {
    let report = Kit::new().measure(&mut *input);
    report.map_err(|error| about(input, coder.0.explain(error, input.sample())))
}

fn size_alone(input: &mut Input) -> Result<Report> {
    let size = if input.is_regular() {
        input.seek(SeekFrom::End(0))
    } else {
        io::copy(input, &mut io::sink()).map(|_| input.bytes_read())
    };
    let mut report = Report::default();
    report.bytes_read = size.map_err(|error| input.failure(&error))?;
    Ok(report)
}

/// Succeeds only if something was tested, and showed no sign of damage.
pub fn test(args: &Test) -> Result<()> {
    let tolerance = Tolerance::Doubts.unless_strict(args.tuning.strict);
    let examiner = Examiner {
        question: Question::Everything,
        without_base: WithoutBase::Fail,
        bases: BaseFiles::open(&args.base.paths, &args.files.paths)?,
        tuning: &args.tuning,
    };
    Batch { files: &args.files, tuning: &args.tuning, wanted: Wanted::Compressed, tolerance }
        .for_each(|found, task| {
            let file = examiner.examine(found, task)?;
            let caveat = if file.has_checksum() { "" } else { " (this format has no checksum)" };
            task.remarks.tell(format_args!("{}: OK{caveat}", file.name));
            Ok(())
        })
}

pub fn info(args: &everyday::Info) -> Result<()> {
    let tolerance = Tolerance::All.unless_strict(args.tuning.strict);
    let batch =
        Batch { files: &args.files, tuning: &args.tuning, wanted: Wanted::Compressed, tolerance };
    let question = match (args.list, args.quick) {
        (true, _) => Question::Sizes,
        (_, true) => Question::Quick,
        _ => Question::Everything,
    };
    let bases = BaseFiles::open(&args.base.paths, &args.files.paths)?;
    bases.refuse_as_output(Path::new("-"))?;
    let examiner =
        Examiner { question, without_base: WithoutBase::ReadHeaders, bases, tuning: &args.tuning };
    let mut output = Output::standard()?;
    let (mut objects, mut listing) = (Vec::new(), Listing::new(Volume::chosen() == Volume::Quiet));
    let outcome = batch.run(
        |found, task| examiner.examine(found, task),
        |found, examined| match examined {
            Ok(file) if args.json => {
                objects.push(file.record());
                Ok(())
            }
            Ok(file) if args.list => {
                let name = suffix::restored_name(found.path()).map_or(file.name, |to| shown(&to));
                let Report { bytes_read, bytes_written, .. } = file.report;
                output.print(|out| listing.add(bytes_read, bytes_written, &name, out))
            }
            Ok(file) => output.print(|out| file.print(out)),
            Err(error) => {
                let text = message::describe(&error);
                objects.push(error_record(&shown(found.path()), &text));
                Err(error)
            }
        },
    );
    outcome.and(output.print(|out| match args.json {
        true => writeln!(out, "{:#}", Value::Array(objects)),
        false => listing.finish(out),
    }))
}
