//! Bytes that are mostly zero, as the *values* that are not and the *gaps* between them.
//!
//! ```text
//! bytes   0 0 7 0 0 0 9 4 0 0        gaps   2 3 0        values   7 9 4
//! ```
//!
//! A Huffman code takes at least a bit for each byte, however rare the others are. Gaps do not.

#[cfg(any(avx512, test, fuzzing))]
use crate::base::avx512::Operations;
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
    /// Replaces the gaps and values by those of `bytes`.
    pub fn gather(&mut self, bytes: &[u8]) {
        return_with_avx512!(|cpu| self.gather_with(
            bytes,
            #[inline(always)]
            |row| cpu.test_bytes(cpu.load(row), cpu.load(row))
        ));
        tuned(
            #[inline(always)]
            || self.gather_with(bytes, nonzero_mask),
        );
    }

    #[inline(always)]
    fn gather_with(&mut self, bytes: &[u8], nonzero_mask: impl Fn(&[u8; ROW]) -> u64) {
        let (mut gaps, mut values) =
            (std::mem::take(&mut self.gaps), std::mem::take(&mut self.values));
        gaps.clear();
        values.clear();
        let (rows, rest) = bytes.as_chunks();
        let mut last_row = [0; ROW];
        last_row[..rest.len()].copy_from_slice(rest);
        // The index after the latest value.
        let mut done = 0;
        for number in 0..=rows.len() {
            let row = rows.get(number).unwrap_or(&last_row);
            let mut mask = nonzero_mask(row);
            while mask != 0 {
                let place = mask.trailing_zeros() as usize;
                let mut gap = number * ROW + place - done;
                done += gap + 1;
                while gap >= LONG_GAP.into() {
                    gaps.push(LONG_GAP);
                    gap -= usize::from(LONG_GAP);
                }
                gaps.push(gap as u8);
                values.push(row[place]);
                mask &= mask - 1;
            }
        }
        *self = Self { gaps, values };
    }
}

/// A bit for each byte of `row` that is not zero.
#[inline(always)]
fn nonzero_mask(row: &[u8; ROW]) -> u64 {
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    /// Multiplying by this moves the top bits of the eight bytes into the top byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let words = row.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    if words.clone().fold(0, |any, word| any | word) == 0 {
        return 0;
    }
    words.rev().fold(0, |mask, word| {
        let top_bits = (((word & LOW_BITS) + LOW_BITS) | word) & !LOW_BITS;
        mask << 8 | top_bits.wrapping_mul(GATHER) >> 56
    })
}

/// How many values go with `gaps`.
pub fn count_values(gaps: &[u8]) -> usize {
    gaps.len() - memchr::memchr_iter(LONG_GAP, gaps).count()
}

/// Undoes [`Sparse::gather`]. The last gap must have a value, which must lie inside `bytes`.
pub fn scatter(gaps: &[u8], values: &[u8], bytes: &mut [u8]) -> Result<(), Malformed> {
    bytes.fill(0);
    let (mut place, mut taken) = (0, 0);
    // A long gap writes a zero at the place after it, which saves a branch that is hard to predict.
    for &gap in gaps {
        let has_value = gap != LONG_GAP;
        let value = values.get(taken).ok_or(Malformed)?;
        place += usize::from(gap);
        *bytes.get_mut(place).ok_or(Malformed)? = value * u8::from(has_value);
        place += usize::from(has_value);
        taken += usize::from(has_value);
    }
    Ok(())
}
