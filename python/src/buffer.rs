//! The memory of a Python buffer, borrowed without a copy.

use std::ffi::{c_int, c_void};
use std::ptr::{self, NonNull};
use std::sync::Arc;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};
use pyo3::{ffi, intern};

// `Py_buffer` is in the stable ABI only from Python 3.11. This function has been in it since 3.2.
#[cfg_attr(windows, link(name = "python3", kind = "raw-dylib"))]
unsafe extern "C" {
    fn PyObject_AsReadBuffer(
        object: *mut ffi::PyObject,
        start: *mut *const c_void,
        len: *mut ffi::Py_ssize_t,
    ) -> c_int;
}

/// A contiguous buffer, which cannot be freed or resized while this exists. As with `zlib`, the
/// caller must not write to it from another thread during the call.
pub struct Buffer<'py> {
    /// A `bytes`, or a `memoryview` that no one else can release.
    owner: Bound<'py, PyAny>,
    memory: NonNull<[u8]>,
}

impl<'py> FromPyObject<'_, 'py> for Buffer<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(bytes) = object.cast::<PyBytes>() {
            return Ok(Self { owner: object.to_owned(), memory: bytes.as_bytes().into() });
        }
        let owner = PyMemoryView::from(&object)?.into_any();
        let (mut start, mut len) = (ptr::null(), 0);
        // SAFETY: the thread is attached, and all three pointers are valid.
        if unsafe { PyObject_AsReadBuffer(owner.as_ptr(), &mut start, &mut len) } != 0 {
            return Err(PyErr::fetch(object.py()));
        }
        let start = NonNull::new(start as *mut u8).unwrap_or(NonNull::dangling());
        Ok(Self { owner, memory: NonNull::slice_from_raw_parts(start, len as usize) })
    }
}

impl Buffer<'_> {
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: `owner` keeps the memory in place.
        unsafe { self.memory.as_ref() }
    }

    pub fn share(self) -> SharedBuffer {
        SharedBuffer { _owner: Arc::new(self.owner.unbind()), memory: self.memory }
    }

    /// Fails if the buffer is read-only, or shares memory with `input`.
    pub fn bytes_mut(&mut self, input: &[u8]) -> PyResult<&mut [u8]> {
        if self.owner.is_instance_of::<PyBytes>()
            || self.owner.getattr(intern!(self.owner.py(), "readonly"))?.is_truthy()?
        {
            return Err(PyTypeError::new_err("the output buffer is read-only"));
        } else if overlap(self.bytes(), input) {
            return Err(PyValueError::new_err("the output buffer overlaps the input"));
        }
        // SAFETY: `owner` keeps the memory in place, it is writable, and the input is elsewhere.
        Ok(unsafe { self.memory.as_mut() })
    }
}

/// A [`Buffer`] that can outlive the call, and that any thread can read.
#[derive(Clone)]
pub struct SharedBuffer {
    _owner: Arc<Py<PyAny>>,
    memory: NonNull<[u8]>,
}

// SAFETY: the memory is only read, and belongs to no thread.
unsafe impl Send for SharedBuffer {}
// SAFETY: as above.
unsafe impl Sync for SharedBuffer {}

impl AsRef<[u8]> for SharedBuffer {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: `_owner` keeps the memory in place.
        unsafe { self.memory.as_ref() }
    }
}

pub fn overlap(one: &[u8], other: &[u8]) -> bool {
    let (one, other) = (one.as_ptr_range(), other.as_ptr_range());
    one.start.max(other.start) < one.end.min(other.end)
}
