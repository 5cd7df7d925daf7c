//! What a caller asked for, and the coder that carries it out.

use std::num::NonZeroUsize;
use std::path::Path;

use codecs::Effort;
use front::{Coder, Family, Format, FrontEnd, Named, Notice, Problem};
use front::{Sample, Settings, Tolerance, suffix};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::buffer::SharedBuffer;
use crate::errors::{Result, warn};

/// The arguments of a call, once they have been read.
pub struct Request {
    pub settings: Settings,
    /// `None` if the content or the file's name is to decide.
    pub format: Option<Format>,
    // These four are also in `settings.options`, which cannot be read back.
    pub effort: Effort,
    pub size: Option<u64>,
    pub max_output: u64,
    pub threads: NonZeroUsize,
    pub is_quiet: bool,
    /// The output must not overlap these.
    pub bases_in_memory: Vec<SharedBuffer>,
}

impl Request {
    /// The coder for writing, to a file called `name` if there is one.
    pub fn encoder(&self, py: Python, name: Option<&str>) -> Result<Coder> {
        let path = name.map(Path::new);
        let by_name = || suffix::format_to_write(Family::Kit, path, FrontEnd::Python);
        let coder = self.settings.coder(self.format.map_or_else(by_name, Ok)?)?;
        coder.check_writable()?;
        self.report(py, name, path.and_then(|path| suffix::misleading(path, Some(coder.format))))?;
        Ok(coder)
    }

    /// The coder for reading the data that starts with `sample`.
    pub fn decoder(&self, py: Python, sample: Sample) -> Result<Coder> {
        let (format, guess) = match self.format {
            Some(format) => (format, None),
            None => sample.format_to_read(FrontEnd::Python)?,
        };
        let coder = self.settings.coder(format)?;
        coder.refuse_container(sample)?;
        self.report(py, sample.path.and_then(Path::to_str), guess)?;
        Ok(coder)
    }

    /// Issues warnings, unless `quiet` hides them or `strict` makes them errors.
    pub fn report(
        &self,
        py: Python,
        name: Option<&str>,
        notices: impl IntoIterator<Item = Notice>,
    ) -> Result<()> {
        let tolerance = Tolerance::All.unless_strict(self.settings.is_strict());
        for notice in notices {
            if !tolerance.allows(notice.concern) {
                return Err(Problem::data(notice).into());
            } else if !self.is_quiet {
                warn(py, name, notice)?;
            }
        }
        Ok(())
    }
}

/// The format of the data that starts with `head`, if it has a magic number.
#[pyfunction]
pub fn format_by_magic(head: &[u8]) -> Option<&'static str> {
    Sample::new(head, None).by_magic_number().map(Format::name)
}

/// The format that the suffix of `name` stands for.
#[pyfunction]
pub fn format_by_suffix(name: &Bound<PyString>) -> Option<&'static str> {
    suffix::by_suffix(Path::new(&*name.to_string_lossy())).map(Format::name)
}

#[pyfunction]
pub fn is_enough_to_detect(head: &[u8]) -> bool {
    Sample::new(head, None).is_enough_to_detect()
}
