//! Errors and warnings, in words for people. Neither names the file: the front end adds that.

use std::{fmt, io};

use codecs::{BlockFault, Error, Warning};

pub type Result<T> = std::result::Result<T, Problem>;

/// Why a call failed, and what to do next if there is something.
#[derive(Debug)]
pub struct Problem {
    pub kind: ProblemKind,
    pub message: String,
    /// The library's error, if there was one. A front end reports I/O errors in its own way.
    pub cause: Option<Error>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// The options are wrong, whatever the data is.
    Usage,
    /// The data is damaged, too large, or in another format.
    Data,
    /// The data ends too soon.
    CutShort,
}

impl Problem {
    pub fn usage(message: impl fmt::Display) -> Self {
        Self { kind: ProblemKind::Usage, message: message.to_string(), cause: None }
    }

    pub fn data(message: impl fmt::Display) -> Self {
        Self { kind: ProblemKind::Data, message: message.to_string(), cause: None }
    }

    pub(crate) fn reading(error: io::Error) -> Self {
        Error::Read(error).into()
    }

    pub(crate) fn writing(error: io::Error) -> Self {
        Error::Write(error).into()
    }

    pub(crate) fn advising(self, advice: impl fmt::Display) -> Self {
        Self { message: format!("{}; {advice}", self.message), ..self }
    }
}

/// The library's own words. [`Settings::explain`](crate::Settings::explain) adds advice to them.
impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Setting { .. } | Error::AlphabetRepeat { .. } => ProblemKind::Usage,
            Error::Truncated { .. }
            | Error::Block { fault: BlockFault::Truncated, .. }
            | Error::Strict(Warning::Truncated { .. } | Warning::NoEndCode) => {
                ProblemKind::CutShort
            }
            Error::LengthMismatch { expected, found, .. } if found < expected => {
                ProblemKind::CutShort
            }
            _ => ProblemKind::Data,
        };
        Self { kind, message: error.to_string(), cause: Some(error) }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}

/// A warning. An undamaged, ordinary file never gets one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub concern: Concern,
    pub text: String,
}

/// How serious a warning is. `kit test` and strict mode go by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Concern {
    /// The work was done exactly as asked, but the request looks like a slip, such as an output
    /// with another format's suffix. This never makes a command fail.
    Name,
    /// The data is undamaged, but the result may not be what was meant.
    Doubt,
    /// There is a sign of damage, or part of the input was not read.
    Fault,
}

impl Concern {
    pub(crate) fn notice(self, text: impl Into<String>) -> Notice {
        Notice { concern: self, text: text.into() }
    }
}

/// Which kinds of [`Concern`] stay warnings. The rest become errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tolerance {
    All,
    Doubts,
    Nothing,
}

impl Tolerance {
    pub fn unless_strict(self, strict: bool) -> Self {
        if strict { Self::Nothing } else { self }
    }

    pub fn allows(self, concern: Concern) -> bool {
        matches!(
            (self, concern),
            (_, Concern::Name) | (Self::All, _) | (Self::Doubts, Concern::Doubt)
        )
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
