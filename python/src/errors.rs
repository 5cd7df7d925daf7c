//! Turning kit's errors and warnings into Python's.

use std::fmt::Display;
use std::io;

use codecs::Error;
use front::{Problem, ProblemKind};
use pyo3::exceptions::PyValueError;
use pyo3::import_exception;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

import_exception!(kitcodecs._errors, DataError);
import_exception!(kitcodecs._errors, TruncatedError);

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a call failed. It can be created without the GIL.
pub enum Failure {
    /// Wrong options or bad data.
    Kit(ProblemKind, String),
    /// An exception from a file object or a signal handler, or an error from the system.
    Python(PyErr),
}

impl Failure {
    /// Puts the file's name before a message about its data.
    pub fn in_file(self, name: Option<&str>) -> Self {
        match self {
            Self::Kit(kind, message) if kind != ProblemKind::Usage => {
                Self::Kit(kind, about(name, message))
            }
            other => other,
        }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        match problem.cause {
            Some(Error::Base(cause)) if is_io_error(&cause) => Self::from(*cause),
            Some(Error::Read(cause) | Error::Write(cause) | Error::Spool(cause)) => {
                Self::Python(cause.into())
            }
            _ => Self::Kit(problem.kind, problem.message),
        }
    }
}

fn is_io_error(error: &Error) -> bool {
    match error {
        Error::Base(cause) => is_io_error(cause),
        _ => matches!(error, Error::Read(_)),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Problem::from(error).into()
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Kit(ProblemKind::Usage, message) => PyValueError::new_err(message),
            Failure::Kit(ProblemKind::Data, message) => DataError::new_err(message),
            Failure::Kit(ProblemKind::CutShort, message) => TruncatedError::new_err(message),
            Failure::Python(error) => error,
        }
    }
}

pub fn usage(message: impl Display) -> Failure {
    Problem::usage(message).into()
}

/// The library's readers and writers wrap their own errors in I/O errors. This undoes that.
pub fn unwrapped(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Read)
}

/// Issues a `DataWarning`. Fails if the user's filters turn warnings into errors.
pub fn warn(py: Python, name: Option<&str>, message: impl Display) -> PyResult<()> {
    warn_function(py)?.call1((about(name, message),)).map(drop)
}

/// Looks up everything that this module imports, because imports fail while Python is exiting.
pub fn import_early(py: Python) -> PyResult<()> {
    _ = (py.get_type::<DataError>(), py.get_type::<TruncatedError>());
    warn_function(py).map(drop)
}

fn warn_function(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static WARN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    WARN.import(py, "kitcodecs._errors", "warn")
}

fn about(name: Option<&str>, message: impl Display) -> String {
    name.map_or_else(|| message.to_string(), |name| format!("{name}: {message}"))
}
