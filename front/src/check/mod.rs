//! `kit check`: judging submissions, and the reports for a student, a script and a CI system.

mod cases;
mod json;
mod judge;
mod junit;
mod text;
pub mod trial;

pub use cases::{Case, Cases};
use codecs::check::{Cause, Finding, Format, Verdict};
pub use json::json;
pub use judge::{Judge, read_original, refuse_replacing};
pub use junit::junit;
pub use text::{details, headline, text};

use crate::FrontEnd;

pub struct Judged {
    /// The submission's name.
    pub file: String,
    pub outcome: Outcome,
}

pub enum Outcome {
    Checked {
        format: Format,
        finding: Box<Finding>,
        /// Whether a decoder's output is known to come from LZW, so that its codes are worth showing.
        is_lzw_decoder: bool,
        front_end: FrontEnd,
    },
    /// The file was refused or could not be opened, for this reason.
    NotJudged(String),
}

impl Judged {
    pub fn verdict(&self) -> Verdict {
        self.finding().map_or(Verdict::Unreadable, |finding| finding.verdict)
    }

    fn finding(&self) -> Option<&Finding> {
        match &self.outcome {
            Outcome::Checked { finding, .. } => Some(finding),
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
