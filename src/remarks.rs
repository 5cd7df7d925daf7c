//! What there is to say about one file, kept in order until its work is done.
//!
//! **A warning means something is really wrong.** A whole, ordinary file leaves no remark, and each
//! warning states its [`Concern`], by which `kit test` and `--strict` decide whether to fail.

use std::fmt::Display;

use anyhow::{Result, bail};
use codecs::Warning;

use crate::message::{self, Volume};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Concern {
    /// The output is just what was asked for, under a name that says otherwise. This fails nothing.
    Name,
    /// The data is whole, but the result may not be what was meant.
    Doubt,
    /// There is a sign of damage, or something was left unread.
    Fault,
}

impl Concern {
    fn of(warning: &Warning) -> Self {
        match warning {
            Warning::AmbiguousTies | Warning::AmbiguousNineBits => Self::Doubt,
            _ => Self::Fault,
        }
    }
}

/// The concerns that are only warned of. Any other is an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tolerance {
    All,
    Doubts,
    Nothing,
}

impl Tolerance {
    pub fn unless_strict(self, strict: bool) -> Self {
        if strict { Self::Nothing } else { self }
    }
}

enum Remark {
    Warning {
        name: String,
        text: String,
    },
    /// A line in words of its own.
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

    pub fn warn(&mut self, concern: Concern, name: &str, text: impl Display) -> Result<()> {
        match (self.tolerance, concern) {
            (_, Concern::Name) | (Tolerance::All, _) | (Tolerance::Doubts, Concern::Doubt) => {
                self.doubts_data |= concern != Concern::Name;
                self.list.push(Remark::Warning { name: name.to_owned(), text: text.to_string() });
                Ok(())
            }
            _ => bail!("{name}: {text}"),
        }
    }

    pub fn warn_of(&mut self, name: &str, warning: &Warning) -> Result<()> {
        self.warn(Concern::of(warning), name, message::describe_warning(warning))
    }

    /// One of several faults behind an error that is still to come. Like it, this is always shown.
    pub fn list_fault(&mut self, name: &str, text: impl Display) {
        self.say(format_args!("kit: {name}: {text}"));
    }

    /// A line for `-v`.
    pub fn tell(&mut self, line: impl Display) {
        if Volume::chosen() == Volume::Verbose {
            self.report_success(line);
        }
    }

    pub fn report_success(&mut self, line: impl Display) {
        self.list.push(Remark::Success(line.to_string()));
    }

    /// For work that fails at its very end.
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
