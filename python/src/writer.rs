//! Compressing to a Python file object a piece at a time.

use std::io::Write;

use pyo3::prelude::*;

use crate::buffer::Buffer;
use crate::coder::{Coder, Family};
use crate::failure::{Outcome, misuse};
use crate::file::File;
use crate::signals::Watched;

/// Compresses to a file what is written to it.
#[pyclass(module = "kitcodecs._native")]
pub struct Writer(codecs::Writer<File>);

#[pymethods]
impl Writer {
    #[new]
    fn new(coder: &Coder, file: Py<PyAny>) -> Outcome<Self> {
        Ok(Self(match &coder.family {
            Family::Kit(kit) => kit.writer(File(file)),
            Family::Lzw(lzw, _) => lzw.writer(File(file))?,
            Family::Huffman(_) => return Err(misuse("this format needs its whole input").into()),
        }))
    }

    fn write(&mut self, py: Python, data: Buffer) -> Outcome<()> {
        let data = data.bytes();
        Ok(py.detach(|| Watched::new(&mut self.0).write_all(data))?)
    }

    /// Passes on the output that is ready.
    fn flush(&mut self, py: Python) -> Outcome<()> {
        Ok(py.detach(|| self.0.flush())?)
    }

    fn finish(&mut self, py: Python) -> Outcome<()> {
        Ok(py.detach(|| self.0.try_finish())?)
    }
}

/// For the formats that have no `Writer`. `source` must be able to seek.
#[pyfunction]
pub fn compress_file(py: Python, coder: &Coder, source: Py<PyAny>, to: Py<PyAny>) -> Outcome<()> {
    let (mut source, mut to) = (File(source), File(to));
    py.detach(|| coder.compress(&mut source, &mut to)).map(drop)
}
