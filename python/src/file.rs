//! A Python file object, as a reader and a writer.

use std::io::{self, Read, Seek, SeekFrom, Write};

use pyo3::exceptions::PyOSError;
use pyo3::intern;
use pyo3::prelude::*;

use crate::buffer::Buffer;
use crate::output::copied;
use crate::signals::attached;

/// Each call also runs Python's signal handlers.
pub struct File(pub Py<PyAny>);

impl File {
    fn call<T>(&self, call: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> io::Result<T> {
        attached(|py| py.check_signals().and_then(|()| call(self.0.bind(py))))
    }
}

impl Read for File {
    /// If Python's `read` returns `None`, there is no data yet, and this fails with `WouldBlock`.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.call(|file| {
            let read = file.call_method1(intern!(file.py(), "read"), (buffer.len(),))?;
            let Some(read) = read.extract::<Option<Buffer>>()? else { return Ok(None) };
            let room = buffer.get_mut(..read.bytes().len());
            let room = room.ok_or_else(|| PyOSError::new_err("read() returned too many bytes"))?;
            room.copy_from_slice(read.bytes());
            Ok(Some(room.len()))
        })?;
        count.ok_or(io::ErrorKind::WouldBlock.into())
    }
}

impl Seek for File {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let (offset, whence): (i128, u8) = match from {
            SeekFrom::Start(offset) => (offset.into(), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        self.call(|file| {
            // Not every file's `seek` returns the position.
            file.call_method1(intern!(file.py(), "seek"), (offset, whence))?;
            file.call_method0(intern!(file.py(), "tell"))?.extract()
        })
    }
}

impl Write for File {
    /// `write` returns how many bytes it took. Anything but a number means all of them.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.call(|file| {
            let py = file.py();
            let taken = file.call_method1(intern!(py, "write"), (copied(py, bytes)?,))?;
            Ok(taken.extract().map_or(bytes.len(), |count: usize| count.min(bytes.len())))
        })
    }

    /// The Python layer decides when to flush the file.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
