//! `kit check`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use codecs::Error;
use codecs::check::Verdict;
use front::check::{self, Cases, Judge, Judged, Outcome, trial};
use front::{Problem, Settings};

use super::huff::load_table;
use crate::args::check::Check;
use crate::coder::about;
use crate::files::{Input, Output, is_standard};
use crate::message::{self, Exit, cause, shown, usage};
use crate::program::{CommandLine, StudentProgram};

pub fn run(args: &Check) -> Result<()> {
    if args.inputs().filter(|path| is_standard(path)).count() > 1 {
        return Err(usage("standard input can be read only once"));
    } else if args.json && args.junit.as_deref().is_some_and(Output::is_standard_name) {
        return Err(usage("--json and --junit cannot both go to standard output"));
    }
    let table = args.table.as_deref().map(load_table).transpose()?;
    let settings = Settings { ties: args.ties, table, ..args.code_text.settings() };
    // Outputs are checked against the original, so that they never replace it.
    let mut input =
        args.original.as_deref().map_or_else(|| Input::of_text("the cases", b""), Input::open)?;
    input.hide_progress();
    let (Some(format), true) = (args.format, args.files.is_empty()) else {
        return judge_files(args, &settings, input);
    };
    let original = args.original.as_ref().map(|_| check::read_original(&mut input)).transpose();
    let original = original.map_err(|problem| about(&input, problem))?;
    refuse_replacing(args, original.as_deref().unwrap_or_default())?;
    let cases = Cases::new(format, &settings, original.clone()).map_err(|it| about(&input, it))?;
    if let Some(folder) = &args.write_cases {
        return write_cases(&cases, folder, &input);
    }

    let [encoder, decoder] = [&args.encoder, &args.decoder]
        .map(|text| text.as_deref().map(CommandLine::parse).transpose());
    let mut program = StudentProgram { encoder: encoder?, decoder: decoder? };
    let report = trial::run(&mut program, format, &settings, original, args.timeout)?;
    if let Some(folder) = &args.keep {
        save(folder, &trial::kept_files(&report), &input)?;
    }
    print(args, &input, report.is_right(), |form, out| match form {
        Form::Text => trial::text(&report, out),
        Form::Json => trial::json(&report, out),
        Form::Junit => trial::junit(&report, out),
    })
}

fn judge_files(args: &Check, settings: &Settings, mut input: Input) -> Result<()> {
    let judge = Judge::new(&mut input, args.format, settings).map_err(|it| about(&input, it))?;
    refuse_replacing(args, judge.original_head())?;
    let mut judged = Vec::new();
    for path in &args.files {
        let outcome = judge_file(&judge, path).map_err(|problem| about(&input, problem))?;
        judged.push(Judged { file: shown(path), outcome });
    }
    let is_right = judged.iter().all(|file| file.verdict() == Verdict::Right);
    print(args, &input, is_right, |form, out| match form {
        Form::Text => check::text(&judged, out),
        Form::Json => check::json(&judged, out),
        Form::Junit => check::junit(input.name(), &judged, out),
    })
}

/// The forms that a report takes.
#[derive(Clone, Copy)]
enum Form {
    Text,
    Json,
    Junit,
}

/// Writes each report that was asked for, and then fails unless everything `is_right`.
fn print(
    args: &Check,
    input: &Input,
    is_right: bool,
    write: impl Fn(Form, &mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    if let Some(path) = &args.junit {
        let mut report = Output::replacing(path, input)?;
        report.print(|out| write(Form::Junit, out))?;
        report.commit()?;
    }
    let form = if args.json { Form::Json } else { Form::Text };
    let printed = match &args.junit {
        Some(path) if Output::is_standard_name(path) => Ok(()),
        _ => Output::standard_for(input)?.print(|out| write(form, out)),
    };
    match printed {
        Err(error) if !message::is_closed_pipe(&error) => Err(error),
        _ if is_right => Ok(()),
        _ => Err(Exit::Reported.into()),
    }
}

fn write_cases(cases: &Cases, folder: &Path, input: &Input) -> Result<()> {
    save(folder, &cases.files()?, input)?;
    Output::standard_for(input)?.print(|out| cases.describe(out))
}

fn save(folder: &Path, files: &[(String, impl AsRef<[u8]>)], input: &Input) -> Result<()> {
    fs::create_dir_all(folder)
        .map_err(|error| anyhow!("{}: cannot create: {}", shown(folder), cause(&error)))?;
    files.iter().try_for_each(|(name, contents)| {
        let mut output = Output::replacing(&folder.join(name), input)?;
        output.print(|out| out.write_all(contents.as_ref()))?;
        output.commit()
    })
}

/// Fails if `--junit` names a file that should not be replaced.
fn refuse_replacing(args: &Check, original: &[u8]) -> Result<()> {
    let existing = args.junit.as_deref().filter(|it| !Output::is_standard_name(it) && it.is_file());
    let Some(report) = existing else { return Ok(()) };
    let is_report = |path: &Path| same_file::is_same_file(path, report).unwrap_or(false);
    if args.inputs().any(|path| path.is_file() && is_report(path)) {
        bail!("{}: the report would replace a course file; name another", shown(report));
    }
    let existing = Input::open_file(report)?.with_head()?;
    check::refuse_replacing(existing.sample(), original).with_context(|| shown(report))
}

/// A submission that cannot be opened or read is an outcome, so that the rest are still judged.
fn judge_file(judge: &Judge, path: &Path) -> front::Result<Outcome> {
    let mut file = match Input::open(path) {
        Ok(file) => file,
        Err(error) => {
            return Ok(Outcome::NotJudged(format!("cannot open: {}", cause(&error.cause))));
        }
    };
    file.hide_progress();
    match judge.judge(Some(path), file) {
        Err(Problem { cause: Some(Error::Read(error)), .. }) => {
            Ok(Outcome::NotJudged(format!("cannot read: {}", cause(&error))))
        }
        outcome => outcome,
    }
}
