//! The base, and reading its plain bytes from any thread.

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use crate::base::buffer::grown;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::codec::ReadSeek;
use crate::frame::SeekableReader;
use crate::frame::header::MAGIC;

/// Data that a file is coded against, such as an earlier checkpoint of a model. See
/// [`Kit::base`](crate::Kit::base).
///
/// A base that is itself `.kit` data stands for its plain bytes, so it may be compressed or
/// decompressed at any time. Only the parts that are needed are read. Clones share the data.
#[derive(Clone)]
pub struct Base {
    /// Nothing is left half done by a panic: bytes are never changed, and every read seeks first.
    storage: Arc<AssertUnwindSafe<Storage>>,
    /// The base of this base.
    earlier: Option<Arc<Base>>,
}

enum Storage {
    Bytes(Box<dyn AsRef<[u8]> + Send + Sync>),
    Reader(Mutex<Box<dyn ReadSeek + Send>>),
}

impl Base {
    /// A base in memory, such as a `Vec<u8>`, an `Arc<[u8]>` or a memory map. It is not copied.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self::new(Storage::Bytes(Box::new(bytes)))
    }

    /// A base in a file, or anything else that can seek. It is all of `reader`, from offset 0.
    pub fn from_reader(reader: impl Read + Seek + Send + 'static) -> Self {
        Self::new(Storage::Reader(Mutex::new(Box::new(reader))))
    }

    /// Gives this base a base of its own, for `.kit` data that was itself written with one. Each
    /// link of such a chain takes the time to decode it, and a few megabytes for each thread.
    #[must_use]
    pub fn with_base(self, earlier: Self) -> Self {
        Self { earlier: Some(Arc::new(earlier)), ..self }
    }

    fn new(storage: Storage) -> Self {
        Self { storage: Arc::new(AssertUnwindSafe(storage)), earlier: None }
    }

    /// The plain bytes, if they are in memory.
    pub(super) fn plain_bytes(&self) -> Option<&[u8]> {
        let Storage::Bytes(bytes) = &self.storage.0 else { return None };
        Some((**bytes).as_ref()).filter(|bytes| !bytes.starts_with(MAGIC))
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Base").field("earlier", &self.earlier).finish_non_exhaustive()
    }
}

/// Reads a base as it is stored. Each has its own position, so that threads can share the base.
struct StoredReader {
    base: Base,
    position: u64,
}

impl StoredReader {
    /// Runs `work` on the base at this reader's position.
    fn at_position<T>(
        &self,
        work: impl FnOnce(&mut dyn ReadSeek) -> io::Result<T>,
    ) -> io::Result<T> {
        let run = |reader: &mut dyn ReadSeek| {
            reader.seek(SeekFrom::Start(self.position))?;
            work(reader)
        };
        match &self.base.storage.0 {
            Storage::Bytes(bytes) => run(&mut io::Cursor::new((**bytes).as_ref())),
            Storage::Reader(reader) => {
                run(&mut **reader.lock().unwrap_or_else(PoisonError::into_inner))
            }
        }
    }
}

impl Read for StoredReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.at_position(|reader| reader.read(buffer))?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for StoredReader {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.position = self.at_position(|reader| reader.seek(from))?;
        Ok(self.position)
    }
}

/// One thread's access to the plain bytes of a base. Every error is an [`Error::Base`].
pub struct BaseReader {
    base: Base,
    /// Opened when it is first needed.
    plain: Option<AssertUnwindSafe<Box<dyn ReadSeek + Send + Sync>>>,
    len: Option<u64>,
    /// Starts with the bytes that were read last, whose offsets are `held`.
    buffer: Vec<u8>,
    held: Range<u64>,
}

impl BaseReader {
    pub fn new(base: &Base) -> Self {
        Self { base: base.clone(), plain: None, len: None, buffer: Vec::new(), held: 0..0 }
    }

    /// The base, if its plain bytes are in memory.
    pub fn in_memory(&self) -> Option<Base> {
        self.base.plain_bytes().map(|_| self.base.clone())
    }

    pub fn len(&mut self) -> Result<u64> {
        let len = match self.len {
            Some(len) => len,
            None => self.plain().and_then(|plain| plain.seek(SeekFrom::End(0))).map_err(in_base)?,
        };
        Ok(*self.len.insert(len))
    }

    /// The `len` bytes at `offset`, or as many of them as there are.
    pub fn read(&mut self, offset: u64, len: usize) -> Result<&[u8]> {
        let end = offset.saturating_add(len as u64);
        if self.base.plain_bytes().is_none() && (offset < self.held.start || end > self.held.end) {
            self.held = 0..0;
            let mut buffer = std::mem::take(&mut self.buffer);
            let count = self.fill(offset, grown(&mut buffer, len)).map_err(in_base)?;
            (self.buffer, self.held) = (buffer, offset..offset + count as u64);
        }
        let (bytes, held) = match self.base.plain_bytes() {
            Some(bytes) => (bytes, 0..bytes.len() as u64),
            None => (&self.buffer[..], self.held.clone()),
        };
        let index = |offset: u64| (offset.min(held.end) - held.start) as usize;
        Ok(&bytes[index(offset)..index(end)])
    }

    fn fill(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let plain = self.plain()?;
        plain.seek(SeekFrom::Start(offset))?;
        read_up_to(plain, buffer)
    }

    fn plain(&mut self) -> io::Result<&mut dyn ReadSeek> {
        let plain = match self.plain.take() {
            Some(plain) => plain,
            None => AssertUnwindSafe(self.open()?),
        };
        Ok(&mut *self.plain.insert(plain).0)
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + Send + Sync>> {
        let from_start = || StoredReader { base: self.base.clone(), position: 0 };
        let mut magic = [0; MAGIC.len()];
        read_up_to(&mut from_start(), &mut magic)?;
        Ok(if magic == MAGIC {
            Box::new(SeekableReader::new(
                from_start(),
                Options::new(),
                self.base.earlier.as_deref(),
            ))
        } else {
            Box::new(from_start())
        })
    }
}

/// Fills `buffer`, unless the input ends first. Returns the number of bytes read.
fn read_up_to(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

fn in_base(error: io::Error) -> Error {
    Error::Base(Box::new(error.downcast().unwrap_or_else(Error::Read)))
}
