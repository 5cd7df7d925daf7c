//! Judging a course file.

use front::check::{Judge, Judged};
use pyo3::prelude::*;

use crate::arguments::{Arguments, FormatName, parse};
use crate::buffer::Buffer;
use crate::errors::Result;
use crate::signals::on_another_thread;

/// Returns the object that `kit check --json` prints for a file, as JSON text.
#[pyfunction]
pub fn check(
    py: Python,
    original: Buffer,
    file: Buffer,
    format: Option<&str>,
    options: Arguments,
) -> Result<String> {
    let format = format.map(|name| parse("format", name)).transpose()?;
    let settings = options.into_request(FormatName(None))?.settings;
    let (judge, file) = (Judge::new(original.bytes(), format, &settings)?, file.bytes().to_vec());
    let outcome = on_another_thread(py, move || judge.judge(None, &file[..]))??;
    Ok(Judged { file: String::new(), outcome }.record().to_string())
}
