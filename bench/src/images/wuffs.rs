//! Wuffs' LZW decoder.

use std::ptr::null_mut;

use anyhow::Result;
use wuffs_sys::*;

use super::{Stream, StreamCoder};

pub struct Wuffs(Vec<u64>);

impl Wuffs {
    pub fn new() -> Self {
        // SAFETY: this returns a constant.
        Self(vec![0; (unsafe { sizeof__wuffs_lzw__decoder() } as usize).div_ceil(8)])
    }
}

fn buffer(start: *mut u8, len: usize, filled: usize) -> wuffs_base__io_buffer {
    wuffs_base__io_buffer {
        data: wuffs_base__slice_u8 { ptr: start, len: len as _ },
        meta: wuffs_base__io_buffer_meta { wi: filled as _, ri: 0, pos: 0, closed: filled > 0 },
    }
}

impl StreamCoder for Wuffs {
    const ENCODES: bool = false;

    /// It has no encoder, so the file's own stream stands for the size.
    fn encode(&mut self, _: usize, stream: &Stream, output: &mut Vec<u8>) -> Result<()> {
        output.extend(&stream.coded);
        Ok(())
    }

    /// The status is not looked at: real frames may lack an end code, and the output is verified.
    fn decode(&mut self, _: usize, stream: &Stream, output: &mut [u8]) -> Result<()> {
        const LEAVE_BUFFERS_UNINITIALIZED: u32 = 2;
        let (decoder, len) = (self.0.as_mut_ptr().cast(), stream.coded.len());
        let mut from = buffer(stream.coded.as_ptr().cast_mut(), len, len);
        let mut to = buffer(output.as_mut_ptr(), output.len(), 0);
        // SAFETY: `decoder` has the size that Wuffs asked for, each buffer goes with its length, and
        // the source is only read.
        unsafe {
            let (size, version) = (sizeof__wuffs_lzw__decoder(), WUFFS_VERSION.into());
            wuffs_lzw__decoder__initialize(decoder, size, version, LEAVE_BUFFERS_UNINITIALIZED);
            wuffs_lzw__decoder__set_literal_width(decoder, stream.min_code_size.into());
            let no_work = wuffs_base__slice_u8 { ptr: null_mut(), len: 0 };
            wuffs_lzw__decoder__transform_io(decoder, &mut to, &mut from, no_work);
        }
        Ok(())
    }
}
