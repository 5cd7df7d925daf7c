//! Bytes that are mostly zero, as the *values* that are not and the *gaps* between them.
//!
//! ```text
//! bytes   0 0 7 0 0 0 9 4 0 0        gaps   2 3 0        values   7 9 4
//! ```
//!
//! A Huffman code takes at least a bit for each byte, however rare the others are. Gaps do not.

#[cfg(any(avx512, test, fuzzing))]
use crate::base::avx512::Operations;
use crate::base::buffer::grown;
use crate::base::cpu::{return_with_avx512, tuned};
use crate::engine::lanes::Malformed;

/// This gap stands for 255 zeros with no value after them.
const LONG_GAP: u8 = u8::MAX;
const ROW: usize = 64;

/// Whether at most a quarter of a sample of `bytes` is not zero.
pub fn is_sparse(bytes: &[u8]) -> bool {
    const PIECES: usize = 32;
    let (mut sampled, mut values) = (0, 0);
    for stretch in bytes.chunks((bytes.len() / PIECES).max(ROW)) {
        let piece = &stretch[..stretch.len().min(ROW)];
        sampled += piece.len();
        values += usize::from(piece.iter().map(|&byte| u8::from(byte != 0)).sum::<u8>());
    }
    values <= sampled / 4
}

/// Buffers for gaps and values, which are reused.
#[derive(Default)]
pub struct Sparse {
    pub gaps: Vec<u8>,
    pub values: Vec<u8>,
}

impl Sparse {
    /// Returns the gaps and the values of `bytes`.
    pub fn gather(&mut self, bytes: &[u8]) -> [&[u8]; 2] {
        let (gaps, values) = self.fill(bytes);
        [&self.gaps[..gaps], &self.values[..values]]
    }

    /// Returns the numbers of gaps and of values.
    fn fill(&mut self, bytes: &[u8]) -> (usize, usize) {
        return_with_avx512!(|cpu| self.gather_with(
            bytes,
            #[inline(always)]
            |row| cpu.test_bytes(cpu.load(row), cpu.load(row))
        ));
        tuned(
            #[inline(always)]
            || self.gather_with(bytes, nonzero_mask),
        )
    }

    #[inline(always)]
    fn gather_with(
        &mut self,
        bytes: &[u8],
        nonzero_mask: impl Fn(&[u8; ROW]) -> u64,
    ) -> (usize, usize) {
        const BATCH: usize = ROW * ROW;
        /// So many long gaps are always written, and then counted or not, which saves a branch.
        const LONG_GAPS: [u8; 16] = [LONG_GAP; 16];
        // `done` is the index after the latest value.
        let (mut gap_count, mut value_count, mut done) = (0, 0, 0);
        for (start, batch) in (0..).step_by(BATCH).zip(bytes.chunks(BATCH)) {
            // Which rows have values is hard to predict, so they are first listed without a branch.
            let (rows, rest) = batch.as_chunks();
            let (mut masks, mut busy_rows) = ([0; ROW], 0u64);
            for (number, (mask, row)) in masks.iter_mut().zip(rows).enumerate() {
                *mask = nonzero_mask(row);
                busy_rows |= u64::from(*mask != 0) << number;
            }
            for (place, _) in rest.iter().enumerate().filter(|&(_, &byte)| byte != 0) {
                masks[rows.len()] |= 1 << place;
                busy_rows |= 1 << rows.len();
            }
            let most_gaps =
                (start - done) / usize::from(LONG_GAP) + 1 + batch.len() + LONG_GAPS.len();
            let gaps = grown(&mut self.gaps, gap_count + most_gaps);
            let values = grown(&mut self.values, value_count + batch.len());
            while busy_rows != 0 {
                let row = busy_rows.trailing_zeros() as usize % ROW;
                let mut mask = masks[row];
                busy_rows &= busy_rows - 1;
                // Only a row's first gap can be long.
                let long_gaps = (start + row * ROW + mask.trailing_zeros() as usize - done)
                    / usize::from(LONG_GAP);
                gaps[gap_count..][..LONG_GAPS.len()].copy_from_slice(&LONG_GAPS);
                if long_gaps > LONG_GAPS.len() {
                    gaps[gap_count..][..long_gaps].fill(LONG_GAP);
                }
                gap_count += long_gaps;
                done += long_gaps * usize::from(LONG_GAP);
                while mask != 0 {
                    let index = row * ROW + mask.trailing_zeros() as usize;
                    gaps[gap_count] = (start + index - done) as u8;
                    values[value_count] = batch[index];
                    (gap_count, value_count, done) =
                        (gap_count + 1, value_count + 1, start + index + 1);
                    mask &= mask - 1;
                }
            }
        }
        (gap_count, value_count)
    }
}

/// A bit for each byte of `row` that is not zero.
#[inline(always)]
fn nonzero_mask(row: &[u8; ROW]) -> u64 {
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    /// Multiplying by this moves the top bits of the eight bytes into the top byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let words = row.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    words.rev().fold(0, |mask, word| {
        let top_bits = (((word & LOW_BITS) + LOW_BITS) | word) & !LOW_BITS;
        mask << 8 | top_bits.wrapping_mul(GATHER) >> 56
    })
}

/// How many values go with `gaps`.
pub fn count_values(gaps: &[u8]) -> usize {
    gaps.len() - memchr::memchr_iter(LONG_GAP, gaps).count()
}

/// Undoes [`Sparse::gather`], a piece at a time.
pub struct Scatter<'a> {
    gaps: &'a [u8],
    values: &'a [u8],
    /// The index from which the next gap counts.
    place: usize,
    /// How many bytes have been written.
    done: usize,
}

impl<'a> Scatter<'a> {
    pub fn new(gaps: &'a [u8], values: &'a [u8]) -> Self {
        Self { gaps, values, place: 0, done: 0 }
    }

    /// Writes the next bytes.
    pub fn fill(&mut self, bytes: &mut [u8]) {
        bytes.fill(0);
        let Self { mut gaps, mut values, mut place, done } = *self;
        // A long gap writes a zero at the place after it, which saves a branch that is hard to predict.
        while let ([gap, later_gaps @ ..], [value, ..]) = (gaps, values)
            && let Some(byte) = bytes.get_mut(place + usize::from(*gap) - done)
        {
            let has_value = *gap != LONG_GAP;
            *byte = value * u8::from(has_value);
            place += usize::from(*gap) + usize::from(has_value);
            (gaps, values) = (later_gaps, &values[has_value.into()..]);
        }
        *self = Self { gaps, values, place, done: done + bytes.len() };
    }

    /// Fails unless the last gap had a value, which lay inside the bytes.
    pub fn finish(&self) -> Result<(), Malformed> {
        self.gaps.is_empty().then_some(()).ok_or(Malformed)
    }
}
