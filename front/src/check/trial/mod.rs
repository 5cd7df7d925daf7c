//! Testing a student's program on the [`Cases`]. The front end runs the program. This module decides
//! what to run it on, and what each run shows.

mod causes;
mod report;
mod shrink;

use std::time::Duration;

use codecs::Ties;
use codecs::check::{Checker, Format as CheckedFormat, Verdict};
pub use report::{json, junit, kept_files, text};

use super::cases::{self, Case, Cases};
use super::{Judged, Outcome};
use crate::{Family, Format, Named, Problem, Settings};

/// A side that never ends on this many of the first cases is not run on the rest.
const HOPELESS_RUNS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Encoder,
    Decoder,
}

/// One run that is asked of a [`Program`].
pub struct Job<'a> {
    pub side: Side,
    pub format: Format,
    /// The suffix of an encoded file, without the dot.
    pub suffix: &'static str,
    pub input: &'a [u8],
    /// The run is ended once it has written more bytes than this.
    pub max_output: u64,
    pub time_limit: Duration,
}

/// What came of a [`Job`].
pub struct Run {
    pub exit: Exit,
    /// The output, or the name of the file that the program should have written and did not.
    pub output: Result<Vec<u8>, String>,
    /// The end of what it printed, other than its output.
    pub messages: Vec<u8>,
    pub time: Duration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exit {
    Success,
    /// With a phrase such as "exit status 3".
    Failure(String),
    TimedOut,
    TooMuchOutput,
}

/// The student's encoder, decoder or both.
pub trait Program {
    type Error: From<Problem>;

    fn has(&self, side: Side) -> bool;

    /// Fails only if the program cannot be started at all.
    fn run(&mut self, job: Job) -> Result<Run, Self::Error>;
}

/// One run on one original, with its judgement.
pub struct Attempt {
    original: Vec<u8>,
    right_file: Vec<u8>,
    run: Run,
    /// `None` unless the program ended well and wrote its output.
    judged: Option<Judged>,
}

/// What one side of the program made of one case.
pub struct CaseResult {
    case: Case,
    side: Side,
    attempt: Attempt,
    /// A smaller original on which the program fails in the same way.
    shrunk: Option<Attempt>,
    is_table_overflow: bool,
}

/// The results of all the cases.
pub struct Report {
    format: CheckedFormat,
    suffix: &'static str,
    time_limit: Duration,
    /// The tie rule of the files that the decoder was given, if that mattered.
    decoder_ties: Option<Ties>,
    /// How many cases there are for each side.
    case_count: usize,
    results: Vec<CaseResult>,
}

impl Attempt {
    /// The word in the reports.
    fn verdict(&self) -> &'static str {
        match (&self.run.exit, &self.judged) {
            (Exit::Failure(_), _) => "crashed",
            (Exit::TimedOut, _) => "timed-out",
            (_, Some(judged)) => judged.verdict().name(),
            (_, None) => Verdict::Wrong.name(),
        }
    }

    fn is_right(&self) -> bool {
        self.judged.as_ref().is_some_and(|judged| judged.verdict() == Verdict::Right)
    }

    fn was_stopped(&self) -> bool {
        matches!(self.run.exit, Exit::TimedOut | Exit::TooMuchOutput)
    }

    fn causes(&self) -> Vec<&'static str> {
        let finding = self.judged.as_ref().and_then(Judged::finding);
        finding.iter().flat_map(|finding| &finding.causes).map(|cause| cause.name).collect()
    }

    /// Whether this fails as `other` does, with no new doubt about the cause.
    fn fails_like(&self, other: &Self) -> bool {
        let (causes, others) = (self.causes(), other.causes());
        self.run.exit == other.run.exit
            && self.verdict() == other.verdict()
            && self.judged.is_some() == other.judged.is_some()
            && causes.first() == others.first()
            && causes.len() <= others.len()
    }
}

impl CaseResult {
    fn cause(&self) -> Option<&'static str> {
        if self.is_table_overflow {
            return Some("table-overflow");
        }
        self.attempt.causes().first().copied()
    }

    /// Whether the report can treat the two as one bug.
    fn is_like(&self, other: &Self) -> bool {
        let kind =
            |it: &Self| (it.side, it.cause(), it.cause().is_none().then(|| it.attempt.verdict()));
        kind(self) == kind(other) && self.attempt.run.exit == other.attempt.run.exit
    }
}

