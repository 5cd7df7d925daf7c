//! The vector encoder.

use core::arch::x86_64::*;

use super::{
    COLUMNS, Column, GROUP, Lanes, Lookup, Motion, Powers, Shuffle, WIDTH, load, load_groups, store,
};
use crate::base::cpu::Avx2;
use crate::engine::lanes::MANY_LANES;
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::{Backward, Lane, WORD_BITS, Word};

/// By the mask of a group's lanes that spill a word: the shuffle that gathers those at the end.
static GATHER: [Shuffle; 256] = Shuffle::for_each_mask(Motion::Gather);

/// Encodes whole rows from the last, while there is sure to be room. Says how many bytes are left.
pub fn encode(
    _: Avx2,
    code: &SlotCode,
    input: &[u8],
    lanes: &mut [Lane; MANY_LANES],
    words: &mut Backward,
) -> usize {
    let is_ascii = code.lengths[128..].iter().all(|&length| length == 0);
    let encode = if is_ascii { encode_rows::<8> } else { encode_rows::<16> };
    // SAFETY: an `Avx2` exists only if the processor has the features that `encode` enables.
    MANY_LANES * unsafe { encode(code, input.as_chunks().0.as_chunks().0, lanes, words) }
}

/// Every byte is below `16 * PARTS`.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn encode_rows<const PARTS: usize>(
    code: &SlotCode,
    mut rows: &[[Column; COLUMNS]],
    lanes: &mut [Lane; MANY_LANES],
    words: &mut Backward,
) -> usize {
    let length_of = Lookup::<PARTS>::new(|byte| code.lengths[byte]);
    let value_of = Lookup::<PARTS>::new(|byte| code.values[byte]);
    let half_shifts = Powers::new(|position| 0x8000 >> position);
    let mut columns = Lanes::columns_of(lanes);
    while let Some((row, earlier)) = rows.split_last()
        && let Some(room) = words.room[..words.free].last_chunk_mut::<MANY_LANES>()
    {
        let mut free = MANY_LANES;
        for (column, bytes) in columns.iter_mut().zip(row).rev() {
            let (values, lengths) = (value_of.get(load(bytes)), length_of.get(load(bytes)));
            let room = room[..free].last_chunk_mut().unwrap();
            free -= column.prepend(values, lengths, &half_shifts, room);
        }
        words.free -= MANY_LANES - free;
        rows = earlier;
    }
    Lanes::save_columns(columns, lanes);
    rows.len()
}

impl Lanes {
    /// Returns how many words it put at the end of `room`.
    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    fn prepend(
        &mut self,
        values: __m256i,
        lengths: __m256i,
        half_shifts: &Powers,
        room: &mut [Word; WIDTH],
    ) -> usize {
        let zero = _mm256_setzero_si256();
        let shifts = half_shifts.get(self.positions);
        let spills = _mm256_cmpgt_epi8(lengths, self.positions);
        let starts = _mm256_sub_epi8(self.positions, lengths);
        self.positions = _mm256_and_si256(starts, _mm256_set1_epi8(WORD_BITS as i8 - 1));
        let spilling = _mm256_movemask_epi8(spills) as u32;
        let mask = |group: usize| usize::from((spilling >> (GROUP * group)) as u8);

        let values = [_mm256_unpacklo_epi8(values, zero), _mm256_unpackhi_epi8(values, zero)];
        let spills = [_mm256_unpacklo_epi8(spills, spills), _mm256_unpackhi_epi8(spills, spills)];
        let mut spilled = [[0; WIDTH]; 2];
        for half in 0..2 {
            let gather = load_groups(&GATHER[mask(half)].0, &GATHER[mask(half + 2)].0);
            store(&mut spilled[half], _mm256_shuffle_epi8(self.next[half], gather));
            // A shift by a whole word has no multiplier, so the value is doubled instead.
            let doubled = _mm256_add_epi16(values[half], values[half]);
            let current =
                _mm256_or_si256(self.current[half], _mm256_mullo_epi16(doubled, shifts[half]));
            let earlier = _mm256_mulhi_epu16(doubled, shifts[half]);
            self.next[half] = _mm256_blendv_epi8(self.next[half], current, spills[half]);
            self.current[half] =
                _mm256_or_si256(_mm256_andnot_si256(spills[half], current), earlier);
        }
        for group in (0..WIDTH / GROUP).rev() {
            let later = spilling.unbounded_shr((GROUP * (group + 1)) as u32).count_ones() as usize;
            *room[..WIDTH - later].as_flattened_mut().last_chunk_mut::<16>().unwrap() =
                spilled[group % 2].as_chunks().0[group / 2];
        }
        spilling.count_ones() as usize
    }
}
