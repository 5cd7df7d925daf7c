//! The library's errors and warnings, as Python's.

use std::fmt::Display;
use std::io;

use codecs::{BlockFault, Error, Warning};
use pyo3::exceptions::PyValueError;
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(kitcodecs._errors, DataError);
import_exception!(kitcodecs._errors, TruncatedError);

pub type Outcome<T> = Result<T, Failure>;

/// Why a call failed. It can be made without the GIL.
pub enum Failure {
    Data(Fault),
    /// An exception from a file or a signal handler, a wrong argument, or an error of the system.
    Other(PyErr),
}

/// What is wrong with the data.
#[derive(Clone)]
pub struct Fault {
    message: String,
    is_cut: bool,
}

impl Failure {
    pub fn bad(message: impl Display) -> Self {
        Self::Data(Fault { message: message.to_string(), is_cut: false })
    }

    pub fn cut(message: impl Display) -> Self {
        Self::Data(Fault { message: message.to_string(), is_cut: true })
    }

    pub fn over_limit(limit: u64) -> Self {
        Self::bad(format!("the output is larger than the limit of {limit} bytes"))
    }

    pub fn in_file(self, name: Option<&str>) -> Self {
        match self {
            Self::Data(it) => Self::Data(Fault { message: about(name, it.message), ..it }),
            other => other,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(cause) | Error::Write(cause) | Error::Spool(cause) => cause.into(),
            Error::Setting { .. } | Error::AlphabetRepeat { .. } => misuse(error).into(),
            Error::Truncated { .. }
            | Error::Block { fault: BlockFault::Truncated, .. }
            | Error::Strict(Warning::Truncated { .. } | Warning::NoEndCode) => Self::cut(error),
            Error::LengthMismatch { expected, found, .. } if found < expected => Self::cut(error),
            _ => Self::bad(error),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        error.downcast::<Error>().map_or_else(|cause| Self::Other(cause.into()), Self::from)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Other(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Data(Fault { message, is_cut: true }) => TruncatedError::new_err(message),
            Failure::Data(Fault { message, is_cut: false }) => DataError::new_err(message),
            Failure::Other(error) => error,
        }
    }
}

pub fn misuse(message: impl Display) -> PyErr {
    PyValueError::new_err(message.to_string())
}

/// Fails if the user's filters make warnings errors.
pub fn warn(py: Python, name: Option<&str>, message: impl Display) -> PyResult<()> {
    py.import("kitcodecs._errors")?.call_method1("warn", (about(name, message),)).map(drop)
}

fn about(name: Option<&str>, message: impl Display) -> String {
    name.map_or_else(|| message.to_string(), |name| format!("{name}: {message}"))
}
