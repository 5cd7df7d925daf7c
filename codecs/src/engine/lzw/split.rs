//! Unpacking codes of one width from bits.
//!
//! Eight codes fill a whole number of bytes, so every group of eight has the same layout. The vector
//! paths compute that layout once. For each code, a byte shuffle copies four bytes, starting with
//! the one in which the code begins, into a 32-bit element of a vector. A shift then drops the bits
//! below the code, and a mask drops those above.
//! For 9-bit codes, least significant bit first:
//!
//! ```text
//! code         0         1         2         3
//! first bit    0         9         18        27
//! bytes        0 1 2 3   1 2 3 4   2 3 4 5   3 4 5 6
//! shift        0         1         2         3
//! ```
//!
//! The portable path makes decoding take a quarter longer than AVX2 does. NEON has not been timed.

use super::dialect::{Dialect, Order};
use crate::base::bits::{BitOrder, Lsb, Msb};

/// The spare space that [`into_codes`] needs after the last code: bytes to read, and codes to
/// write.
pub const SLACK: usize = 32;

/// A run of codes: `count` of them, each `width` bits, from bit `start` of `bytes`.
#[derive(Clone, Copy)]
struct Run<'a> {
    order: Order,
    bytes: &'a [u8],
    start: usize,
    width: u32,
    count: usize,
    /// The codes in `first_special..first_special + special_count` stand for no string. They are
    /// CLEAR, the end code, and any literal above 255.
    first_special: u16,
    special_count: u16,
}

/// Reads up to `count` codes, and returns the index of the first that stands for no string, or else
/// `count`. 16-bit codes must start on a byte boundary. Only `.Z` has them, and its padding ensures
/// that.
pub fn into_codes(
    dialect: &Dialect,
    bytes: &[u8],
    start: usize,
    width: u32,
    count: usize,
    codes: &mut [u16],
) -> usize {
    if count == 0 {
        return 0;
    }
    let first_special = dialect.literals().min(256) as u16;
    let special_count = dialect.first_entry() as u16 - first_special;
    let (order, bytes, start) = (dialect.order, &bytes[start / 8..], start % 8);
    let run = Run { order, bytes, start, width, count, first_special, special_count };
    #[cfg(target_arch = "x86_64")]
    if crate::base::cpu::Avx2::detect().is_some() {
        // SAFETY: `detect` found the features that `avx2` enables.
        return unsafe { avx2(run, codes) }.min(count);
    }
    #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
    if crate::base::cpu::Neon::detect().is_some() {
        // SAFETY: this is compiled only for processors that have NEON.
        return unsafe { neon(run, codes) }.min(count);
    }
    match run.order {
        Order::MsbFirst => portable::<Msb>(run, codes).min(count),
        Order::LsbFirst => portable::<Lsb>(run, codes).min(count),
    }
}

