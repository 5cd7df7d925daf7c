//! The operations on one column, in AVX2. `decode` and `encode` show how they fit together.
//!
//! Two quirks of AVX2 shape this file:
//!
//! - It cannot shift each 16-bit word by a different count, so the code multiplies by a power of two
//!   instead. The low half of the product is the word shifted left, and the high half is the bits
//!   that were shifted out.
//! - Packing words into bytes works on each 128-bit half separately. A vector with a byte for each
//!   lane is therefore in *packed order*: lanes 0-7, 16-23, 8-15, 24-31. Unpacking restores the
//!   order, so the loops never have to correct it.

mod lookup;

use core::arch::asm;
use core::arch::x86_64::*;
use core::array::from_fn;

pub use lookup::Lookup;
use lookup::Powers;

use super::{ByteSet, Fields, GROUPS, GroupBytes, Mask, bytes_of};
pub use crate::base::cpu::Avx2 as Cpu;
use crate::engine::lanes::SLOT_BITS;
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::WORD_BITS;

pub type Vector = __m256i;

#[inline(always)]
pub fn count_ones(mask: usize) -> usize {
    mask.count_ones() as usize
}

/// Which byte of a mask belongs to each group. Masks are in packed order.
pub const PLACE_IN_MASK: [usize; GROUPS] = [0, 2, 1, 3];

/// The state of a column's 32 lanes. Its positions are in packed order.
#[derive(Clone, Copy)]
pub struct ColumnState(Fields);

impl ColumnState {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(fields: Fields) -> Self {
        Self(Fields { positions: swap_middle_groups(fields.positions), ..fields })
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn fields(self) -> Fields {
        Self::new(self.0).0
    }

    /// Shifts the used bits out of each lane.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn ahead(&self, tables: &SlotTables) -> Lookahead {
        let Fields { current, next, positions } = self.0;
        let shifts = tables.powers.get(positions);
        let beyond =
            [_mm256_mullo_epi16(next[0], shifts[0]), _mm256_mullo_epi16(next[1], shifts[1])];
        Lookahead { words: shift(current, next, shifts), beyond, positions }
    }

    /// Moves each position to `ends`, modulo 16. Returns the lanes that must now be refilled.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn advance_to(&mut self, ends: Vector) -> Mask {
        self.0.positions = _mm256_and_si256(ends, _mm256_set1_epi8(WORD_BITS as i8 - 1));
        reaching(ends, WORD_BITS)
    }

    /// Refills the lanes, given each group's next eight words and the shuffle that spreads them.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn refill(&mut self, deals: [(&GroupBytes, &GroupBytes); GROUPS]) {
        let Fields { current, next, .. } = &mut self.0;
        for half in 0..2 {
            let (low, high) = (deals[2 * half], deals[2 * half + 1]);
            // The shuffle has its top bit set for lanes that get no word, so it is also the blend mask.
            let shuffle = load_groups(low.1, high.1);
            let new = _mm256_shuffle_epi8(load_groups(low.0, high.0), shuffle);
            current[half] = _mm256_blendv_epi8(next[half], current[half], shuffle);
            next[half] = _mm256_blendv_epi8(new, next[half], shuffle);
        }
    }

    /// Puts a code in front of each lane's bits. Returns the lanes that spill a word, and every
    /// lane's last word from before the change.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn prepend<const PARTS: usize>(
        &mut self,
        [values, lengths]: [Vector; 2],
        tables: &CodeTables<PARTS>,
    ) -> (Mask, [Vector; 2]) {
        let Fields { current, next, positions } = &mut self.0;

        let shifts = tables.half_shifts.get(*positions);
        let spills = _mm256_cmpgt_epi8(lengths, *positions);
        let starts = _mm256_sub_epi8(*positions, lengths);
        *positions = _mm256_and_si256(starts, _mm256_set1_epi8(WORD_BITS as i8 - 1));

        let (values, wide_spills) = (zip(values, _mm256_setzero_si256()), zip(spills, spills));
        let spilled = *next;
        for half in 0..2 {
            // The value must move left by 16 - position bits. 2^16 does not fit in a word, so
            // double the value and multiply by 2^(15 - position).
            let doubled = _mm256_add_epi16(values[half], values[half]);
            let filled = _mm256_or_si256(current[half], _mm256_mullo_epi16(doubled, shifts[half]));
            let earlier = multiply_high(doubled, shifts[half]);
            next[half] = _mm256_blendv_epi8(next[half], filled, wide_spills[half]);
            current[half] = _mm256_blendv_epi8(filled, earlier, wide_spills[half]);
        }
        (mask_of(spills), spilled)
    }
}

