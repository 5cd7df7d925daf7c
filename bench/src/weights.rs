//! Model weights in three precisions, against `zstd -1`.

use anyhow::{Result, ensure};
use codecs::Kit;
use half::{bf16, f16};
use zstd_sys::{ZSTD_CCtx, ZSTD_DCtx};

use crate::contest::{Row, Sample};
use crate::in_memory::{self, Coder, Slices};

/// What follows the header of a `.safetensors` file, which is a length and so many bytes of JSON.
pub fn tensors(file: &[u8]) -> Option<&[u8]> {
    let (len, rest) = file.split_first_chunk()?;
    let (header, tensors) = rest.split_at_checked(u64::from_le_bytes(*len).try_into().ok()?)?;
    header.starts_with(b"{\"").then_some(tensors)
}

/// A row for `models` as they are, which should be fp32, and for their numbers rounded to 16 bits.
pub fn rows(models: Vec<Sample>) -> [(Row, Vec<Sample>); 3] {
    let rounded = |round: fn(f32) -> [u8; 2]| {
        let round_one = |model: &Sample| {
            let numbers = tensors(&model.bytes).unwrap_or_default().as_chunks().0.iter();
            let bytes = numbers.flat_map(|&number| round(f32::from_le_bytes(number))).collect();
            Sample { name: model.name.clone(), bytes }
        };
        models.iter().map(round_one).collect()
    };
    let row = |name| Row {
        name,
        peer_name: "zstd -1",
        kit: in_memory::entry(usize::MAX, || Ok(Slices(Kit::new()))),
        peers: vec![in_memory::entry(usize::MAX, Zstd::new)],
    };
    [
        (row(".kit, bf16 weights"), rounded(|number| bf16::from_f32(number).to_le_bytes())),
        (row(".kit, fp16 weights"), rounded(|number| f16::from_f32(number).to_le_bytes())),
        (row(".kit, fp32 weights"), models),
    ]
}

/// Level 1 with reused contexts, and without a checksum.
pub struct Zstd(*mut ZSTD_CCtx, *mut ZSTD_DCtx);

impl Zstd {
    pub fn new() -> Result<Self> {
        // SAFETY: neither call takes an argument.
        let zstd = unsafe { Self(zstd_sys::ZSTD_createCCtx(), zstd_sys::ZSTD_createDCtx()) };
        ensure!(!zstd.0.is_null() && !zstd.1.is_null(), "zstd is out of memory");
        Ok(zstd)
    }
}

impl Coder for Zstd {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        let (to, from) = (output.as_mut_ptr().cast(), input.as_ptr().cast());
        // SAFETY: the context is alive, and each buffer goes with its length.
        let len =
            unsafe { zstd_sys::ZSTD_compressCCtx(self.0, to, output.len(), from, input.len(), 1) };
        ensure!(len <= output.len(), "zstd failed to compress");
        Ok(len)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        let (to, from) = (output.as_mut_ptr().cast(), input.as_ptr().cast());
        // SAFETY: the context is alive, and each buffer goes with its length.
        let len =
            unsafe { zstd_sys::ZSTD_decompressDCtx(self.1, to, output.len(), from, input.len()) };
        ensure!(len == output.len(), "zstd failed to decompress");
        Ok(())
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: each context is null or alive, and is not used again.
        unsafe {
            zstd_sys::ZSTD_freeCCtx(self.0);
            zstd_sys::ZSTD_freeDCtx(self.1);
        }
    }
}
