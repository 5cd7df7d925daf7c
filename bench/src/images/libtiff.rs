//! The system's libtiff, with its predictor turned off so that only LZW is timed.

use std::ffi::{CString, c_char, c_int, c_void};
use std::io::{Cursor, Seek, SeekFrom, Write};

use anyhow::{Result, ensure};

use super::{Stream, StreamCoder};
use crate::process::file_of;

type Tiff = *mut c_void;
type Memory = Cursor<Vec<u8>>;
type Transfer = extern "C" fn(&mut Memory, *mut u8, isize) -> isize;

const WIDTH: u32 = 256;
const HEIGHT: u32 = 257;
const BITS_PER_SAMPLE: u32 = 258;
const COMPRESSION: u32 = 259;
const PHOTOMETRIC: u32 = 262;
const ROWS_PER_STRIP: u32 = 278;
const PREDICTOR: u32 = 317;
const LZW: u32 = 5;

#[rustfmt::skip]
#[link(name = "tiff")]
#[allow(improper_ctypes, reason = "libtiff only hands the `Memory` back")]
unsafe extern "C" {
    fn TIFFOpen(path: *const c_char, mode: *const c_char) -> Tiff;
    fn TIFFClientOpen(name: *const c_char, mode: *const c_char, memory: *mut Memory, read: Transfer,
        write: Transfer, seek: extern "C" fn(&mut Memory, i64, c_int) -> u64,
        close: extern "C" fn(&mut Memory) -> c_int, size: extern "C" fn(&mut Memory) -> u64,
        map: *const c_void, unmap: *const c_void) -> Tiff;
    fn TIFFClose(tiff: Tiff);
    fn TIFFSetField(tiff: Tiff, tag: u32, ...) -> c_int;
    fn TIFFNumberOfStrips(tiff: Tiff) -> u32;
    fn TIFFRawStripSize(tiff: Tiff, strip: u32) -> isize;
    fn TIFFReadRawStrip(tiff: Tiff, strip: u32, to: *mut u8, len: isize) -> isize;
    fn TIFFReadFromUserBuffer(tiff: Tiff, strip: u32, from: *const u8, from_len: isize, to: *mut u8,
        len: isize) -> c_int;
    fn TIFFWriteEncodedStrip(tiff: Tiff, strip: u32, from: *const u8, len: isize) -> isize;
}

struct Handle(Tiff);

impl Handle {
    fn reading(file: &[u8]) -> Result<Self> {
        let copy = file_of(file)?;
        let path = CString::new(copy.path().as_os_str().as_encoded_bytes())?;
        // SAFETY: both strings end with a zero.
        let tiff = unsafe { TIFFOpen(path.as_ptr(), c"r".as_ptr()) };
        ensure!(!tiff.is_null(), "libtiff cannot open the file");
        Ok(Self(tiff))
    }

    fn set(&self, tag: u32, value: u32) -> Result<()> {
        // SAFETY: the handle is open, and each tag used here takes one integer.
        ensure!(unsafe { TIFFSetField(self.0, tag, value) } == 1, "the file is not LZW");
        Ok(())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { TIFFClose(self.0) }
    }
}

/// Each strip as it is stored, after the bits in its literals.
pub fn strips(file: &[u8]) -> Result<Vec<(u8, Vec<u8>)>> {
    let tiff = Handle::reading(file)?;
    // SAFETY: the handle is open, the strips exist, and the buffer goes with its length.
    unsafe {
        let read = |strip| {
            let len = TIFFRawStripSize(tiff.0, strip);
            let mut bytes = vec![0; len.try_into()?];
            ensure!(TIFFReadRawStrip(tiff.0, strip, bytes.as_mut_ptr(), len) == len, "a cut strip");
            Ok((8, bytes))
        };
        (0..TIFFNumberOfStrips(tiff.0)).map(read).collect()
    }
}

pub struct Libtiff {
    reader: Handle,
    /// Closed before the memory that it writes to is dropped.
    writer: Handle,
    memory: Box<Memory>,
    strips_written: u32,
}

impl Libtiff {
    pub fn new(file: &[u8]) -> Result<Self> {
        extern "C" fn read(_: &mut Memory, _: *mut u8, _: isize) -> isize {
            0
        }
        extern "C" fn write(memory: &mut Memory, from: *mut u8, len: isize) -> isize {
            // SAFETY: libtiff passes a buffer and its length.
            let bytes = unsafe { std::slice::from_raw_parts(from, len as usize) };
            memory.write_all(bytes).map_or(-1, |()| len)
        }
        extern "C" fn seek(memory: &mut Memory, offset: i64, whence: c_int) -> u64 {
            let from =
                [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
            memory.seek(from[whence as usize]).unwrap_or(u64::MAX)
        }
        extern "C" fn close(_: &mut Memory) -> c_int {
            0
        }
        extern "C" fn size(memory: &mut Memory) -> u64 {
            memory.get_ref().len() as u64
        }

        let (reader, mut memory) = (Handle::reading(file)?, Box::<Memory>::default());
        reader.set(PREDICTOR, 1)?;
        let (name, mode, none) = (c"memory".as_ptr(), c"w".as_ptr(), std::ptr::null());
        // SAFETY: the strings end with a zero, and the memory stays in its box until the handle closes.
        let writer = unsafe {
            TIFFClientOpen(name, mode, &raw mut *memory, read, write, seek, close, size, none, none)
        };
        ensure!(!writer.is_null(), "libtiff cannot write");
        // Rows this wide give libtiff a buffer in which any ordinary strip is written in one go.
        let writer = Handle(writer);
        let fields = [(WIDTH, 1 << 20), (HEIGHT, 1), (ROWS_PER_STRIP, 1), (BITS_PER_SAMPLE, 8)];
        for (tag, value) in fields.into_iter().chain([(PHOTOMETRIC, 1), (COMPRESSION, LZW)]) {
            writer.set(tag, value)?;
        }
        Ok(Self { reader, writer, memory, strips_written: 0 })
    }
}

impl StreamCoder for Libtiff {
    fn encode(&mut self, _: usize, stream: &Stream, output: &mut Vec<u8>) -> Result<()> {
        // A new strip goes at the end of the file, which is lent `output` for the purpose.
        std::mem::swap(self.memory.get_mut(), output);
        let (from, len) = (stream.plain.as_ptr(), stream.plain.len() as isize);
        // SAFETY: the handle is open, and with no predictor the strip is only read.
        let taken = unsafe { TIFFWriteEncodedStrip(self.writer.0, self.strips_written, from, len) };
        std::mem::swap(self.memory.get_mut(), output);
        self.strips_written += 1;
        ensure!(taken == len, "libtiff cannot encode a strip");
        Ok(())
    }

    fn decode(&mut self, number: usize, stream: &Stream, output: &mut [u8]) -> Result<()> {
        let (from, to) = (&stream.coded, output.as_mut_ptr());
        let (from_len, len) = (from.len() as isize, output.len() as isize);
        // SAFETY: the handle is open, and each buffer goes with its length.
        let done = unsafe {
            TIFFReadFromUserBuffer(self.reader.0, number as u32, from.as_ptr(), from_len, to, len)
        };
        ensure!(done == 1, "libtiff cannot decode a strip");
        Ok(())
    }
}
