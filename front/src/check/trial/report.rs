//! The results of testing a program, for a student, a script and a CI system.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Attempt, CaseResult, Exit, Report, Side, is_first_of_kind};
use crate::Named;
use crate::check::junit::{Fault, TestCase, write_suite};
use crate::check::text::{details, headline, shortened};
use crate::check::{Judged, Outcome};
use crate::views::escaped;

const OVERFLOW_ADVICE: &str = "Your program is right until the table is full, and fails just after. \
    Add no entry once it is full, and go on with those you have. If you use a hash table, see that \
    a search for a missing string still ends when it is full.";
const TYPING_ADVICE: &str =
    "If it asks for file names, pipe them in, as in \"echo {in} {out} | ./mine\".";
/// How many lines are shown of what a failing program printed.
const SHOWN_LINES: usize = 3;

impl Side {
    pub fn name(self) -> &'static str {
        match self {
            Self::Encoder => "encoder",
            Self::Decoder => "decoder",
        }
    }
}

impl Report {
    /// Why a run has no output to judge.
    fn problem(&self, attempt: &Attempt) -> Option<String> {
        Some(match (&attempt.run.exit, &attempt.run.output) {
            _ if attempt.judged.is_some() => return None,
            (Exit::Failure(how), _) => format!("it ended with {how}"),
            (Exit::TimedOut, _) => {
                format!("it was still running after {} s", self.time_limit.as_secs_f64())
            }
            (Exit::Success, Err(name)) => format!("it wrote no file named {name}"),
            _ => "it wrote far more than this input can need, and was stopped".into(),
        })
    }

    fn summary(&self, result: &CaseResult) -> String {
        let optional = if result.case.is_optional { " (optional)" } else { "" };
        match (result.attempt.verdict(), result.cause()) {
            (verdict, _) if result.attempt.is_right() => verdict.into(),
            (verdict, Some(cause)) => format!("{verdict}{optional}: {cause}"),
            (verdict, None) => format!("{verdict}{optional}"),
        }
    }

    /// The account of a failure, on the smallest input that shows it.
    fn explanation(&self, result: &CaseResult) -> Vec<String> {
        let attempt = result.shrunk.as_ref().unwrap_or(&result.attempt);
        let input = match result.side {
            Side::Encoder => "input:",
            Side::Decoder => "input: the right encoding of",
        };
        let mut lines = vec![format!("{input} {}", shortened(&attempt.original))];
        lines.extend(self.problem(attempt));
        if let Some(judged) = &attempt.judged {
            lines.push(headline(judged));
            lines.extend(if result.is_table_overflow { Vec::new() } else { details(judged) });
        } else {
            let printed = attempt.run.messages.trim_ascii().split(|&byte| byte == b'\n');
            let mut printed = Vec::from_iter(printed.map(<[u8]>::trim_ascii));
            // Java prints the exception and then its stack. The student's innermost call is enough.
            printed.retain(|line| !line.is_empty() && !line.starts_with(b"at java.base/"));
            printed.dedup_by(|line, previous| {
                line.starts_with(b"at ") && previous.starts_with(b"at ")
            });
            let last_lines = &printed[printed.len().saturating_sub(SHOWN_LINES)..];
            let show =
                |line: &&[u8]| format!("it printed: {}", escaped(&line[..line.len().min(160)]));
            lines.extend(last_lines.iter().map(show));
        }
        if result.is_table_overflow {
            lines.extend(["cause: table-overflow".into(), OVERFLOW_ADVICE.into()]);
        }
        lines
    }