/// Whether `results[at]` is the failure that stands for its kind: the first, but a required case
/// before an optional one.
fn is_first_of_kind(results: &[CaseResult], at: usize) -> bool {
    let alike = (0..results.len()).filter(|&other| results[other].is_like(&results[at]));
    !results[at].attempt.is_right()
        && alike.min_by_key(|&other| results[other].case.is_optional) == Some(at)
}

impl Report {
    /// Whether every case that the course requires was right.
    pub fn is_right(&self) -> bool {
        self.results.iter().all(|result| result.case.is_optional || result.attempt.is_right())
    }
}

struct Trial<'a, P> {
    program: &'a mut P,
    cases: Cases,
    time_limit: Duration,
    /// The causes that the side being tested is known not to have.
    ruled_out: Vec<&'static str>,
}

/// Runs each side that `program` has on every case, and shrinks the failures.
pub fn run<P: Program>(
    program: &mut P,
    format: CheckedFormat,
    settings: &Settings,
    own_original: Option<Vec<u8>>,
    time_limit: Duration,
) -> Result<Report, P::Error> {
    let cases = Cases::new(format, settings, own_original.clone())?;
    let mut trial = Trial { program, cases, time_limit, ruled_out: Vec::new() };
    if format == CheckedFormat::Algs4 && settings.ties.is_none() && trial.is_algs4_lzw()? {
        trial.cases = Cases::new(CheckedFormat::Algs4Lzw, settings, own_original)?;
    }
    let mut results = trial.run_side(Side::Encoder)?;
    let mut decoder_ties = None;
    if format == CheckedFormat::Huf && trial.program.has(Side::Decoder) {
        let ties = settings.ties.or_else(|| trial.encoders_ties(&results));
        let ties = ties.map_or_else(|| trial.decoders_ties(), Ok)?;
        trial.use_ties(ties)?;
        decoder_ties = Some(ties);
    }
    results.extend(trial.run_side(Side::Decoder)?);
    let (format, suffix) = (trial.checked_format(), trial.cases.suffix());
    let case_count = trial.cases.list.len();
    Ok(Report { format, suffix, time_limit, decoder_ties, case_count, results })
}

