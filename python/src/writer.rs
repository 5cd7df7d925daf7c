//! Compressing to a Python file object a piece at a time.

use std::io::{self, Write};

use front::{AnyCodec, Named};
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{PyTraverseError, PyVisit};

use crate::arguments::{Arguments, FormatName};
use crate::buffer::Buffer;
use crate::errors::{Result, unwrapped};
use crate::file::File;
use crate::signals::Interruptible;

/// A format and its options, checked for writing. It is made before the file is opened, so that a
/// wrong option does not empty the file.
#[pyclass(frozen, module = "kitcodecs._native")]
pub struct Coder(front::Coder);

#[pymethods]
impl Coder {
    #[new]
    #[pyo3(signature = (format, options, name=None))]
    fn new(
        py: Python,
        format: FormatName,
        options: Arguments,
        name: Option<Bound<PyString>>,
    ) -> Result<Self> {
        let name = name.as_ref().map(|name| name.to_string_lossy());
        options.into_request(format)?.encoder(py, name.as_deref()).map(Self)
    }

    #[getter]
    fn format(&self) -> &'static str {
        self.0.format.name()
    }
}

/// Compresses what is written to it, and writes the result to a file.
#[pyclass(module = "kitcodecs._native")]
pub struct Writer {
    stream: codecs::Writer<File>,
    settings: front::Settings,
    /// Whether the reference to the file is hidden from the garbage collector.
    hides_file: bool,
}

#[pymethods]
impl Writer {
    #[new]
    #[pyo3(signature = (coder, file, *, hides_file=false))]
    fn new(coder: &Coder, file: Py<PyAny>, hides_file: bool) -> Result<Self> {
        let stream = match &coder.0.engine {
            AnyCodec::Kit(kit) => kit.writer(File(file)),
            AnyCodec::Lzw(lzw, _) => lzw.writer(File(file))?,
            AnyCodec::Huffman(huffman) => huffman.writer(File(file)),
        };
        Ok(Self { stream, settings: coder.0.settings.clone(), hides_file })
    }

    fn write(&mut self, py: Python, data: Buffer) -> Result<()> {
        let data = data.bytes();
        self.run(py, |stream| Interruptible::new(stream).write_all(data))
    }

    /// Writes the output that is ready. With `ends_block`, that is all of it in `.kit`.
    #[pyo3(signature = (*, ends_block))]
    fn flush(&mut self, py: Python, ends_block: bool) -> Result<()> {
        self.run(py, |stream| if ends_block { stream.flush_block() } else { stream.flush() })
    }

    fn finish(&mut self, py: Python) -> Result<()> {
        self.run(py, codecs::Writer::try_finish)
    }

    fn __traverse__(&self, visit: PyVisit) -> std::result::Result<(), PyTraverseError> {
        visit.call((!self.hides_file).then_some(&self.stream.get_ref().0))
    }
}

impl Writer {
    fn run(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut codecs::Writer<File>) -> io::Result<()> + Send,
    ) -> Result<()> {
        let result = py.detach(|| work(&mut self.stream));
        Ok(result.map_err(|error| self.settings.explain(unwrapped(error)))?)
    }
}
