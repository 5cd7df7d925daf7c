//! `kit test` and `kit info`: decompress without writing anything, and report on each file.

use std::io::{self, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Result, bail};
use codecs::{Kit, Report};
use front::info::{Depth, Info, Listing, Question, error_record};
use front::{FrontEnd, suffix};
use serde_json::Value;

use super::batch::{Batch, Wanted};
use super::partial;
use crate::args::Tuning;
use crate::args::everyday::{self, Test};
use crate::coder::{Direction, FileCoder, about};
use crate::files::{Input, Output};
use crate::many::Task;
use crate::message::{self, Volume, shown};
use crate::remarks::Tolerance;

fn examine(path: &Path, question: Question, tuning: &Tuning, task: &mut Task) -> Result<Info> {
    let input = Input::open(path)?;
    if input.is_terminal() {
        bail!("{}: compressed data is not read from a terminal; name a file", input.name());
    }
    let mut input = input.with_head()?;
    let (format, guess) =
        input.sample().format_to_read(FrontEnd::Command).map_err(|it| about(&input, it))?;
    let mut nowhere = Output::nowhere();
    task.prepare(&mut input, &mut nowhere)?;
    let (options, remarks) = (task.options(tuning), &mut task.remarks);
    remarks.add(input.name(), guess)?;
    let (coder, depth) = (FileCoder::of(format, options), question.depth(format));
    if depth != Depth::Data {
        input.hide_progress();
    }
    let report = match depth {
        Depth::Start => size_alone(&mut input),
        Depth::Headers => Kit::new()
            .measure(&mut input)
            .map_err(|error| about(&input, coder.0.explain(error, input.sample()))),
        Depth::Data => coder.run(Direction::Decompress, &mut input, &mut nowhere, remarks),
    };
    let report = report.map_err(|error| partial::suggest_salvage(error, format))?;
    let warnings = remarks.warnings().map(str::to_owned).collect();
    Ok(Info { depth, name: input.name().to_owned(), format, report, warnings, needs_base: false })
}

fn size_alone(input: &mut Input) -> Result<Report> {
    let size = if input.is_regular() {
        input.seek(SeekFrom::End(0))
    } else {
        io::copy(input, &mut io::sink())
    };
    let mut report = Report::default();
    report.bytes_read = size.map_err(|error| input.failure(&error))?;
    Ok(report)
}

/// Succeeds only if something was tested, and showed no sign of damage.
pub fn test(args: &Test) -> Result<()> {
    let tolerance = Tolerance::Doubts.unless_strict(args.tuning.strict);
    Batch { files: &args.files, tuning: &args.tuning, wanted: Wanted::Compressed, tolerance }
        .for_each(|found, task| {
            let file = examine(found.path(), Question::Everything, &args.tuning, task)?;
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
    let mut output = Output::standard()?;
    let (mut objects, mut listing) = (Vec::new(), Listing::new(Volume::chosen() == Volume::Quiet));
    let outcome = batch.run(
        |found, task| examine(found.path(), question, &args.tuning, task),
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
