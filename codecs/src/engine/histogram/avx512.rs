//! Counting bytes with AVX-512, by bit slicing.
//!
//! A *group* of 512 bytes is transposed into eight vectors, one for each bit of a byte. Combining four
//! of those gives, for each value of a nibble, a 512-bit mask of the bytes that have it. A byte's count
//! is then the number of ones in (its high nibble's mask AND its low nibble's mask).
//!
//! That is three instructions for each byte value and group, whatever the data, and no stores to
//! counters. A high nibble that does not occur is skipped, so text costs less than half as much.
//! It makes a 4 KiB block of text encode 1.25 times as fast, and one of binary data 1.1 times.

use super::Histogram;
use crate::base::avx512::{Operations, VECTOR_LEN};

type Group = [[u8; VECTOR_LEN]; 8];
/// The masks of this many groups fill half of a level 1 cache.
const BATCH: usize = 8;

/// Counts the whole groups at the start of `bytes`, and returns the rest.
#[inline(always)]
pub fn count<'a, O: Operations>(cpu: O, bytes: &'a [u8], histogram: &mut Histogram) -> &'a [u8] {
    let groups = bytes.as_chunks().0.as_chunks().0;
    let zero = cpu.splat_word(0);
    let mut masks = [[[zero; 16]; 2]; BATCH];
    for batch in groups.chunks(BATCH) {
        for (group, masks) in batch.iter().zip(&mut masks) {
            let bits = bit_slices(cpu, group);
            for (masks, &nibble) in masks.iter_mut().zip(bits.as_chunks().0) {
                nibble_masks(cpu, nibble, masks);
            }
        }
        let masks = &masks[..batch.len()];
        for (high, counts) in histogram.0.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let mut any = zero;
            for [_, highs] in masks {
                any = cpu.or(any, highs[high]);
            }
            if cpu.test_bytes(any, any) != 0 {
                count_sixteen(cpu, masks, high, counts);
            }
        }
    }
    &bytes[size_of_val(groups)..]
}

/// Adds to `counts` those of the sixteen values with this high nibble.
#[inline(always)]
fn count_sixteen<O: Operations>(
    cpu: O,
    masks: &[[[O::Vector; 16]; 2]],
    high: usize,
    counts: &mut [u64; 16],
) {
    let mut sums = [cpu.splat_word(0); 16];
    for [lows, highs] in masks {
        for (sum, &low) in sums.iter_mut().zip(lows) {
            *sum = cpu.add_quads(*sum, cpu.count_ones_in_quads(cpu.and(highs[high], low)));
        }
    }
    // A batch's counts fit in 16 bits, so four share each sum across the vector.
    for (counts, &[a, b, c, d]) in counts.as_chunks_mut::<4>().0.iter_mut().zip(sums.as_chunks().0)
    {
        let low = cpu.or(a, cpu.shift_quads_left::<16>(b));
        let high = cpu.or(cpu.shift_quads_left::<32>(c), cpu.shift_quads_left::<48>(d));
        let four = cpu.sum_of_quads(cpu.or(low, high));
        for (index, count) in counts.iter_mut().enumerate() {
            *count += u64::from((four >> (16 * index)) as u16);
        }
    }
}

/// Vector `i` of the result holds bit `i` of every byte. The bytes are in no useful order, but in the
/// same order in each vector. This is the usual transposition of 8 by 8 bits, in three rounds.
#[inline(always)]
fn bit_slices<O: Operations>(cpu: O, group: &Group) -> [O::Vector; 8] {
    let mut vectors = [cpu.splat_word(0); 8];
    for (vector, bytes) in vectors.iter_mut().zip(group) {
        *vector = cpu.load(bytes);
    }
    swap_bits::<O, 4>(cpu, &mut vectors, 0x0f0f);
    swap_bits::<O, 2>(cpu, &mut vectors, 0x3333);
    swap_bits::<O, 1>(cpu, &mut vectors, 0x5555);
    vectors
}

/// For each two vectors `DISTANCE` apart, swaps the high bits of the first with the `low_bits` of the second.
#[inline(always)]
fn swap_bits<O: Operations, const DISTANCE: u32>(
    cpu: O,
    vectors: &mut [O::Vector; 8],
    low_bits: u16,
) {
    let (mask, distance) = (cpu.splat_word(low_bits), DISTANCE as usize);
    for first in 0..8 {
        if first & distance == 0 {
            let (a, b) = (vectors[first], vectors[first + distance]);
            let (b_up, a_down) =
                (cpu.shift_words_left::<DISTANCE>(b), cpu.shift_words_right::<DISTANCE>(a));
            vectors[first] = cpu.or(cpu.and(a, mask), cpu.and_not(b_up, mask));
            vectors[first + distance] = cpu.or(cpu.and(a_down, mask), cpu.and_not(b, mask));
        }
    }
}

/// Fills in, for each value of a nibble, the mask of the bytes that have it.
#[inline(always)]
fn nibble_masks<O: Operations>(cpu: O, [a, b, c, d]: [O::Vector; 4], masks: &mut [O::Vector; 16]) {
    let (lows, highs) = (two_bit_masks(cpu, a, b), two_bit_masks(cpu, c, d));
    for (value, mask) in masks.iter_mut().enumerate() {
        *mask = cpu.and(lows[value % 4], highs[value / 4]);
    }
}

#[inline(always)]
fn two_bit_masks<O: Operations>(cpu: O, low: O::Vector, high: O::Vector) -> [O::Vector; 4] {
    let neither = cpu.and_not(cpu.splat_word(u16::MAX), cpu.or(low, high));
    [neither, cpu.and_not(low, high), cpu.and_not(high, low), cpu.and(low, high)]
}
