//! Making a new `bytes`. At these speeds, page faults and copies can cost more than the coding.

use std::cell::Cell;
use std::io::{self, Write};
use std::ptr::NonNull;

use pyo3::exceptions::PyMemoryError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::signals::attached;

/// Output of up to this size is gathered in memory that each thread keeps, and then copied. More is
/// written in place, where huge pages make fresh memory cheap.
const SMALL: usize = 4 << 20;

thread_local! {
    static SCRATCH: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// A `bytes` that Python has not yet seen, and that may therefore be written to.
pub struct Fresh {
    object: Py<PyBytes>,
    room: NonNull<[u8]>,
}

// SAFETY: `room` is the memory of `object`, which nothing else refers to.
unsafe impl Send for Fresh {}

impl Fresh {
    /// Holds zeros, whose pages cost nothing until they are touched.
    pub fn new(py: Python, len: usize) -> PyResult<Self> {
        if len > isize::MAX as usize / 2 {
            return Err(PyMemoryError::new_err(()));
        }
        // Python shares its shortest `bytes` objects.
        let capacity = len.max(2);
        let object = py.get_type::<PyBytes>().call1((capacity,))?.cast_into::<PyBytes>()?;
        // SAFETY: the object is a `bytes`, so the call gives the start of its contents.
        let start =
            unsafe { NonNull::new_unchecked(ffi::PyBytes_AsString(object.as_ptr()).cast()) };
        let mut fresh =
            Self { object: object.unbind(), room: NonNull::slice_from_raw_parts(start, len) };
        ask_for_huge_pages(fresh.room());
        Ok(fresh)
    }

    pub fn room(&mut self) -> &mut [u8] {
        // SAFETY: `object` holds at least this many bytes, and nothing else refers to it.
        unsafe { self.room.as_mut() }
    }

    /// The first `len` bytes. The rest of the memory is given back.
    pub fn finish(mut self, py: Python, len: usize) -> PyResult<Bound<PyBytes>> {
        if len >= 2 && len == self.room.len() {
            return Ok(self.object.into_bound(py));
        }
        let kept = &self.room()[..len];
        if len <= SMALL {
            return copied(py, kept);
        }
        // The stable ABI has no call to shrink a `bytes`, but appending to one reallocates it in
        // place to fit. So the last byte is taken off, and appended again.
        let last = PyBytes::new(py, &kept[len - 1..]);
        let mut object = self.object.into_ptr();
        // SAFETY: this is the only reference, and the size stays within the allocation.
        // `PyBytes_Concat` takes the reference and leaves another, or null with an exception set.
        unsafe {
            (*object.cast::<ffi::PyVarObject>()).ob_size = len as ffi::Py_ssize_t - 1;
            ffi::PyBytes_Concat(&mut object, last.as_ptr());
            Ok(Bound::from_owned_ptr_or_err(py, object)?.cast_into()?)
        }
    }
}

/// As `PyBytes::new`, but a lack of memory is a `MemoryError`.
pub fn copied<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    // SAFETY: the call reads just the slice, and returns a new reference, or null with an exception.
    let object = unsafe {
        let len = bytes.len() as ffi::Py_ssize_t;
        Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(bytes.as_ptr().cast(), len))
    };
    Ok(object?.cast_into()?)
}

#[cfg(target_os = "linux")]
fn ask_for_huge_pages(room: &mut [u8]) {
    if room.len() > SMALL {
        // SAFETY: `sysconf` has no conditions. The advice covers only pages that hold some of `room`,
        // and changes no contents. To cover a mapping whole keeps it cheap to reallocate.
        unsafe {
            let before = room.as_ptr().addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let start = room.as_mut_ptr().wrapping_sub(before);
            libc::madvise(start.cast(), before + room.len(), libc::MADV_HUGEPAGE);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [u8]) {}

/// Gathers output of unknown size. It can be written to without the GIL.
pub struct Output {
    small: Vec<u8>,
    large: Option<Fresh>,
    len: usize,
    expected: usize,
}

impl Output {
    /// A guess that is too high costs only address space, and one too low costs a copy.
    pub fn expecting(expected: usize) -> Self {
        Self { small: SCRATCH.take(), large: None, len: 0, expected }
    }

    pub fn finish(mut self, py: Python) -> PyResult<Bound<PyBytes>> {
        match self.large.take() {
            Some(large) => large.finish(py, self.len),
            None => copied(py, &self.small),
        }
    }

    fn grow(&mut self, needed: usize) -> io::Result<()> {
        let ample = if needed <= self.expected { self.expected } else { needed.saturating_mul(4) };
        attached(|py| {
            let tight = |_| Fresh::new(py, needed.saturating_add(needed / 8));
            let mut larger = Fresh::new(py, ample).or_else(tight)?;
            let held =
                self.large.as_mut().map_or(&self.small[..], |large| &large.room()[..self.len]);
            py.detach(|| larger.room()[..held.len()].copy_from_slice(held));
            self.large = Some(larger);
            Ok(())
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.len + bytes.len();
        if end > self.large.as_ref().map_or(SMALL, |large| large.room.len()) {
            self.grow(end)?;
        }
        match &mut self.large {
            Some(large) => large.room()[self.len..end].copy_from_slice(bytes),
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
