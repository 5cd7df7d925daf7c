//! The vector decoder.

use std::arch::x86_64::*;
use std::hint::{black_box, cold_path};

use super::{Column, Lookup, MOST_COLUMNS, ROW_BYTES, Row, WIDTH, load, store, word};
use crate::base::bits::WORD_BITS;
use crate::base::cpu::Avx2;
use crate::engine::lanes::code::{SlotCode, extra_bits, slot_bits};
use crate::engine::lanes::streams::Forward;
use crate::engine::lanes::{MOST_LANES, SLOTS};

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
    let parts = ranks.max().unwrap_or(0).div_ceil(16);
    let decode_rows = match (lanes.len(), parts, code.has_few_extra_bits()) {
        (WIDTH, ..) => decode_rows::<1, 16, false>,
        (MOST_LANES, ..=4, true) => decode_rows::<MOST_COLUMNS, 4, true>,
        (MOST_LANES, ..=6, true) => decode_rows::<MOST_COLUMNS, 6, true>,
        (MOST_LANES, ..=8, true) => decode_rows::<MOST_COLUMNS, 8, true>,
        (MOST_LANES, _, true) => decode_rows::<MOST_COLUMNS, 16, true>,
        (MOST_LANES, _, false) => decode_rows::<MOST_COLUMNS, 16, false>,
        _ => return,
    };
    // SAFETY: an `Avx2` exists only if the processor has the features that `decode_rows` enables.
    unsafe { decode_rows(code, output.as_chunks_mut().0, lanes, slots, extras) }
}

/// The code has at most `16 * PARTS` ranks. `FEW_EXTRAS` says that a column's extra bits nearly
/// always come from one load.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_rows<const COLUMNS: usize, const PARTS: usize, const FEW_EXTRAS: bool>(
    code: &SlotCode,
    output: &mut [Column],
    lanes: &mut [u8],
    slots: &mut Forward,
    extras: &mut Forward,
) {
    let length_of = Lookup::<4>::new(|slot| code.slot_length[slot]);
    let rank_of = Lookup::<4>::new(|slot| code.slot_rank[slot]);
    let byte_of = Lookup::<PARTS>::new(|rank| code.ranked[rank]);
    let slot_mask_of = Lookup::<1>::new(|length| 63 - (63 >> slot_bits(length as u8)));
    let extra_mask_of = Lookup::<1>::new(|length| ((1 << extra_bits(length as u8)) - 1) as u8);

    // Hidden from the compiler, which would take these apart into registers that it does not have.
    let mut rows = [Row::<COLUMNS>::EMPTY; 7];
    let [kept, new_bits, slot_masks, ranks, older_ranks, extra_masks, extra_bits] =
        black_box(&mut rows);
    *kept = Row::of(lanes);
    let mut padded = [0; ROW_BYTES + 8];

    // A row's bytes are written while the next row is looked up, so there is one round more.
    let rows = output.as_chunks_mut::<COLUMNS>().0;
    let mut nowhere = Row::<COLUMNS>::EMPTY;
    for round in 0..rows.len() + 1 {
        let mut reader = RowReader::new(extras, &mut padded);
        for column in 0..COLUMNS {
            // SAFETY: a reader is used for one row.
            unsafe {
                reader.deposit::<FEW_EXTRAS>(&extra_masks.0[column], &mut extra_bits.0[column])
            };
            let slot = _mm256_or_si256(load(&kept.0[column]), load(&new_bits.0[column]));
            let length = length_of.get(slot);
            let slot_mask = slot_mask_of.get(length);
            older_ranks.0[column] = ranks.0[column];
            store(&mut ranks.0[column], rank_of.get(slot));
            store(&mut slot_masks.0[column], slot_mask);
            store(&mut extra_masks.0[column], extra_mask_of.get(length));
            store(&mut kept.0[column], slot);
        }
        extras.position = reader.position_in(extras);
        if round == rows.len() {
            *slot_masks = Row::EMPTY;
        }

        let row = rows.get_mut(round.wrapping_sub(1)).unwrap_or(&mut nowhere.0);
        let mut reader = RowReader::new(slots, &mut padded);
        for (column, bytes) in row.iter_mut().enumerate() {
            // SAFETY: a reader is used for one row.
            unsafe { reader.deposit::<false>(&slot_masks.0[column], &mut new_bits.0[column]) };
            let unused = _mm256_andnot_si256(load(&slot_masks.0[column]), load(&kept.0[column]));
            let rank = _mm256_add_epi8(load(&older_ranks.0[column]), load(&extra_bits.0[column]));
            store(&mut kept.0[column], unused);
            store(bytes, byte_of.get(rank));
        }
        slots.position = reader.position_in(slots);
    }
    lanes.copy_from_slice(kept.0.as_flattened());
}

/// As much of a stream as one row can take.
struct RowReader<'a> {
    bytes: &'a [u8; ROW_BYTES + 8],
    position: usize,
}

impl<'a> RowReader<'a> {
    #[inline(always)]
    fn new(stream: &Forward<'a>, padded: &'a mut [u8; ROW_BYTES + 8]) -> Self {
        let ahead = stream.bytes.get(stream.position / 8..).unwrap_or_default();
        let bytes = ahead.first_chunk().unwrap_or_else(|| {
            cold_path();
            padded.fill(0);
            padded[..ahead.len()].copy_from_slice(ahead);
            padded
        });
        Self { bytes, position: stream.position % 8 }
    }

    #[inline(always)]
    fn position_in(&self, stream: &Forward) -> usize {
        stream.position / 8 * 8 + self.position
    }

    /// Deals the next bits to the places in `bits` that are set in `masks`.
    ///
    /// # Safety
    /// At most `MOST_COLUMNS` calls may be made, on a processor with BMI2.
    #[inline(always)]
    unsafe fn deposit<const FEW: bool>(&mut self, masks: &Column, bits: &mut Column) {
        let bits = bits.as_chunks_mut().0;
        // SAFETY: the calls take `ROW_BYTES` at most between them, so every load is within `bytes`.
        unsafe {
            let bytes = self.bytes.as_ptr();
            if FEW {
                let mut window = bytes.add(self.position / 8).cast::<u64>().read_unaligned()
                    >> (self.position % 8);
                let mut used = 0;
                for (index, eight) in bits.iter_mut().enumerate() {
                    let mask = word(masks, index);
                    *eight = _pdep_u64(window, mask).to_le_bytes();
                    window = window.wrapping_shr(mask.count_ones());
                    used += mask.count_ones();
                }
                if used <= WORD_BITS {
                    self.position += used as usize;
                    return;
                }
                cold_path();
            }
            for (index, eight) in bits.iter_mut().enumerate() {
                let window = bytes.add(self.position / 8).cast::<u64>().read_unaligned()
                    >> (self.position % 8);
                let mask = word(masks, index);
                *eight = _pdep_u64(window, mask).to_le_bytes();
                self.position += mask.count_ones() as usize;
            }
        }
    }
}