/// The next 32 bits of each lane, padded with zeros where the lane holds fewer.
#[derive(Clone, Copy)]
pub struct Lookahead {
    /// The first 16 bits, which start with a code.
    words: [Vector; 2],
    /// The 16 bits after those.
    beyond: [Vector; 2],
    /// Where in the lane the code starts.
    positions: Vector,
}

impl Lookahead {
    /// The length of each lane's first code.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn lengths(&self, tables: &SlotTables) -> Vector {
        const BELOW_SLOT: i32 = (WORD_BITS - SLOT_BITS) as i32;
        let slots = |half: usize| _mm256_srli_epi16::<BELOW_SLOT>(self.words[half]);
        tables.length_of.get(_mm256_packus_epi16(slots(0), slots(1)))
    }

    /// The position after each lane's first code.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn ends(&self, lengths: Vector) -> Vector {
        _mm256_add_epi8(self.positions, lengths)
    }

    /// The rank of each lane's first code.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn ranks(&self, lengths: Vector, tables: &SlotTables) -> Vector {
        let shifts = tables.powers.get(lengths);
        let values = |half: usize| multiply_high(self.words[half], shifts[half]);
        _mm256_add_epi8(
            _mm256_packus_epi16(values(0), values(1)),
            tables.rank_offset_of.get(lengths),
        )
    }

    /// Skips the first code. `beyond` is not updated, so this can be done only once.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn after(&self, lengths: Vector, tables: &SlotTables) -> Self {
        let words = shift(self.words, self.beyond, tables.powers.get(lengths));
        Self { words, positions: self.ends(lengths), ..*self }
    }

    /// Replaces the zero padding by the word that `refilled` has just taken.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn add_next_word(&mut self, refilled: &ColumnState, tables: &SlotTables) {
        let shifts = tables.powers.get(self.positions);
        for (half, beyond) in self.beyond.iter_mut().enumerate() {
            *beyond = _mm256_or_si256(*beyond, multiply_high(refilled.0.next[half], shifts[half]));
        }
    }
}

/// Whether any lane of one or two columns ends at `position` or later.
#[inline]
#[target_feature(enable = "avx2")]
pub fn any_reaching<const COLUMNS: usize>(ends: [Vector; COLUMNS], position: u32) -> bool {
    reaching(_mm256_max_epi8(ends[0], ends[COLUMNS - 1]), position) != 0
}

/// Shuffles each group of a column's words.
#[inline]
#[target_feature(enable = "avx2")]
pub fn compress(words: [Vector; 2], shuffles: [&GroupBytes; GROUPS]) -> [GroupBytes; GROUPS] {
    let compressed = |half: usize| {
        bytes_of(_mm256_shuffle_epi8(
            words[half],
            load_groups(shuffles[2 * half], shuffles[2 * half + 1]),
        ))
    };
    let groups = [compressed(0), compressed(1)];
    from_fn(|group| groups.as_flattened().as_chunks().0[group])
}

/// Splits a column's part of a row into each lane's first byte and its second.
#[inline]
#[target_feature(enable = "avx2")]
pub fn unzip(bytes: [Vector; 2]) -> [Vector; 2] {
    const APART: GroupBytes = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];
    let apart = |half: usize| _mm256_shuffle_epi8(bytes[half], load_groups(&APART, &APART));
    [_mm256_unpacklo_epi64(apart(0), apart(1)), _mm256_unpackhi_epi64(apart(0), apart(1))]
}

/// The decoder's tables.
pub struct SlotTables {
    length_of: Lookup<4>,
    rank_offset_of: Lookup<1>,
    powers: Powers,
}

impl SlotTables {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(code: &SlotCode) -> Self {
        Self {
            length_of: Lookup::new(&code.slot_lengths),
            rank_offset_of: Lookup::new(&code.rank_offsets),
            powers: Powers::new(|exponent| 1 << exponent),
        }
    }
}

/// The encoder's tables, indexed by the byte modulo `16 * PARTS`.
pub struct CodeTables<const PARTS: usize> {
    value_of: Lookup<PARTS>,
    /// With eight parts or more, each entry holds two lengths, which halves the shuffles. The high
    /// four bits are for the byte in the upper half of the table.
    length_of: Lookup<PARTS>,
    /// 2^(15 - position).
    half_shifts: Powers,
}

