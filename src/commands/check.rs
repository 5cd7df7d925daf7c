//! `kit check`.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use codecs::check::{Checker, Format, Verdict};
use codecs::{CodeTable, Detected, detect};

use crate::args::check::Check;
use crate::files::{Input, Output, is_standard};
use crate::message::{self, Exit, cause, shown, usage};
use crate::sniff;
use crate::views::check::{self as view, Judged, Outcome};
use crate::views::read_up_to;

/// Finding a cause keeps a dozen misreadings of the original in memory, and their codes.
const LARGEST_ORIGINAL: u64 = 32 << 20;

pub fn run(args: &Check) -> Result<()> {
    refuse_misuse(args)?;
    let mut input = Input::open(&args.original)?;
    let original = read_up_to(&mut input, LARGEST_ORIGINAL)
        .map_err(|error| input.failure(&error))?
        .with_context(|| format!("{}: it is over 32 MiB, too large to check", input.name()))?;
    let checker = checker(args, &original)?;
    let mut judged = Vec::new();
    for path in &args.files {
        let outcome = judge(args, &checker, &original, path)?;
        judged.push(Judged { file: shown(path), outcome });
    }

    if let Some(path) = &args.junit {
        let mut report = Output::replacing(path, &input)?;
        report.print(|out| view::junit(input.name(), &judged, out))?;
        report.commit()?;
    }
    let printed = match &args.junit {
        Some(path) if Output::is_standard_name(path) => Ok(()),
        _ if args.json => Output::standard_for(&input)?.print(|out| view::json(&judged, out)),
        _ => Output::standard_for(&input)?.print(|out| view::text(&judged, out)),
    };
    match printed {
        Err(error) if !message::is_closed_pipe(&error) => Err(error),
        _ if judged.iter().all(|file| file.verdict() == Verdict::Right) => Ok(()),
        _ => Err(Exit::Reported.into()),
    }
}

fn refuse_misuse(args: &Check) -> Result<()> {
    let inputs = || args.files.iter().chain([&args.original]).chain(&args.table);
    let format = args.format.map(Format::from);
    let is_hc = |path: &Path| format.or(by_name(path)) == Some(Format::Hc);
    let goes_with = |formats: &[Format]| format.is_none_or(|format| formats.contains(&format));
    if inputs().filter(|path| is_standard(path)).count() > 1 {
        return Err(usage("standard input can be read only once"));
    } else if args.table.is_none() && args.files.iter().any(|path| is_hc(path)) {
        return Err(usage("the hc format needs --table FILE.hi"));
    } else if args.table.is_some() && !goes_with(&[Format::Hc]) {
        return Err(usage("--table goes with the hc format only"));
    } else if args.ties.is_some() && !goes_with(&[Format::Zap, Format::Huf]) {
        return Err(usage("--ties goes with the zap and huf formats only"));
    } else if let Some(option) = args.code_text.given()
        && !goes_with(&[Format::Codes, Format::Plain])
    {
        return Err(usage(format!("{option} goes with the codes and plain formats only")));
    }
    let Some(report) = &args.junit else { return Ok(()) };
    if args.json && Output::is_standard_name(report) {
        return Err(usage("--json and --junit cannot both go to standard output"));
    }
    // `--junit *.zap` would otherwise replace the first submission.
    let is_report = |path: &Path| same_file::is_same_file(path, report).unwrap_or(false);
    if report.is_file()
        && (by_name(report).is_some() || inputs().any(|path| path.is_file() && is_report(path)))
    {
        bail!("{}: the report would replace a course file; name another", shown(report));
    }
    Ok(())
}

fn checker(args: &Check, original: &[u8]) -> Result<Checker> {
    let mut checker = Checker::new(original).alphabet(args.code_text.alphabet()?);
    if let Some(path) = &args.table {
        let mut input = Input::open(path)?;
        checker = checker.table(CodeTable::read(&mut input).context(input.name().to_owned())?);
    }
    Ok(args.ties.into_iter().fold(checker, |checker, ties| checker.ties(ties.into())))
}

/// Fails only if the fault is not the file's.
fn judge(args: &Check, checker: &Checker, original: &[u8], path: &Path) -> Result<Outcome> {
    if args.format.is_none() && path.extension().is_some_and(|suffix| suffix == "hi") {
        let why = "a .hi table is no encoding; give it with --table, and check the .hc file";
        return Ok(Outcome::NotJudged(why.into()));
    }
    let file = match read_submission(path, original) {
        Ok(file) => file,
        Err(why) => return Ok(Outcome::NotJudged(why)),
    };
    let format = args.format.map_or_else(|| checker.format_of(&file, by_name(path)), Format::from);
    if let (None, Some(other @ (Detected::Kit | Detected::Z | Detected::Pack))) =
        (args.format, detect(&file))
        && format != Format::Hc
        && detect(original) != Some(other)
    {
        let name = sniff::known(other).name;
        return Ok(Outcome::NotJudged(format!(
            "this is {name} data, which is no course format; decompress it and check the result"
        )));
    }
    match checker.check(&file, format) {
        Ok(finding) => Ok(Outcome::Found(format, finding.into())),
        Err(error) if format == Format::Hc => {
            bail!("{}: {error} in the table", shown(&args.original))
        }
        Err(error) => Err(args.code_text.explain(anyhow!(error).context(shown(&args.original)))),
    }
}

/// The file, or why it cannot be had.
fn read_submission(path: &Path, original: &[u8]) -> Result<Vec<u8>, String> {
    // A program that is stuck in a loop can fill a disk. The worst tree takes 32 bytes for one.
    let most = 32 * original.len() as u64 + (16 << 20);
    let mut input = Input::open(path).map_err(|it| format!("cannot open: {}", cause(&it.cause)))?;
    read_up_to(&mut input, most)
        .map_err(|error| format!("cannot read: {}", cause(&error)))?
        .ok_or_else(|| format!("it is over {most} bytes, far more than the original can need"))
}

/// By the suffix, or by the names of the LZW assignment.
fn by_name(path: &Path) -> Option<Format> {
    match (sniff::by_suffix(path), path.extension()) {
        (Some(Detected::Zap), _) => Some(Format::Zap),
        (Some(Detected::Huf), _) => Some(Format::Huf),
        (_, Some(suffix)) if suffix.eq_ignore_ascii_case("hc") => Some(Format::Hc),
        _ if sniff::has_course_name(path, "decompout") => Some(Format::Plain),
        _ => sniff::has_course_name(path, "compout").then_some(Format::Codes),
    }
}
