//! Model weights as floats and quantised, against `zstd -1`.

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

/// Turns fp32 weights into the bytes of another format.
type Convert = fn(&[f32]) -> Vec<u8>;

const WHOLE: usize = usize::MAX;
const CHUNK: usize = 128 << 10;

/// Rows for `models`, which should be fp32: as they are, rounded to 16 bits, and quantised. Each row's
/// samples are made only when the iterator reaches it.
pub fn rows(models: Vec<Sample>) -> impl Iterator<Item = (Row, Vec<Sample>)> {
    let rows: [(_, _, Option<Convert>); 10] = [
        (".kit, bf16 weights", WHOLE, Some(to_bf16)),
        (".kit, fp16 weights", WHOLE, Some(to_fp16)),
        (".kit, fp32 weights", WHOLE, None),
        (".kit, fp8 weights", WHOLE, Some(to_fp8)),
        (".kit, int8 weights", WHOLE, Some(to_int8)),
        (".kit, GGUF Q8_0 weights", WHOLE, Some(to_q8_0)),
        (".kit, GGUF Q4_0 weights", WHOLE, Some(to_q4_0)),
        (".kit, fp8 weights, 128 KiB", CHUNK, Some(to_fp8)),
        (".kit, int8 weights, 128 KiB", CHUNK, Some(to_int8)),
        (".kit, GGUF Q8_0 weights, 128 KiB", CHUNK, Some(to_q8_0)),
    ];
    rows.into_iter().map(move |(name, piece, convert)| {
        let sample = |model: &Sample| Sample {
            name: model.name.clone(),
            bytes: convert.map_or_else(|| model.bytes.clone(), |convert| convert(&numbers(model))),
        };
        let row = Row {
            name,
            peer_name: "zstd -1",
            kit: in_memory::entry(piece, || Ok(Slices(Kit::new()))),
            peers: vec![in_memory::entry(piece, Zstd::new)],
        };
        (row, models.iter().map(sample).collect())
    })
}

fn numbers(model: &Sample) -> Vec<f32> {
    let numbers = tensors(&model.bytes).unwrap_or_default().as_chunks().0;
    numbers.iter().map(|&number| f32::from_le_bytes(number)).collect()
}

fn to_bf16(weights: &[f32]) -> Vec<u8> {
    weights.iter().flat_map(|&weight| bf16::from_f32(weight).to_le_bytes()).collect()
}

fn to_fp16(weights: &[f32]) -> Vec<u8> {
    weights.iter().flat_map(|&weight| f16::from_f32(weight).to_le_bytes()).collect()
}

/// The weight that is furthest from zero.
fn extreme(weights: &[f32]) -> f32 {
    weights.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default()
}

/// Scales each 1,024 weights, as if they were a row of a matrix, so that the largest is `largest`.
fn scaled_rows(weights: &[f32], largest: f32) -> impl Iterator<Item = f32> {
    weights.chunks(1024).flat_map(move |row| {
        let scale = largest / extreme(row).abs().max(1e-30);
        row.iter().map(move |weight| weight * scale)
    })
}

/// E4M3. Its exponent's bias is 8 less than fp16's, and its mantissa is 7 bits shorter.
fn to_fp8(weights: &[f32]) -> Vec<u8> {
    let round = |weight: f32| {
        let magnitude = (f16::from_f32(weight.abs() / 256.0).to_bits() + 64) >> 7;
        u8::from(weight < 0.0) << 7 | magnitude as u8
    };
    scaled_rows(weights, 448.0).map(round).collect()
}

fn to_int8(weights: &[f32]) -> Vec<u8> {
    scaled_rows(weights, 127.0).map(|weight| weight.round() as i8 as u8).collect()
}

/// Each 32 weights become an fp16 scale and 32 signed bytes.
fn to_q8_0(weights: &[f32]) -> Vec<u8> {
    let groups = weights.as_chunks::<32>().0.iter().flat_map(|group| {
        let scale = extreme(group).abs() / 127.0;
        let bytes = group.map(|weight| (weight / scale).round() as i8 as u8);
        f16::from_f32(scale).to_le_bytes().into_iter().chain(bytes)
    });
    groups.collect()
}

/// Each 32 weights become an fp16 scale and 16 bytes. Byte `i` holds weights `i` and `i + 16`.
fn to_q4_0(weights: &[f32]) -> Vec<u8> {
    let groups = weights.as_chunks::<32>().0.iter().flat_map(|group| {
        let scale = extreme(group) / -8.0;
        let nibbles = group.map(|weight| ((weight / scale + 8.5) as u8).min(15));
        let bytes = (0..16).map(move |place| nibbles[place] | nibbles[place + 16] << 4);
        f16::from_f32(scale).to_le_bytes().into_iter().chain(bytes)
    });
    groups.collect()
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
