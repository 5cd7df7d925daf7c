//! The vector decoder.

use core::arch::x86_64::*;

use super::{
    COLUMNS, Column, GROUP, Lanes, Lookup, Motion, Powers, Shuffle, WIDTH, load_groups, store,
};
use crate::base::cpu::{self, Avx2};
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::{Forward, Lane, WORD_BITS, Word};
use crate::engine::lanes::{MANY_LANES, SLOT_BITS, SLOTS};

/// The words that a row may load: its own, and those of a refill left over from the row before.
const REACH: usize = MANY_LANES + WIDTH;

/// By the mask of a group's lanes that need a word: the shuffle that deals them the next words.
static DEAL: [Shuffle; 256] = Shuffle::for_each_mask(Motion::Deal);

/// Decodes whole rows unless the words run out, and says how many bytes that made.
pub fn decode(
    _: Avx2,
    code: &SlotCode,
    output: &mut [u8],
    lanes: &mut [Lane; MANY_LANES],
    words: &mut Forward,
) -> usize {
    let decode = match ranks(code).div_ceil(16) {
        ..=1 => decode_rows::<1>,
        2..=4 => decode_rows::<4>,
        5..=6 => decode_rows::<6>,
        7..=8 => decode_rows::<8>,
        9..=12 => decode_rows::<12>,
        _ => decode_rows::<16>,
    };
    // SAFETY: an `Avx2` exists only if the processor has the features that `decode` enables.
    MANY_LANES * unsafe { decode(code, output.as_chunks_mut().0.as_chunks_mut().0, lanes, words) }
}

/// How many ranks a decoder can come to, those that a slot has left over included.
fn ranks(code: &SlotCode) -> usize {
    let ends = code.slot_lengths.iter().enumerate().map(|(slot, &length)| {
        let first_value = (slot << length >> SLOT_BITS) as u8;
        let codes_in_slot = (1usize << length).div_ceil(SLOTS);
        usize::from(code.rank_of(first_value, length)) + codes_in_slot
    });
    ends.max().unwrap_or(0)
}

/// The code has at most `16 * PARTS` ranks.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_rows<const PARTS: usize>(
    code: &SlotCode,
    rows: &mut [[Column; COLUMNS]],
    lanes: &mut [Lane; MANY_LANES],
    words: &mut Forward,
) -> usize {
    let tables = Tables::<PARTS> {
        length_of: Lookup::new(|slot| code.slot_lengths[slot]),
        rank_offset_of: Lookup::new(|length| code.rank_offsets[length]),
        byte_of: Lookup::new(|rank| code.ranked[rank]),
        powers: Powers::new(|exponent| 1 << exponent),
    };
    let mut columns = Lanes::columns_of(lanes);
    let (done, taken) = tables.decode(words.ahead(), &mut columns, rows);
    words.taken += taken;

    // The last few words are too near the end to load in place.
    let mut padded = [Word::default(); 2 * REACH];
    padded.iter_mut().zip(words.ahead()).for_each(|(copy, word)| *copy = *word);
    let (more, taken) = tables.decode(&padded, &mut columns, &mut rows[done..]);
    words.taken += taken;
    Lanes::save_columns(columns, lanes);
    done + more
}

struct Tables<const PARTS: usize> {
    length_of: Lookup<4>,
    rank_offset_of: Lookup<1>,
    byte_of: Lookup<PARTS>,
    powers: Powers,
}

impl<const PARTS: usize> Tables<PARTS> {
    /// Decodes rows while their reach is within `words`. Returns the rows done and the words taken.
    #[inline(never)]
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn decode(
        &self,
        words: &[Word],
        columns: &mut [Lanes; COLUMNS],
        rows: &mut [[Column; COLUMNS]],
    ) -> (usize, usize) {
        let ([mut left, mut right], mut ahead, mut done) = (*columns, words, 0);
        // A refill has long to wait for its mask, so it is put off until the other column's turn.
        let mut right_needy = 0;
        while let (Some(row), Some(reach)) = (rows.get_mut(done), ahead.first_chunk::<REACH>()) {
            let windows = left.windows(&self.powers);
            let lengths = self.lengths(windows);
            let left_needy = left.advance(lengths);
            let mut taken = right.refill(right_needy, reach.first_chunk().unwrap());
            let left_ranks = self.ranks(windows, lengths);

            let windows = right.windows(&self.powers);
            let lengths = self.lengths(windows);
            right_needy = right.advance(lengths);
            taken += left.refill(left_needy, reach[taken..].first_chunk().unwrap());
            let right_ranks = self.ranks(windows, lengths);

            // Side by side, these two share each load of the table.
            store(&mut row[0], self.byte_of.get(left_ranks));
            store(&mut row[1], self.byte_of.get(right_ranks));
            // The next block often follows in memory, and its checksum would wait for every line.
            cpu::prefetch(ahead.as_ptr(), words.len());
            (ahead, done) = (&ahead[taken..], done + 1);
        }
        let last = ahead.first_chunk().map_or(0, |words| right.refill(right_needy, words));
        *columns = [left, right];
        (done, words.len() - ahead.len() + last)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn lengths(&self, windows: [__m256i; 2]) -> __m256i {
        const BELOW_SLOT: i32 = (WORD_BITS - SLOT_BITS) as i32;
        let slots = |half: usize| _mm256_srli_epi16::<BELOW_SLOT>(windows[half]);
        self.length_of.get(_mm256_packus_epi16(slots(0), slots(1)))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn ranks(&self, windows: [__m256i; 2], lengths: __m256i) -> __m256i {
        let shifts = self.powers.get(lengths);
        let value = |half: usize| _mm256_mulhi_epu16(windows[half], shifts[half]);
        let values = _mm256_packus_epi16(value(0), value(1));
        _mm256_add_epi8(values, self.rank_offset_of.get(lengths))
    }
}

impl Lanes {
    /// Each lane's next 16 bits.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn windows(&self, powers: &Powers) -> [__m256i; 2] {
        let shifts = powers.get(self.positions);
        let window = |half: usize| {
            let rest_of_current = _mm256_mullo_epi16(self.current[half], shifts[half]);
            _mm256_or_si256(rest_of_current, _mm256_mulhi_epu16(self.next[half], shifts[half]))
        };
        [window(0), window(1)]
    }

    /// Returns the mask of the lanes that have used up their current word.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn advance(&mut self, lengths: __m256i) -> u32 {
        let ends = _mm256_add_epi8(self.positions, lengths);
        let last_position = _mm256_set1_epi8(WORD_BITS as i8 - 1);
        self.positions = _mm256_and_si256(ends, last_position);
        _mm256_movemask_epi8(_mm256_cmpgt_epi8(ends, last_position)) as u32
    }

    /// Returns how many words it took.
    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    fn refill(&mut self, needy: u32, words: &[Word; WIDTH]) -> usize {
        let deal = |group: usize| &DEAL[usize::from(needy.to_le_bytes()[group])].0;
        let source = |group: usize| {
            let taken_before = (needy & ((1 << (GROUP * group)) - 1)).count_ones();
            words[taken_before as usize..].as_flattened().first_chunk().unwrap()
        };
        for half in 0..2 {
            // Its top bits mark the lanes that get nothing, so it serves to blend with too.
            let deal = load_groups(deal(half), deal(half + 2));
            let new = _mm256_shuffle_epi8(load_groups(source(half), source(half + 2)), deal);
            self.current[half] = _mm256_blendv_epi8(self.next[half], self.current[half], deal);
            self.next[half] = _mm256_blendv_epi8(new, self.next[half], deal);
        }
        needy.count_ones() as usize
    }
}
