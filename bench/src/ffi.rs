//! The two Huffman peers written in C. Their crates build these functions but do not declare them.

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null;

use anyhow::{Result, ensure};
use {openzl_sys as _, zstd_sys as _};

use crate::in_memory::Coder;

/// The most that huff0 takes at once. Both peers get a table for each such block.
pub const BLOCK: usize = 128 << 10;
const PIVCO_BLOCK: usize = 32 << 10;
const TABLE_LOG: c_uint = 11;
const USE_BMI2: c_int = 1;
/// `bench/run --avx2` builds kit without AVX-512, and then PivCo goes without it too.
const KIT_AVX512: Option<&str> = option_env!("KIT_AVX512");
const WORK_WORDS: usize = 2048;
const WORK_BYTES: usize = 8 * WORK_WORDS;

#[rustfmt::skip]
unsafe extern "C" {
    fn HUF_compress4X_repeat(to: *mut u8, room: usize, from: *const u8, len: usize, last_symbol: c_uint,
        table_log: c_uint, work: *mut u64, work_len: usize, table: *mut usize, repeat: *mut c_int,
        flags: c_int) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(table: *mut u32, to: *mut u8, len: usize, from: *const u8,
        from_len: usize, work: *mut u64, work_len: usize, flags: c_int) -> usize;
    fn HIST_count_wksp(counts: *mut c_uint, last_symbol: *mut c_uint, from: *const u8, len: usize,
        work: *mut u64, work_len: usize) -> usize;
    fn HUF_buildCTable_wksp(table: *mut usize, counts: *const c_uint, last_symbol: c_uint,
        longest: c_uint, work: *mut u64, work_len: usize) -> usize;
    fn HUF_getNbBitsFromCTable(table: *const usize, symbol: c_uint) -> c_uint;
    safe fn ZL_PivCoHuffmanEncode_scratchElements(len: usize, block: usize) -> usize;
    safe fn ZL_PivCoHuffmanDecode_scratchBytes(len: usize, block: usize) -> usize;
    fn ZL_PivCoHuffmanEncode_select(cpuid: *const c_void) -> *const c_void;
    fn ZL_PivCoHuffmanDecode_select(cpuid: *const c_void) -> *const c_void;
    static ZL_PivCoHuffmanEncode_avx2: c_void;
    static ZL_PivCoHuffmanDecode_avx2: c_void;
    fn ZL_PivCoHuffman_encode(to: *mut u8, room: usize, scratch: *mut u8, scratch_len: usize,
        weights: *const u8, weights_len: usize, table_log: c_int, from: *const u8, len: usize,
        block: usize, kernels: *const c_void) -> usize;
    fn ZL_PivCoHuffman_decode(to: *mut u8, len: usize, scratch: *mut u8, scratch_len: usize,
        weights: *const u8, weights_len: usize, from: *const u8, from_len: usize, block: usize,
        kernels: *const c_void) -> bool;
}

/// The vector instructions that kit and PivCo use in this run.
pub fn instruction_set() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512vbmi2") && KIT_AVX512 != Some("off") {
        return "AVX-512";
    } else if is_x86_feature_detected!("avx2") {
        return "AVX2";
    }
    "neither AVX2 nor AVX-512"
}

pub struct Huff0 {
    work: Vec<u64>,
    decode_table: Vec<u32>,
}

impl Huff0 {
    pub fn new() -> Result<Self> {
        Ok(Self { work: vec![0; WORK_WORDS], decode_table: vec![0; 1 + (1 << 12)] })
    }
}

impl Coder for Huff0 {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        let (mut table, mut repeat) = ([0; 257], 0);
        // SAFETY: each buffer goes with its length, and `table` has room for 256 symbols.
        let len = unsafe {
            HUF_compress4X_repeat(
                output.as_mut_ptr(),
                output.len(),
                input.as_ptr(),
                input.len(),
                255,
                TABLE_LOG,
                self.work.as_mut_ptr(),
                WORK_BYTES,
                table.as_mut_ptr(),
                &mut repeat,
                USE_BMI2,
            )
        };
        ensure!(len <= output.len(), "huff0 failed");
        if len == 0 || len >= input.len() {
            output[..input.len()].copy_from_slice(input);
            return Ok(input.len());
        }
        Ok(len)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        match *input {
            [only] => output.fill(only),
            _ if input.len() == output.len() => output.copy_from_slice(input),
            _ => {
                // The table's first word says how large it is: 12 bits, as in zstd.
                self.decode_table[0] = 12 * 0x0100_0001;
                // SAFETY: each buffer goes with its length, and the table is as large as it says.
                let len = unsafe {
                    HUF_decompress4X_hufOnly_wksp(
                        self.decode_table.as_mut_ptr(),
                        output.as_mut_ptr(),
                        output.len(),
                        input.as_ptr(),
                        input.len(),
                        self.work.as_mut_ptr(),
                        WORK_BYTES,
                        USE_BMI2,
                    )
                };
                ensure!(len == output.len(), "huff0 failed");
            }
        }
        Ok(())
    }
}