fn portable<O: BitOrder>(run: Run, codes: &mut [u16]) -> usize {
    const PER_LOAD: usize = 3;
    let loads = codes.as_chunks_mut::<PER_LOAD>().0.iter_mut().take(run.count.div_ceil(PER_LOAD));
    for (first, codes) in (0..).step_by(PER_LOAD).zip(loads) {
        let mut register = O::register(run.bytes, run.start + first * run.width as usize);
        for (index, code) in codes.iter_mut().enumerate() {
            *code = O::front(register, run.width) as u16;
            register = O::skip(register, run.width);
            if code.wrapping_sub(run.first_special) < run.special_count {
                return first + index;
            }
        }
    }
    run.count
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
impl Run<'_> {
    /// The shuffle indices and the shifts for codes `first` to `first + 3`. Each `u32` of indices
    /// names four bytes, least significant first.
    #[inline(always)]
    fn layout(&self, first: u32) -> ([u32; 4], [u32; 4]) {
        let starts = [0, 1, 2, 3].map(|code| self.start as u32 + (first + code) * self.width);
        // Repeat the index of the code's first byte four times, and add 0, 1, 2 and 3 to the copies.
        let indices = |offsets: u32| starts.map(|bit| bit / 8 * 0x0101_0101 + offsets);
        match self.order {
            Order::LsbFirst => (indices(0x0302_0100), starts.map(|bit| bit % 8)),
            Order::MsbFirst => (indices(0x0001_0203), starts.map(|bit| 32 - self.width - bit % 8)),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1")]
fn avx2(run: Run, codes: &mut [u16]) -> usize {
    use core::arch::x86_64::*;
    let in_both_halves = |[a, b, c, d]: [u32; 4]| {
        _mm256_broadcastsi128_si256(_mm_setr_epi32(a as i32, b as i32, c as i32, d as i32))
    };
    let (low, high) = (run.layout(0), run.layout(4));
    let (low, high) = (
        (in_both_halves(low.0), in_both_halves(low.1)),
        (in_both_halves(high.0), in_both_halves(high.1)),
    );
    let (mask, width) = (_mm256_set1_epi32((1 << run.width) - 1), run.width as usize);
    // AVX2 compares only signed numbers. Flipping the top bit of both sides makes that unsigned.
    let first_special = _mm256_set1_epi16(run.first_special as i16 ^ i16::MIN);
    let special_count = _mm256_set1_epi16(run.special_count as i16 ^ i16::MIN);
    // Each pass does 16 codes: one group of eight in each half of the vector.
    let sixteens = &mut codes.as_chunks_mut::<16>().0[..run.count.div_ceil(16)];
    for (number, codes) in sixteens.iter_mut().enumerate() {
        let bytes = &run.bytes[2 * width * number..][..width + 16];
        // SAFETY: `bytes` is `width + 16` long, and the loads read 16 bytes at 0 and at `width`.
        let bytes =
            unsafe { _mm256_loadu2_m128i(bytes[width..].as_ptr().cast(), bytes.as_ptr().cast()) };
        let unpack_four = |(indices, shifts)| {
            _mm256_and_si256(_mm256_srlv_epi32(_mm256_shuffle_epi8(bytes, indices), shifts), mask)
        };
        let all = _mm256_packus_epi32(unpack_four(low), unpack_four(high));
        // SAFETY: `codes` is 32 bytes, and the store needs no alignment.
        unsafe { _mm256_storeu_si256(codes.as_mut_ptr().cast(), all) };
        let special = _mm256_cmpgt_epi16(special_count, _mm256_sub_epi16(all, first_special));
        if let found @ 1.. = _mm256_movemask_epi8(special) as u32 {
            return 16 * number + found.trailing_zeros() as usize / 2;
        }
    }
    run.count
}

#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
#[target_feature(enable = "neon")]
fn neon(run: Run, codes: &mut [u16]) -> usize {
    use core::arch::aarch64::*;
    // SAFETY: each load reads the 16 bytes of its array.
    let vectors = |(indices, shifts): ([u32; 4], [u32; 4])| unsafe {
        (vld1q_u8(indices.as_ptr().cast()), vnegq_s32(vld1q_s32(shifts.as_ptr().cast())))
    };
    let (low, high) = (vectors(run.layout(0)), vectors(run.layout(4)));
    let mask = vdupq_n_u16(u16::MAX >> (16 - run.width));
    let (first_special, special_count) =
        (vdupq_n_u16(run.first_special), vdupq_n_u16(run.special_count));
    let eights = &mut codes.as_chunks_mut::<8>().0[..run.count.div_ceil(8)];
    for (number, codes) in eights.iter_mut().enumerate() {
        let bytes = &run.bytes[run.width as usize * number..][..16];
        // SAFETY: `bytes` is 16 long.
        let bytes = unsafe { vld1q_u8(bytes.as_ptr()) };
        let unpack_four = |(indices, shifts)| {
            let held = vreinterpretq_u32_u8(vqtbl1q_u8(bytes, indices));
            vreinterpretq_u16_u32(vshlq_u32(held, shifts))
        };
        let all = vandq_u16(vuzp1q_u16(unpack_four(low), unpack_four(high)), mask);
        // SAFETY: `codes` is 8 long.
        unsafe { vst1q_u16(codes.as_mut_ptr(), all) };
        let special = vmovn_u16(vcltq_u16(vsubq_u16(all, first_special), special_count));
        if let found @ 1.. = vget_lane_u64::<0>(vreinterpret_u64_u8(special)) {
            return 8 * number + found.trailing_zeros() as usize / 8;
        }
    }
    run.count
}
