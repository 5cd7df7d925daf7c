//! The `base` argument: a path, a buffer or a file object, or a chain of them.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::thread::{self, ThreadId};

use codecs::Base;
use front::Bases;
use pyo3::prelude::*;
use pyo3::types::{PyMemoryView, PyString};

use crate::buffer::{Buffer, SharedBuffer};
use crate::file::File;
use crate::shared_file::SharedFile;

/// Adds each base in `given` to `bases`. Returns those that are in memory.
pub fn add_bases(given: &Bound<PyAny>, bases: &mut Bases) -> PyResult<Vec<SharedBuffer>> {
    let (py, mut in_memory) = (given.py(), Vec::new());
    for source in py.import("kitcodecs._base")?.call_method1("sources", (given,))?.try_iter()? {
        let source = source?;
        if source.is_instance_of::<PyString>() {
            let path: PathBuf = source.extract()?;
            let file = SharedFile::open(py, &path)?;
            bases.push(Some(path.display().to_string()), Base::from_reader(file));
        } else if source.is_instance_of::<PyMemoryView>() {
            let buffer = source.extract::<Buffer>()?.share();
            bases.push(None, Base::from_bytes(buffer.clone()));
            in_memory.push(buffer);
        } else {
            let name = source.getattr("name").and_then(|name| name.extract()).ok();
            let file = BaseFile { file: File(source.unbind()), opener: thread::current().id() };
            bases.push(name, Base::from_reader(file));
        }
    }
    Ok(in_memory)
}

/// A file object that the library's own threads may read.
struct BaseFile {
    file: File,
    opener: ThreadId,
}

impl BaseFile {
    fn call<T>(&mut self, call: impl FnOnce(&mut File) -> io::Result<T>) -> io::Result<T> {
        if thread::current().id() == self.opener {
            return call(&mut self.file);
        }
        // While Python exits, another thread that asked for the GIL would wait for ever.
        let result = Python::try_attach(|_| call(&mut self.file));
        result.unwrap_or_else(|| Err(io::Error::other("Python is exiting")))
    }
}

impl Read for BaseFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call(|file| file.read(buffer))
    }
}

impl Seek for BaseFile {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.call(|file| file.seek(from))
    }
}
