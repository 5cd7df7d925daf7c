//! `kit check`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use codecs::Error;
use codecs::check::Verdict;
use front::check::{self, Judge, Judged, Outcome};
use front::{Problem, Settings};

use super::huff::load_table;
use crate::args::check::Check;
use crate::coder::about;
use crate::files::{Input, Output, is_standard};
use crate::message::{self, Exit, cause, shown, usage};

pub fn run(args: &Check) -> Result<()> {
    if args.inputs().filter(|path| is_standard(path)).count() > 1 {
        return Err(usage("standard input can be read only once"));
    } else if args.json && args.junit.as_deref().is_some_and(Output::is_standard_name) {
        return Err(usage("--json and --junit cannot both go to standard output"));
    }
    let table = args.table.as_deref().map(load_table).transpose()?;
    let settings = Settings { ties: args.ties, table, ..args.code_text.settings() };
    let mut input = Input::open(&args.original)?;
    input.hide_progress();
    let judge = Judge::new(&mut input, args.format, &settings).map_err(|it| about(&input, it))?;
    if let Some(report) = args.junit.as_deref().filter(|path| !Output::is_standard_name(path)) {
        refuse_replacing(report, args, &judge)?;
    }
    let mut judged = Vec::new();
    for path in &args.files {
        let outcome = judge_file(&judge, path).map_err(|problem| about(&input, problem))?;
        judged.push(Judged { file: shown(path), outcome });
    }

    if let Some(path) = &args.junit {
        let mut report = Output::replacing(path, &input)?;
        report.print(|out| check::junit(input.name(), &judged, out))?;
        report.commit()?;
    }
    let printed = match &args.junit {
        Some(path) if Output::is_standard_name(path) => Ok(()),
        _ if args.json => Output::standard_for(&input)?.print(|out| check::json(&judged, out)),
        _ => Output::standard_for(&input)?.print(|out| check::text(&judged, out)),
    };
    match printed {
        Err(error) if !message::is_closed_pipe(&error) => Err(error),
        _ if judged.iter().all(|file| file.verdict() == Verdict::Right) => Ok(()),
        _ => Err(Exit::Reported.into()),
    }
}

fn refuse_replacing(report: &Path, args: &Check, judge: &Judge) -> Result<()> {
    let is_report = |path: &Path| same_file::is_same_file(path, report).unwrap_or(false);
    if !report.is_file() {
        return Ok(());
    } else if args.inputs().any(|path| path.is_file() && is_report(path)) {
        bail!("{}: the report would replace a course file; name another", shown(report));
    }
    let existing = Input::open_file(report)?.with_head()?;
    judge.refuse_replacing(existing.sample()).with_context(|| shown(report))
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
