//! The warnings and `-v` lines for one file. They are held until its work is done, so that files
//! handled in parallel do not mix their lines.

use std::fmt::Display;

use anyhow::{Result, ensure};
use front::Notice;
pub use front::{Concern, Tolerance};

use crate::message::{self, Volume};

enum Remark {
    Warning {
        name: String,
        text: String,
    },
    /// A line that is printed as it is.
    Line(String),
    /// A line that says the work is done.
    Success(String),
}

pub struct Remarks {
    tolerance: Tolerance,
    list: Vec<Remark>,
    doubts_data: bool,
}

impl Remarks {
    pub fn new(tolerance: Tolerance) -> Self {
        Self { tolerance, list: Vec::new(), doubts_data: false }
    }

    /// Records a warning, or fails with it if its concern is not tolerated.
    pub fn warn(&mut self, concern: Concern, name: &str, text: impl Display) -> Result<()> {
        ensure!(self.tolerance.allows(concern), "{name}: {text}");
        self.doubts_data |= concern != Concern::Name;
        self.list.push(Remark::Warning { name: name.to_owned(), text: text.to_string() });
        Ok(())
    }

    pub fn add(&mut self, name: &str, notices: impl IntoIterator<Item = Notice>) -> Result<()> {
        notices.into_iter().try_for_each(|notice| self.warn(notice.concern, name, notice.text))
    }

    /// One detail of an error that will be reported later. It is shown even with `-q`.
    pub fn list_fault(&mut self, name: &str, text: impl Display) {
        self.say(format_args!("kit: {name}: {text}"));
    }

    /// Records a line that only `-v` shows.
    pub fn tell(&mut self, line: impl Display) {
        if Volume::chosen() == Volume::Verbose {
            self.report_success(line);
        }
    }

    pub fn report_success(&mut self, line: impl Display) {
        self.list.push(Remark::Success(line.to_string()));
    }

    /// Drops the lines that report success, for work that then failed to commit.
    pub fn take_back_success(&mut self) {
        self.list.retain(|remark| !matches!(remark, Remark::Success(_)));
    }

    pub fn say(&mut self, line: impl Display) {
        self.list.push(Remark::Line(line.to_string()));
    }

    /// Each warning's text.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.list.iter().filter_map(|remark| match remark {
            Remark::Warning { text, .. } => Some(text.as_str()),
            Remark::Line(_) | Remark::Success(_) => None,
        })
    }

    /// Whether there was a warning after which the source should be kept.
    pub fn doubts_data(&self) -> bool {
        self.doubts_data
    }

    pub fn show(self) {
        for remark in self.list {
            match remark {
                Remark::Warning { name, text } => message::warn(&name, text),
                Remark::Line(line) | Remark::Success(line) => message::say(line),
            }
        }
    }
}
