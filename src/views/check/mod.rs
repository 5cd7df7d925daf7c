//! What `kit check` found: for a student, for a script and for a CI system.

mod json;
mod junit;
mod text;

use codecs::Ties;
use codecs::check::{Cause, Finding, Format, Verdict};
pub use json::json;
pub use junit::junit;
pub use text::text;

pub struct Judged {
    pub file: String,
    pub outcome: Outcome,
}

pub enum Outcome {
    Found(Format, Box<Finding>),
    /// Why the file never got as far as the checker.
    NotJudged(String),
}

impl Judged {
    pub fn verdict(&self) -> Verdict {
        self.finding().map_or(Verdict::Unreadable, |finding| finding.verdict)
    }

    fn finding(&self) -> Option<&Finding> {
        match &self.outcome {
            Outcome::Found(_, finding) => Some(finding),
            Outcome::NotJudged(_) => None,
        }
    }

    fn cause(&self) -> Option<&Cause> {
        self.finding()?.causes.first()
    }
}

fn count(judged: &[Judged], verdict: Verdict) -> usize {
    judged.iter().filter(|file| file.verdict() == verdict).count()
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Right => "right",
        Verdict::Wrong => "wrong",
        Verdict::Unreadable => "unreadable",
    }
}

/// As `--format` spells it.
fn format_name(format: Format) -> &'static str {
    match format {
        Format::Codes => "codes",
        Format::Zap => "zap",
        Format::Huf => "huf",
        Format::Hc => "hc",
        _ => "plain",
    }
}

/// As `--ties` spells it.
fn ties_name(ties: &Ties) -> &'static str {
    if *ties == Ties::Fifo { "fifo" } else { "heap" }
}