impl<P: Program> Trial<'_, P> {
    fn checked_format(&self) -> CheckedFormat {
        self.cases.format().row().checked_as.expect("only course formats have cases")
    }

    fn checker(&self, original: &[u8]) -> Result<Checker, Problem> {
        let checker = self.cases.coder.settings.checker(original.to_vec())?;
        Ok(checker.decoder_of(self.checked_format()).ruling_out(self.ruled_out.clone()))
    }

    fn use_ties(&mut self, ties: Ties) -> Result<(), Problem> {
        let settings = Settings { ties: Some(ties), ..self.cases.coder.settings.clone() };
        settings.coder(self.cases.format()).map(|coder| self.cases.coder = coder)
    }

    fn attempt(
        &mut self,
        side: Side,
        original: &[u8],
        limit: Duration,
    ) -> Result<Attempt, P::Error> {
        let (checker, right_file) = (self.checker(original)?, self.cases.right_file(original)?);
        let input = if side == Side::Encoder { original } else { &right_file };
        let run = self.program.run(Job {
            side,
            format: self.cases.format(),
            suffix: self.cases.suffix(),
            input,
            max_output: checker.max_submission(),
            time_limit: limit,
        })?;
        let judged = self.judge(side, &checker, &run)?;
        Ok(Attempt { original: original.to_vec(), right_file, run, judged })
    }

    fn judge(&self, side: Side, checker: &Checker, run: &Run) -> Result<Option<Judged>, Problem> {
        let format =
            if side == Side::Encoder { self.checked_format() } else { CheckedFormat::Plain };
        let output = match &run.output {
            _ if run.exit != Exit::Success => None,
            Ok(output) => Some(&output[..]),
            // Many courses' programs write no file for an empty input.
            Err(_) => checker.original().is_empty().then_some(&[][..]),
        };
        let finding = output.map(|output| checker.check(output, format)).transpose();
        Ok(finding.map_err(Problem::data)?.map(|mut finding| {
            causes::reword_for_normal_exit(&mut finding);
            let is_lzw_decoder = self.cases.format().family() == Family::Lzw;
            let front_end = self.cases.coder.settings.front_end;
            let outcome =
                Outcome::Checked { format, finding: finding.into(), is_lzw_decoder, front_end };
            Judged { file: String::new(), outcome }
        }))
    }

    fn run_side(&mut self, side: Side) -> Result<Vec<CaseResult>, P::Error> {
        let mut results = Vec::<CaseResult>::new();
        self.ruled_out.clear();
        if self.program.has(side) {
            for case in self.cases.list.clone() {
                let attempt = self.attempt(side, &case.original, self.time_limit)?;
                results.push(CaseResult {
                    case,
                    side,
                    attempt,
                    shrunk: None,
                    is_table_overflow: false,
                });
                if results.len() == HOPELESS_RUNS
                    && results.iter().all(|it| it.attempt.was_stopped())
                {
                    break;
                }
            }
            self.ruled_out = causes::ruled_out(&results);
            for CaseResult { attempt, .. } in &mut results {
                if attempt.causes().iter().any(|cause| self.ruled_out.contains(cause)) {
                    attempt.judged =
                        self.judge(side, &self.checker(&attempt.original)?, &attempt.run)?;
                }
            }
            causes::mark_table_overflow(&mut results);
            self.shrink_failures(&mut results)?;
        }
        Ok(results)
    }

    /// Sedgewick and Wayne have a format for each algorithm, and both are called `algs4`.
    fn is_algs4_lzw(&mut self) -> Result<bool, P::Error> {
        let lzw = Cases::new(CheckedFormat::Algs4Lzw, &self.cases.coder.settings, None)?;
        let huffman = std::mem::replace(&mut self.cases, lzw);
        let side = if self.program.has(Side::Encoder) { Side::Encoder } else { Side::Decoder };
        let attempt = self.attempt(side, b"abracadabra", self.time_limit)?;
        self.cases = huffman;
        let expected = if side == Side::Encoder { &attempt.right_file } else { &attempt.original };
        Ok(attempt.run.output.is_ok_and(|output| output.starts_with(&expected[..3])))
    }

    /// The rule under which most of the encoder's files are right, or are wrong for a known reason.
    /// `None` if they do not favour any rule.
    fn encoders_ties(&self, results: &[CaseResult]) -> Option<Ties> {
        let score = |ties: Ties| {
            let is_explained = |Attempt { original, run, .. }: &Attempt| {
                let checker = self.checker(original).ok()?.ties(ties);
                let finding = checker.check(run.output.as_ref().ok()?, CheckedFormat::Huf).ok()?;
                (finding.verdict == Verdict::Right || !finding.causes.is_empty()).then_some(())
            };
            results.iter().filter_map(|result| is_explained(&result.attempt)).count()
        };
        let scores = Vec::from_iter(Ties::choices().iter().map(|it| (score(it.value), it.value)));
        let (best, ties) = scores.iter().copied().rev().max_by_key(|&(score, _)| score)?;
        scores.iter().any(|&(score, _)| score < best).then_some(ties)
    }

    /// The rule whose file the decoder reads rightly for longest.
    fn decoders_ties(&mut self) -> Result<Ties, P::Error> {
        let case = self.cases.list.iter().find(|case| case.name == cases::TIES);
        let original = case.map(|case| case.original.clone()).unwrap_or_default();
        let mut best = (0, Ties::Fifo);
        for ties in Ties::choices().into_iter().map(|choice| choice.value) {
            self.use_ties(ties)?;
            let run = self.attempt(Side::Decoder, &original, self.time_limit)?.run;
            let output = run.output.unwrap_or_default();
            let right = output.iter().zip(&original).take_while(|(found, right)| found == right);
            let right = right.count();
            best = if right > best.0 { (right, ties) } else { best };
            if right == original.len() {
                break;
            }
        }
        Ok(best.1)
    }
}
