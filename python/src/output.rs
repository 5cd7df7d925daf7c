//! Making a new `bytes`. At these speeds, page faults and copies can cost more than the coding.

use std::cell::Cell;
use std::io::{self, Write};
use std::ptr::NonNull;

use pyo3::exceptions::PyMemoryError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyBytes;

use crate::signals::attached;

/// Output up to this size goes to a buffer that each thread reuses, and is then copied. Larger output
/// is written directly into the `bytes`, where huge pages make the page faults cheap.
const SMALL: usize = 4 << 20;

thread_local! {
    static SCRATCH: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// A `bytes` that Python has not yet seen, and that may therefore be written to.
pub struct NewBytes {
    object: Py<PyBytes>,
    contents: NonNull<[u8]>,
}

// SAFETY: `contents` is the memory of `object`, which nothing else refers to.
unsafe impl Send for NewBytes {}

impl NewBytes {
    /// Filled with zeros. Its pages use no memory until they are written.
    pub fn new(py: Python, len: usize) -> PyResult<Self> {
        if len > isize::MAX as usize / 2 {
            return Err(PyMemoryError::new_err(()));
        }
        // A `bytes` of 0 or 1 bytes may be a shared object, which must not be written to.
        let capacity = len.max(2);
        let object = py.get_type::<PyBytes>().call1((capacity,))?.cast_into::<PyBytes>()?;
        // SAFETY: the object is a `bytes`, so the call gives the start of its contents.
        let start =
            unsafe { NonNull::new_unchecked(ffi::PyBytes_AsString(object.as_ptr()).cast()) };
        let mut new =
            Self { object: object.unbind(), contents: NonNull::slice_from_raw_parts(start, len) };
        ask_for_huge_pages(new.contents());
        Ok(new)
    }

    pub fn contents(&mut self) -> &mut [u8] {
        // SAFETY: `object` holds at least this many bytes, and nothing else refers to it.
        unsafe { self.contents.as_mut() }
    }

    /// Returns the first `len` bytes, and frees the rest.
    pub fn finish(mut self, py: Python, len: usize) -> PyResult<Bound<PyBytes>> {
        if len >= 2 && len == self.contents.len() {
            return Ok(self.object.into_bound(py));
        }
        if len <= SMALL {
            return copied(py, &self.contents()[..len]);
        }
        // The stable ABI cannot shrink a `bytes`, and a copy would double the peak memory. But a
        // `BytesIO` that holds the only reference to its `bytes` shrinks it in place.
        let file = bytes_io(py)?.call1((self.object,))?;
        file.call_method1("truncate", (len,))?;
        Ok(file.call_method0("getvalue")?.cast_into()?)
    }
}

pub fn bytes_io(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static BYTES_IO: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    BYTES_IO.import(py, "io", "BytesIO")
}

/// Like `PyBytes::new`, but raises `MemoryError` where that would panic.
pub fn copied<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    // SAFETY: the call reads just the slice, and returns a new reference, or null with an exception.
    let object = unsafe {
        let len = bytes.len() as ffi::Py_ssize_t;
        Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(bytes.as_ptr().cast(), len))
    };
    Ok(object?.cast_into()?)
}

#[cfg(target_os = "linux")]
fn ask_for_huge_pages(contents: &mut [u8]) {
    if contents.len() > SMALL {
        // SAFETY: `sysconf` has no conditions. The advice covers only pages that hold some of `contents`,
        // and changes no contents. Covering the whole mapping keeps it in one piece, so
        // that `realloc` need not copy it.
        unsafe {
            let before = contents.as_ptr().addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let start = contents.as_mut_ptr().wrapping_sub(before);
            libc::madvise(start.cast(), before + contents.len(), libc::MADV_HUGEPAGE);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [u8]) {}

/// Gathers output of unknown size. It can be written to without the GIL.
pub struct Output {
    small: Vec<u8>,
    large: Option<NewBytes>,
    len: usize,
    expected: usize,
}

impl Output {
    /// `expected` is a guess at the size. Too high costs only address space; too low costs a copy.
    pub fn new(expected: usize) -> Self {
        Self { small: SCRATCH.take(), large: None, len: 0, expected }
    }

    pub fn finish(mut self, py: Python) -> PyResult<Bound<PyBytes>> {
        match self.large.take() {
            Some(large) => large.finish(py, self.len),
            None => copied(py, &self.small),
        }
    }

    fn grow(&mut self, needed: usize) -> io::Result<()> {
        let generous =
            if needed <= self.expected { self.expected } else { needed.saturating_mul(4) };
        attached(|py| {
            let tight = |_| NewBytes::new(py, needed.saturating_add(needed / 8));
            let mut larger = NewBytes::new(py, generous).or_else(tight)?;
            let written =
                self.large.as_mut().map_or(&self.small[..], |large| &large.contents()[..self.len]);
            py.detach(|| larger.contents()[..written.len()].copy_from_slice(written));
            self.large = Some(larger);
            Ok(())
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.len + bytes.len();
        if end > self.large.as_ref().map_or(SMALL, |large| large.contents.len()) {
            self.grow(end)?;
        }
        match &mut self.large {
            Some(large) => large.contents()[self.len..end].copy_from_slice(bytes),
            None => {
                self.small.try_reserve_exact(SMALL - self.len)?;
                self.small.extend_from_slice(bytes);
            }
        }
        self.len = end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.small.clear();
        SCRATCH.set(std::mem::take(&mut self.small));
    }
}
