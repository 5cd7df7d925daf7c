//! Letting Ctrl-C stop work that runs without the GIL.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// How often to check for signals. Each check takes the GIL, which costs 5 ms if a thread is busy.
const INTERVAL: Duration = Duration::from_millis(100);

/// Takes the GIL again from inside a library call. An exception is wrapped in an I/O error, of a
/// kind that the library never retries, and is unwrapped when the call returns.
pub fn attached<T>(call: impl FnOnce(Python) -> PyResult<T>) -> io::Result<T> {
    // `Python::attach` refuses once Python is exiting, which is when forgotten files are closed.
    // SAFETY: the library reads and writes only on the thread that called it, so Python is below
    // us on this stack. This takes back the GIL that `detach` released, as its return would. Only
    // a base is read on other threads, and those attach in the usual way first.
    unsafe { Python::attach_unchecked(call) }.map_err(io::Error::other)
}

/// A reader or writer that runs Python's signal handlers now and then, and fails if one raises.
pub struct Interruptible<T> {
    inner: T,
    last_check: Instant,
}

impl<T> Interruptible<T> {
    pub fn new(inner: T) -> Self {
        Self { inner, last_check: Instant::now() }
    }

    fn check_signals(&mut self) -> io::Result<&mut T> {
        if self.last_check.elapsed() >= INTERVAL {
            attached(|py| py.check_signals())?;
            self.last_check = Instant::now();
        }
        Ok(&mut self.inner)
    }
}

impl<T: Read> Read for Interruptible<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.check_signals()?.read(buffer)
    }
}

impl<T: Seek> Seek for Interruptible<T> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.inner.seek(from)
    }
}

impl<T: Write> Write for Interruptible<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.check_signals()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Makes work that has no reader or writer interruptible. After Ctrl-C the thread runs to its end in
/// the background, and its result is dropped.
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
