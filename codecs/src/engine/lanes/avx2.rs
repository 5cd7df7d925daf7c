//! Whole rows, 32 lanes at a time, with AVX2 and BMI2.
//!
//! Vector passes look each lane up and store a mask of the bits it needs. Scalar passes then move
//! the bits of eight lanes at once: `pdep` from a stream, `pext` to one.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::code::{SlotCode, extra_bits, slot_bits};
use super::streams::{Backward, Forward};
use super::{MOST_LANES, SLOT_BITS, SLOTS};
use crate::base::cpu::Avx2;

const WIDTH: usize = 32;
const COLUMNS: usize = MOST_LANES / WIDTH;
/// A row takes under 256 bytes of a stream, and a load may start at any of them.
const ROW_BYTES: usize = 256 + 8;

type Column = [u8; WIDTH];

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Row([Column; COLUMNS]);

pub fn decode(
    _: Avx2,
    code: &SlotCode,
    output: &mut [u8],
    lanes: &mut [u8],
    slots: &mut Forward,
    extras: &mut Forward,
) {
    let ranks =
        (0..SLOTS).map(|s| usize::from(code.slot_rank[s]) + (1 << extra_bits(code.slot_length[s])));
    let decode_rows = match ranks.max().unwrap_or(0).div_ceil(16) {
        _ if output.is_empty() => return,
        ..=2 => decode_rows::<2>,
        3..=4 => decode_rows::<4>,
        5..=6 => decode_rows::<6>,
        7..=8 => decode_rows::<8>,
        9..=12 => decode_rows::<12>,
        _ => decode_rows::<16>,
    };
    // SAFETY: an `Avx2` exists only if the processor has the features that `decode_rows` enables.
    unsafe { decode_rows(code, output, lanes.as_chunks_mut().0, slots, extras) }
}