impl<const PARTS: usize> CodeTables<PARTS> {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(values: &[u8; 256], lengths: &[u8; 256]) -> Self {
        let mut paired = *lengths;
        paired
            .iter_mut()
            .zip(&lengths[8 * PARTS..])
            .for_each(|(lower, upper)| *lower |= upper << 4);
        Self {
            value_of: Lookup::new(values),
            length_of: Lookup::new(if PARTS > 4 { &paired } else { lengths }),
            half_shifts: Powers::new(|position| 0x8000 >> position),
        }
    }

    /// The value and the length of each byte's code.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn get(&self, bytes: Vector) -> [Vector; 2] {
        let below = |bound: usize| _mm256_and_si256(bytes, _mm256_set1_epi8((bound - 1) as i8));
        if PARTS <= 4 {
            return [self.value_of.get(below(16 * PARTS)), self.length_of.get(below(16 * PARTS))];
        }
        let (half, within) = (PARTS / 2, below(8 * PARTS));
        let is_upper = if PARTS == 16 { bytes } else { _mm256_add_epi8(bytes, bytes) };
        let lengths = self.length_of.get_in(0..half, within);
        let lengths = _mm256_blendv_epi8(lengths, _mm256_srli_epi16::<4>(lengths), is_upper);
        let values = _mm256_blendv_epi8(
            self.value_of.get_in(0..half, within),
            self.value_of.get_in(half..PARTS, within),
            is_upper,
        );
        [values, _mm256_and_si256(lengths, _mm256_set1_epi8(15))]
    }
}

/// Tests 32 bytes at once for membership of a [`ByteSet`].
pub struct ByteSetLookup([Lookup<1>; 2]);

impl ByteSetLookup {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(set: &ByteSet) -> Self {
        Self([Lookup::new(set), Lookup::new(&set[16..])])
    }

    /// 0xff for each of `bytes` that is not in the set, and 0 for the others.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn missing(&self, bytes: Vector) -> Vector {
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let bits = _mm256_or_si256(self.0[0].get(bytes), self.0[1].get(flipped));
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(7));
        let bit = _mm256_shuffle_epi8(_mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64), high);
        _mm256_cmpeq_epi8(_mm256_and_si256(bits, bit), _mm256_setzero_si256())
    }
}

/// One bit for each byte of a comparison's result.
#[inline]
#[target_feature(enable = "avx2")]
pub fn mask_of(chosen: Vector) -> Mask {
    _mm256_movemask_epi8(chosen) as Mask
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn any(chosen: [Vector; 2]) -> bool {
    mask_of(_mm256_or_si256(chosen[0], chosen[1])) != 0
}

/// A word for each lane, from its two bytes.
#[inline]
#[target_feature(enable = "avx2")]
pub fn zip(low: Vector, high: Vector) -> [Vector; 2] {
    [_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)]
}

/// Converts between lane order and packed order, in either direction.
#[inline]
#[target_feature(enable = "avx2")]
fn swap_middle_groups(bytes: Vector) -> Vector {
    _mm256_permute4x64_epi64::<0b11_01_10_00>(bytes)
}

/// Shifts each word of `high` left, with bits from `low` coming in.
#[inline]
#[target_feature(enable = "avx2")]
fn shift(high: [Vector; 2], low: [Vector; 2], powers: [Vector; 2]) -> [Vector; 2] {
    let shifted = |half: usize| {
        _mm256_or_si256(
            _mm256_mullo_epi16(high[half], powers[half]),
            multiply_high(low[half], powers[half]),
        )
    };
    [shifted(0), shifted(1)]
}

/// The lanes whose codes end at `position` or later.
#[inline]
#[target_feature(enable = "avx2")]
pub fn reaching(ends: Vector, position: u32) -> Mask {
    mask_of(_mm256_cmpgt_epi8(ends, _mm256_set1_epi8(position as i8 - 1)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn load_groups(low: &GroupBytes, high: &GroupBytes) -> Vector {
    // SAFETY: each load reads just the 16 bytes of its reference, at any alignment.
    unsafe { _mm256_loadu2_m128i(high.as_ptr().cast(), low.as_ptr().cast()) }
}

/// `_mm256_mulhi_epu16`, in assembly. The compiler expands the intrinsic into a dozen instructions
/// when an operand is used on both sides of a branch. Decoding gains 2%.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply_high(a: Vector, b: Vector) -> Vector {
    let product;
    // SAFETY: the instruction is part of AVX2, and touches only these registers.
    unsafe {
        asm!("vpmulhuw {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}
