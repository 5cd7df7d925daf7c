//! Whole rows, 32 lanes at a time, with AVX2 and BMI2.
//!
//! Vector code looks a *column* of 32 lanes up and stores masks of the bits they need. Scalar code
//! then moves the bits of eight lanes at once: `pdep` from a stream, `pext` to one. Each loop pairs
//! vector work with scalar work on older masks, so that both kinds of execution unit are busy and
//! neither waits for the other's stores.

mod decode;
mod encode;

use std::arch::x86_64::*;
use std::array::from_fn;

pub use decode::decode;
pub use encode::encode;

use super::MOST_LANES;
use crate::base::cpu::Avx2;

const WIDTH: usize = 32;
const MOST_COLUMNS: usize = MOST_LANES / WIDTH;
/// No row takes more of a stream.
const ROW_BYTES: usize = MOST_LANES;

type Column = [u8; WIDTH];

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Row<const COLUMNS: usize>([Column; COLUMNS]);

impl<const COLUMNS: usize> Row<COLUMNS> {
    const EMPTY: Self = Self([[0; WIDTH]; COLUMNS]);

    fn of(lanes: &[u8]) -> Self {
        Self(lanes.as_chunks().0.try_into().unwrap())
    }
}

/// Eight lanes of a column.
#[inline(always)]
fn word(column: &Column, index: usize) -> u64 {
    u64::from_le_bytes(column.as_chunks().0[index])
}

#[inline(always)]
fn load(column: &Column) -> __m256i {
    // SAFETY: both types are 32 bytes, and every bit pattern is valid in both.
    unsafe { std::mem::transmute(*column) }
}

#[inline(always)]
fn store(column: &mut Column, vector: __m256i) {
    // SAFETY: as in `load`.
    *column = unsafe { std::mem::transmute::<__m256i, Column>(vector) };
}

/// A table of `16 * PARTS` bytes, looked up with one shuffle for each 16.
///
/// A shuffle gives zero for a negative index. So with the index lowered by 16 for each part, just
/// the parts up to its own answer, and as each holds its difference from the one before, their
/// answers add up to its entry. The upper 128 entries are a second such table.
struct Lookup<const PARTS: usize>([__m256i; PARTS]);

impl<const PARTS: usize> Lookup<PARTS> {
    fn new(entry: impl Fn(usize) -> u8) -> Self {
        let before = |index: usize| if index % 128 < 16 { 0 } else { entry(index - 16) };
        let difference = |index| entry(index) ^ before(index);
        Self(from_fn(|part| {
            let half: [u8; 16] = from_fn(|place| difference(16 * part + place));
            load([half, half].as_flattened().try_into().unwrap())
        }))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn get(&self, indices: __m256i) -> __m256i {
        let mut lowered =
            if PARTS > 8 { _mm256_and_si256(indices, _mm256_set1_epi8(127)) } else { indices };
        let (mut lower, mut upper) = (_mm256_setzero_si256(), _mm256_setzero_si256());
        for part in 0..PARTS.min(8) {
            lower = _mm256_xor_si256(lower, _mm256_shuffle_epi8(self.0[part], lowered));
            if let Some(&table) = self.0.get(part + 8) {
                upper = _mm256_xor_si256(upper, _mm256_shuffle_epi8(table, lowered));
            }
            lowered = _mm256_sub_epi8(lowered, _mm256_set1_epi8(16));
        }
        if PARTS > 8 { _mm256_blendv_epi8(lower, upper, indices) } else { lower }
    }
}

/// Adds to `present` each byte of `input` that it lacks.
pub fn note_present(_: Avx2, input: &[u8], present: &mut [bool; 256]) {
    #[target_feature(enable = "avx2")]
    fn scan(columns: &[Column], present: &mut [bool; 256]) {
        // A byte's low half picks a row of eight bits, and its high half a bit of it.
        let rows = |present: &[bool; 256], first: usize| {
            Lookup::<1>::new(|low| {
                (0..8).fold(0, |row, bit| row | u8::from(present[first + 16 * bit + low]) << bit)
            })
        };
        let bit_of = Lookup::<1>::new(|high| 1 << (high % 8));
        let (mut lower, mut upper) = (rows(present, 0), rows(present, 128));
        for column in columns {
            let bytes = load(column);
            let row = _mm256_or_si256(
                lower.get(bytes),
                upper.get(_mm256_xor_si256(bytes, _mm256_set1_epi8(-128))),
            );
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
            if _mm256_testc_si256(row, bit_of.get(high)) == 0 {
                column.iter().for_each(|&byte| present[usize::from(byte)] = true);
                (lower, upper) = (rows(present, 0), rows(present, 128));
            }
        }
    }
    let (columns, rest) = input.as_chunks();
    rest.iter().for_each(|&byte| present[usize::from(byte)] = true);
    // SAFETY: an `Avx2` exists only if the processor has the feature that `scan` enables.
    unsafe { scan(columns, present) }
}
