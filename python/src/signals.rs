//! Letting Ctrl-C stop work that runs without the GIL.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// Taking the GIL from a busy thread can cost 5 ms, so it is not done more often than this.
const INTERVAL: Duration = Duration::from_millis(100);

/// Calls Python from within the library. An exception travels through that as an I/O error, of a
/// kind that is never retried, and comes out unchanged.
pub fn attached<T>(call: impl FnOnce(Python) -> PyResult<T>) -> io::Result<T> {
    let outcome = Python::try_attach(call).ok_or_else(|| io::Error::other("Python is exiting"))?;
    outcome.map_err(io::Error::other)
}

/// A reader or writer that runs Python's signal handlers now and then, and fails if one raises.
pub struct Watched<T> {
    inner: T,
    checked: Instant,
}

impl<T> Watched<T> {
    pub fn new(inner: T) -> Self {
        Self { inner, checked: Instant::now() }
    }

    fn checked(&mut self) -> io::Result<&mut T> {
        if self.checked.elapsed() >= INTERVAL {
            attached(|py| py.check_signals())?;
            self.checked = Instant::now();
        }
        Ok(&mut self.inner)
    }
}

impl<T: Read> Read for Watched<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.checked()?.read(buffer)
    }
}

impl<T: Seek> Seek for Watched<T> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.inner.seek(from)
    }
}

impl<T: Write> Write for Watched<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.checked()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// For work with no reader or writer to watch. If it is interrupted, it runs on unheeded.
pub fn on_another_thread<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(work()).is_ok())?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(INTERVAL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => attached(|py| py.check_signals())?,
                Err(gone) => return Err(PyRuntimeError::new_err(gone.to_string())),
            }
        }
    })
}
