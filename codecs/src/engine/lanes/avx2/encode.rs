//! The vector encoder. It keeps slots and extra bits at the top of their bytes, where a mask can be
//! worked out from them without a second look-up.

use std::arch::x86_64::*;
use std::hint::{black_box, cold_path};

use super::{Column, Lookup, MOST_COLUMNS, ROW_BYTES, Row, WIDTH, load, store, word};
use crate::base::bits::WORD_BITS;
use crate::base::cpu::Avx2;
use crate::engine::lanes::code::{SlotCode, extra_bits, slot_bits};
use crate::engine::lanes::streams::Backward;
use crate::engine::lanes::{MOST_LANES, SLOT_BITS};

const TO_TOP: u32 = 8 - SLOT_BITS;

pub fn encode(
    _: Avx2,
    code: &SlotCode,
    input: &[u8],
    lanes: &mut [u8],
    slots: &mut Backward,
    extras: &mut Backward,
) {
    let is_ascii = code.lengths[128..].iter().all(|&length| length == 0);
    let encode_rows = match (lanes.len(), is_ascii, code.has_few_extra_bits()) {
        (WIDTH, ..) => encode_rows::<1, 16, false>,
        (MOST_LANES, true, true) => encode_rows::<MOST_COLUMNS, 8, true>,
        (MOST_LANES, _, true) => encode_rows::<MOST_COLUMNS, 16, true>,
        (MOST_LANES, _, false) => encode_rows::<MOST_COLUMNS, 16, false>,
        _ => return,
    };
    // SAFETY: an `Avx2` exists only if the processor has the features that `encode_rows` enables.
    unsafe { encode_rows(code, input.as_chunks().0, lanes, slots, extras) }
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

/// Every byte is below `16 * PARTS`. `FEW_EXTRAS` says that a column's extra bits nearly always go
/// in one store.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn encode_rows<const COLUMNS: usize, const PARTS: usize, const FEW_EXTRAS: bool>(
    code: &SlotCode,
    input: &[Column],
    lanes: &mut [u8],
    slots: &mut Backward,
    extras: &mut Backward,
) {
    let slot_of =
        Lookup::<PARTS>::new(|b| marked(code.slot[b] << TO_TOP, slot_bits(code.lengths[b])));
    let extra_of = Lookup::<PARTS>::new(|byte| {
        let count = extra_bits(code.lengths[byte]);
        marked(code.extra[byte].unbounded_shl(8 - count), count)
    });

    // Hidden from the compiler, which would take these apart into registers that it does not have.
    let mut rows = [Row::<COLUMNS>::EMPTY; 5];
    let [current, later, slot_masks, extra_bits, extra_masks] = black_box(&mut rows);
    lanes.iter_mut().for_each(|slot| *slot <<= TO_TOP);
    *current = Row::of(lanes);

    // A row's bits are written while the row before it is looked up, so there is one round more.
    let rows = input.as_chunks::<COLUMNS>().0;
    for round in (0..rows.len() + 1).rev() {
        if round == 0 {
            lanes
                .iter_mut()
                .zip(current.0.as_flattened())
                .for_each(|(lane, slot)| *lane = slot >> TO_TOP);
        }
        let row = rows.get(round.wrapping_sub(1)).unwrap_or(&Row::EMPTY.0);
        let mut writer = RowWriter::new(extras);
        for (column, bytes) in row.iter().enumerate().rev() {
            // SAFETY: a writer is used for one row.
            unsafe { writer.extract::<FEW_EXTRAS>(&extra_bits.0[column], &extra_masks.0[column]) };
            let extra = extra_of.get(load(bytes));
            store(&mut extra_bits.0[column], extra);
            store(&mut extra_masks.0[column], above_mark(extra));
        }
        (extras.position, extras.bits) = (writer.position, writer.bits);

        let mut writer = RowWriter::new(slots);
        for (column, bytes) in row.iter().enumerate().rev() {
            // SAFETY: a writer is used for one row.
            unsafe { writer.extract::<false>(&later.0[column], &slot_masks.0[column]) };
            let (slot, before) = (slot_of.get(load(bytes)), load(&current.0[column]));
            let mask = above_mark(slot);
            store(&mut later.0[column], before);
            store(&mut slot_masks.0[column], mask);
            let kept = _mm256_andnot_si256(mask, before);
            store(&mut current.0[column], _mm256_or_si256(kept, _mm256_and_si256(mask, slot)));
        }
        (slots.position, slots.bits) = (writer.position, writer.bits);
    }
}

/// A [`Backward`] stream that is known to have room for one row.
struct RowWriter<'a> {
    buffer: &'a mut [u8],
    position: usize,
    bits: u64,
}

impl<'a> RowWriter<'a> {
    #[inline(always)]
    fn new(stream: &'a mut Backward) -> Self {
        assert!(stream.position / 8 >= ROW_BYTES && stream.position / 8 + 8 <= stream.buffer.len());
        Self { buffer: stream.buffer, position: stream.position, bits: stream.bits }
    }

    /// Puts the bits of `values` that are set in `masks` before all that is written.
    ///
    /// # Safety
    /// At most `MOST_COLUMNS` calls may be made, on a processor with BMI2.
    #[inline(always)]
    unsafe fn extract<const FEW: bool>(&mut self, values: &Column, masks: &Column) {
        let bytes = self.buffer.as_mut_ptr();
        // SAFETY: the position only falls, and by `ROW_BYTES` at most over all the calls, so every
        // store is within what `new` asserted.
        unsafe {
            if FEW {
                let (mut position, mut bits) = (self.position, self.bits);
                for index in (0..4).rev() {
                    let mask = word(masks, index);
                    bits =
                        bits.wrapping_shl(mask.count_ones()) | _pext_u64(word(values, index), mask);
                    position -= mask.count_ones() as usize;
                }
                bytes.add(position / 8).cast::<u64>().write_unaligned(bits << (position % 8));
                if self.position - position <= WORD_BITS as usize {
                    (self.position, self.bits) = (position, bits);
                    return;
                }
                cold_path();
            }
            for index in (0..4).rev() {
                let mask = word(masks, index);
                self.bits = self.bits.wrapping_shl(mask.count_ones())
                    | _pext_u64(word(values, index), mask);
                self.position -= mask.count_ones() as usize;
                bytes
                    .add(self.position / 8)
                    .cast::<u64>()
                    .write_unaligned(self.bits << (self.position % 8));
            }
        }
    }
}