pub fn encode(
    _: Avx2,
    code: &SlotCode,
    input: &[u8],
    lanes: &mut [u8],
    slots: &mut Backward,
    extras: &mut Backward,
) {
    let is_ascii = code.lengths[128..].iter().all(|&length| length == 0);
    let encode_rows = match is_ascii {
        _ if input.is_empty() => return,
        true => encode_rows::<8>,
        false => encode_rows::<16>,
    };
    // SAFETY: an `Avx2` exists only if the processor has the features that `encode_rows` enables.
    unsafe { encode_rows(code, input, lanes.as_chunks_mut().0, slots, extras) }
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
            load(&from_fn(|place| half[place % 16]))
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

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_rows<const PARTS: usize>(
    code: &SlotCode,
    output: &mut [u8],
    lanes: &mut [Column],
    slots: &mut Forward,
    extras: &mut Forward,
) {
    let length_of = Lookup::<4>::new(|slot| code.slot_length[slot]);
    let rank_of = Lookup::<4>::new(|slot| code.slot_rank[slot]);
    let byte_of = Lookup::<PARTS>::new(|rank| code.ranked[rank]);
    let slot_mask_of = Lookup::<1>::new(|length| 63 - (63 >> slot_bits(length as u8)));
    let extra_mask_of = Lookup::<1>::new(|length| ((1 << extra_bits(length as u8)) - 1) as u8);

    let columns = lanes.len().min(COLUMNS);
    let (mut ranks, mut slot_bits, mut extra_bits) = <(Row, Row, Row)>::default();
    for row in output.as_chunks_mut().0.chunks_exact_mut(columns) {
        for column in 0..columns {
            let slot = load(&lanes[column]);
            let length = length_of.get(slot);
            let slot_mask = slot_mask_of.get(length);
            store(&mut ranks.0[column], rank_of.get(slot));
            store(&mut slot_bits.0[column], slot_mask);
            store(&mut extra_bits.0[column], extra_mask_of.get(length));
            store(&mut lanes[column], _mm256_andnot_si256(slot_mask, slot));
        }
        deposit(slots, &mut slot_bits.0[..columns]);
        deposit(extras, &mut extra_bits.0[..columns]);
        for column in 0..columns {
            let slot = _mm256_or_si256(load(&lanes[column]), load(&slot_bits.0[column]));
            let rank = _mm256_add_epi8(load(&ranks.0[column]), load(&extra_bits.0[column]));
            store(&mut lanes[column], slot);
            store(&mut row[column], byte_of.get(rank));
        }
    }
}

/// Replaces the set bits of `masks` with the next bits of `stream`.
#[inline]
#[target_feature(enable = "bmi2,popcnt")]
fn deposit(stream: &mut Forward, masks: &mut [Column]) {
    let ahead = stream.bytes.get(stream.position / 8..).unwrap_or_default();
    let mut padded;
    let bytes: &[u8; ROW_BYTES] = match ahead.first_chunk() {
        Some(bytes) => bytes,
        None => {
            padded = [0; ROW_BYTES];
            padded[..ahead.len()].copy_from_slice(ahead);
            &padded
        }
    };
    let mut position = stream.position % 8;
    for column in masks {
        for eight in column.as_chunks_mut().0 {
            let (mask, start) = (u64::from_le_bytes(*eight), position / 8 % 256);
            let word = u64::from_le_bytes(bytes[start..start + 8].try_into().unwrap());
            *eight = _pdep_u64(word >> (position % 8), mask).to_le_bytes();
            position += mask.count_ones() as usize;
        }
    }
    stream.position = stream.position / 8 * 8 + position;
}

/// `count` bits at the top of a byte, and below them a 1 that marks where they end.
fn marked(top_bits: u8, count: u32) -> u8 {
    top_bits | 0x80 >> count
}

/// The mask of the bits above each byte's mark.
#[inline]
#[target_feature(enable = "avx2")]
fn above_mark(marked: __m256i) -> __m256i {
    _mm256_xor_si256(marked, _mm256_sub_epi8(_mm256_setzero_si256(), marked))
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn encode_rows<const PARTS: usize>(
    code: &SlotCode,
    input: &[u8],
    lanes: &mut [Column],
    slots: &mut Backward,
    extras: &mut Backward,
) {
    const TO_TOP: u32 = 8 - SLOT_BITS;
    let slot_of =
        Lookup::<PARTS>::new(|b| marked(code.slot[b] << TO_TOP, slot_bits(code.lengths[b])));
    let extra_of = Lookup::<PARTS>::new(|byte| {
        let count = extra_bits(code.lengths[byte]);
        marked(code.extra[byte].unbounded_shl(8 - count), count)
    });

    lanes.as_flattened_mut().iter_mut().for_each(|slot| *slot <<= TO_TOP);
    let columns = lanes.len().min(COLUMNS);
    let (mut slot_stream, mut extra_stream) = (std::mem::take(slots), std::mem::take(extras));
    let (mut later_slots, mut slot_masks, mut extra_bits, mut extra_masks) =
        <(Row, Row, Row, Row)>::default();
    for row in input.as_chunks().0.chunks_exact(columns).rev() {
        for column in (0..columns).rev() {
            let (bytes, later) = (load(&row[column]), load(&lanes[column]));
            let (slot, extra) = (slot_of.get(bytes), extra_of.get(bytes));
            let mask = above_mark(slot);
            store(&mut later_slots.0[column], later);
            store(&mut slot_masks.0[column], mask);
            store(&mut extra_bits.0[column], extra);
            store(&mut extra_masks.0[column], above_mark(extra));
            let kept = _mm256_andnot_si256(mask, later);
            store(&mut lanes[column], _mm256_or_si256(kept, _mm256_and_si256(mask, slot)));
        }
        extract(&mut slot_stream, &later_slots.0[..columns], &slot_masks.0[..columns]);
        extract(&mut extra_stream, &extra_bits.0[..columns], &extra_masks.0[..columns]);
    }
    (*slots, *extras) = (slot_stream, extra_stream);
    lanes.as_flattened_mut().iter_mut().for_each(|slot| *slot >>= TO_TOP);
}

/// Puts the bits of `values` that `masks` select before all that is in `stream`.
#[inline]
#[target_feature(enable = "bmi2,popcnt")]
fn extract(stream: &mut Backward, values: &[Column], masks: &[Column]) {
    for (values, masks) in values.iter().zip(masks).rev() {
        for (value, mask) in values.as_chunks().0.iter().zip(masks.as_chunks().0).rev() {
            let (value, mask) = (u64::from_le_bytes(*value), u64::from_le_bytes(*mask));
            stream.prepend(_pext_u64(value, mask), mask.count_ones());
        }
    }
}