/// PivCo comes without a way to make or store a table. It gets zstd's counting and tree building,
/// and its 256 weights are stored at four bits each.
pub struct PivCo {
    work: Vec<u64>,
    scratch: Vec<u8>,
    /// Chosen once. Without them, every call runs `cpuid`, which takes 10 µs in a virtual machine.
    encode_kernels: *const c_void,
    decode_kernels: *const c_void,
}

const WEIGHT_BYTES: usize = 128;

impl PivCo {
    pub fn new() -> Result<Self> {
        let to_encode = ZL_PivCoHuffmanEncode_scratchElements(BLOCK, PIVCO_BLOCK);
        let to_decode = ZL_PivCoHuffmanDecode_scratchBytes(BLOCK, PIVCO_BLOCK);
        let (encode_kernels, decode_kernels) = match instruction_set() {
            "AVX2" => {
                (&raw const ZL_PivCoHuffmanEncode_avx2, &raw const ZL_PivCoHuffmanDecode_avx2)
            }
            // SAFETY: with no argument, each asks the processor.
            _ => unsafe {
                (ZL_PivCoHuffmanEncode_select(null()), ZL_PivCoHuffmanDecode_select(null()))
            },
        };
        let (work, scratch) = (vec![0; WORK_WORDS], vec![0; to_encode.max(to_decode)]);
        Ok(Self { work, scratch, encode_kernels, decode_kernels })
    }

    /// zstd's weights and the longest code's length, unless there is only one distinct byte.
    fn weights(&mut self, input: &[u8]) -> Option<([u8; 256], usize)> {
        let (mut counts, mut last, mut table) = ([0; 256], 255, [0; 257]);
        let work = self.work.as_mut_ptr();
        // SAFETY: each buffer goes with its length, and `counts` and `table` hold 256 symbols.
        unsafe {
            let commonest = HIST_count_wksp(
                counts.as_mut_ptr(),
                &mut last,
                input.as_ptr(),
                input.len(),
                work,
                WORK_BYTES,
            );
            if commonest == input.len() {
                return None;
            }
            let longest = HUF_buildCTable_wksp(
                table.as_mut_ptr(),
                counts.as_ptr(),
                last,
                TABLE_LOG,
                work,
                WORK_BYTES,
            );
            let weight = |symbol| match HUF_getNbBitsFromCTable(table.as_ptr(), symbol as c_uint) {
                0 => 0,
                len => (longest + 1 - len as usize) as u8,
            };
            Some((std::array::from_fn(weight), longest))
        }
    }
}

impl Coder for PivCo {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        let Some((weights, longest)) = self.weights(input) else {
            output[0] = input[0];
            return Ok(1);
        };
        let (stored, room) = output.split_at_mut(WEIGHT_BYTES);
        stored
            .iter_mut()
            .zip(weights.chunks(2))
            .for_each(|(byte, pair)| *byte = pair[0] | pair[1] << 4);
        // SAFETY: each buffer goes with its length, and the weights are a complete code for `input`.
        let len = unsafe {
            ZL_PivCoHuffman_encode(
                room.as_mut_ptr(),
                room.len(),
                self.scratch.as_mut_ptr(),
                self.scratch.len(),
                weights.as_ptr(),
                256,
                longest as c_int,
                input.as_ptr(),
                input.len(),
                PIVCO_BLOCK,
                self.encode_kernels,
            )
        };
        ensure!(len <= room.len(), "PivCo failed");
        Ok(WEIGHT_BYTES + len)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        let Some((stored, bits)) = input.split_at_checked(WEIGHT_BYTES) else {
            output.fill(input[0]);
            return Ok(());
        };
        let weights: [u8; 256] =
            std::array::from_fn(|symbol| stored[symbol / 2] >> (symbol % 2 * 4) & 15);
        // SAFETY: each buffer goes with its length.
        let decoded = unsafe {
            ZL_PivCoHuffman_decode(
                output.as_mut_ptr(),
                output.len(),
                self.scratch.as_mut_ptr(),
                self.scratch.len(),
                weights.as_ptr(),
                256,
                bits.as_ptr(),
                bits.len(),
                PIVCO_BLOCK,
                self.decode_kernels,
            )
        };
        ensure!(decoded, "PivCo failed");
        Ok(())
    }
}