    fn record(&self, result: &CaseResult) -> Value {
        let CaseResult { case, side, attempt, shrunk, .. } = result;
        let mut record = json!({ "case": case.name, "side": side.name() });
        let mut finding = match &attempt.judged {
            Some(judged) => judged.record(),
            None => {
                let outcome = Outcome::NotJudged(self.problem(attempt).unwrap_or_default());
                Judged { file: String::new(), outcome }.record()
            }
        };
        if result.is_table_overflow {
            finding["advice"] = OVERFLOW_ADVICE.into();
        }
        let smallest = shrunk.as_ref().unwrap_or(attempt);
        let smallest = (!attempt.is_right()).then_some(&smallest.original);
        let own = json!({
            "verdict": attempt.verdict(),
            "cause": result.cause(),
            "format": self.format.name(),
            "optional": case.is_optional,
            "aim": case.aim,
            "size": case.original.len(),
            "smallest_size": smallest.map(Vec::len),
            "smallest_input": smallest.filter(|it| it.len() <= 256).map(|it| escaped(it)),
            "printed": String::from_utf8_lossy(&attempt.run.messages),
        });
        for part in [finding, own] {
            let fields = part.as_object().into_iter().flatten().filter(|(key, _)| *key != "file");
            fields.for_each(|(key, value)| record[key] = value.clone());
        }
        record
    }
}

/// A line for each case, and then an explanation of each different failure.
pub fn text(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let results = &report.results;
    let width = results.iter().map(|result| result.case.name.len()).max().unwrap_or(0);
    for result @ CaseResult { case, side, .. } in results {
        writeln!(out, "{} {:width$}  {}", side.name(), case.name, report.summary(result))?;
    }
    for (at, result) in results.iter().enumerate() {
        if is_first_of_kind(results, at) {
            let (side, case) = (result.side.name(), &result.case);
            writeln!(out, "\n{side} {} ({}):", case.name, case.aim)?;
            report.explanation(result).iter().try_for_each(|line| writeln!(out, "  {line}"))?;
        }
    }
    for side in [Side::Encoder, Side::Decoder] {
        let run = results.iter().filter(|result| result.side == side).count();
        if (1..report.case_count).contains(&run) {
            let (side, rest) = (side.name(), report.case_count - run);
            writeln!(
                out,
                "\nThe {side} never ended by itself, so {rest} more cases were not run. {TYPING_ADVICE}"
            )?;
        }
    }
    let failed = |is_optional| {
        let is_counted =
            |it: &&CaseResult| it.case.is_optional == is_optional && !it.attempt.is_right();
        results.iter().filter(is_counted).count()
    };
    let (required, optional) = (failed(false), failed(true));
    write!(out, "\n{} right, {required} failed", results.len() - required - optional)?;
    if optional > 0 {
        write!(out, ", {optional} failed that the course does not require")?;
    }
    match report.decoder_ties {
        Some(ties) => writeln!(out, "; the decoder was given files with --ties {}", ties.name()),
        None => writeln!(out),
    }
}

pub fn json(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{:#}", report.results.iter().map(|it| report.record(it)).collect::<Value>())
}

pub fn junit(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let test_case = |result: &CaseResult| {
        let fault = (!result.attempt.is_right()).then(|| Fault {
            tag: match result.attempt.verdict() {
                _ if result.case.is_optional => "skipped",
                "wrong" => "failure",
                _ => "error",
            },
            kind: result.cause().unwrap_or(result.attempt.verdict()),
            message: report.summary(result),
            body: report.explanation(result).join("\n"),
        });
        TestCase { class: result.side.name().into(), name: result.case.name.into(), fault }
    };
    write_suite(report.format.name(), &Vec::from_iter(report.results.iter().map(test_case)), out)
}

/// The name and contents of the files that reproduce each failure: the smallest original that still
/// fails, and its right encoding.
pub fn kept_files(report: &Report) -> Vec<(String, &[u8])> {
    let failures = report.results.iter().filter(|result| !result.attempt.is_right());
    let files = failures.flat_map(|result| {
        let attempt = result.shrunk.as_ref().unwrap_or(&result.attempt);
        let name = |suffix| format!("{}-{}.{suffix}", result.side.name(), result.case.name);
        [(name("txt"), &attempt.original[..]), (name(report.suffix), &attempt.right_file[..])]
    });
    files.collect()
}
