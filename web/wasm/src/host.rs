//! All that crosses between JavaScript and wasm: byte strings in, byte strings out, and progress.

use std::cell::RefCell;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ptr;

/// How many bytes are read between two reports of progress.
const PROGRESS_STEP: u64 = 256 << 10;

thread_local! {
    /// The arguments before [`call`], and the reply after it.
    static PARTS: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn progress(fraction: f64);
}

/// Adds an argument for JavaScript to fill in. Returns null if there is no room for it.
#[unsafe(no_mangle)]
extern "C" fn add_part(len: usize) -> *mut u8 {
    let mut part = Vec::new();
    if part.try_reserve_exact(len).is_err() {
        return ptr::null_mut();
    }
    part.resize(len, 0);
    let start = part.as_mut_ptr();
    PARTS.with_borrow_mut(|parts| parts.push(part));
    start
}

/// Replaces the arguments by the reply, and returns its number of parts.
#[unsafe(no_mangle)]
extern "C" fn call() -> usize {
    PARTS.set(crate::answer(&PARTS.take()));
    PARTS.with_borrow(Vec::len)
}

#[unsafe(no_mangle)]
extern "C" fn part_start(index: usize) -> *const u8 {
    PARTS.with_borrow(|parts| parts[index].as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn part_len(index: usize) -> usize {
    PARTS.with_borrow(|parts| parts[index].len())
}

#[unsafe(no_mangle)]
extern "C" fn clear_parts() {
    PARTS.take();
}

/// An input that tells JavaScript how much of it has been read.
pub struct Input<'a> {
    data: Cursor<&'a [u8]>,
    read: u64,
    expected: u64,
}

impl<'a> Input<'a> {
    /// `passes` is how many times the data is likely to be read.
    pub fn new(data: &'a [u8], passes: u64) -> Self {
        Self { data: Cursor::new(data), read: 0, expected: data.len() as u64 * passes }
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (count, before) = (self.data.read(buffer)?, self.read);
        self.read += count as u64;
        if self.read / PROGRESS_STEP > before / PROGRESS_STEP {
            progress((self.read as f64 / self.expected as f64).min(1.0));
        }
        Ok(count)
    }
}

impl Seek for Input<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.data.seek(to)
    }
}

/// An output in memory. When memory runs out it fails, where a plain `Vec` would trap.
#[derive(Default)]
pub struct Output(pub Vec<u8>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
