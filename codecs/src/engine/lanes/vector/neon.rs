//! The operations on one column, in NEON. `avx2` documents what each one does.
//!
//! A `Vector` is two 16-byte registers. NEON can shift each word by a different count (to the right
//! if the count is negative), and can index 64 bytes with one instruction. But it has no quick way to
//! turn a comparison into a bit mask, or to count the bits of a mask.
//!
//! This file has not been timed. `bench/arm` estimates its speed.

use core::arch::aarch64::*;
use core::arch::asm;

use super::{ByteSet, Fields, GROUPS, GroupBytes, Mask};
pub use crate::base::cpu::Neon as Cpu;
use crate::engine::lanes::SLOT_BITS;
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::WORD_BITS;

pub type Vector = [uint8x16_t; 2];
/// A word for each lane, by group.
type Words = [uint16x8_t; GROUPS];

pub const PLACE_IN_MASK: [usize; GROUPS] = [0, 1, 2, 3];

/// Uses a table, because the instruction would need a trip through a vector register.
#[inline(always)]
pub fn count_ones(mask: usize) -> usize {
    static ONES: [u8; 256] = {
        let (mut ones, mut mask) = ([0; 256], 0);
        while mask < 256 {
            ones[mask] = mask.count_ones() as u8;
            mask += 1;
        }
        ones
    };
    let ones = usize::from(ONES[mask]);
    // SAFETY: a byte has eight bits. Knowing this lets callers skip a bounds check.
    unsafe { core::hint::assert_unchecked(ones <= 8) };
    ones
}

#[derive(Clone, Copy)]
pub struct ColumnState {
    current: Words,
    next: Words,
    positions: Vector,
}

impl ColumnState {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(Fields { current, next, positions }: Fields) -> Self {
        Self { current: as_words(current), next: as_words(next), positions }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn fields(self) -> Fields {
        Fields {
            current: as_bytes(self.current),
            next: as_bytes(self.next),
            positions: self.positions,
        }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn ahead(&self, _: &SlotTables) -> Lookahead {
        let Self { current, next, positions } = *self;
        let beyond = shift(next, positions);
        Lookahead {
            words: or(shift(current, positions), shifted_out(next, positions)),
            beyond,
            positions,
        }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn advance_to(&mut self, ends: Vector) -> Mask {
        self.positions = each!(h < 2 => vandq_u8(ends[h], vdupq_n_u8(WORD_BITS as u8 - 1)));
        reaching(ends, WORD_BITS)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn refill(&mut self, deals: [(&GroupBytes, &GroupBytes); GROUPS]) {
        for (group, (words, shuffle)) in deals.into_iter().enumerate() {
            let (shuffle, next) = (load_group(shuffle), self.next[group]);
            let gets_nothing = vcltzq_s16(vreinterpretq_s16_u8(shuffle));
            self.current[group] = vbslq_u16(gets_nothing, self.current[group], next);
            self.next[group] = vreinterpretq_u16_u8(vqtbx1q_u8(
                vreinterpretq_u8_u16(next),
                load_group(words),
                shuffle,
            ));
        }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn prepend<const PARTS: usize>(
        &mut self,
        [values, lengths]: [Vector; 2],
        _: &CodeTables<PARTS>,
    ) -> (Mask, [Vector; 2]) {
        let Self { current, next, positions } = *self;
        let spills = each!(h < 2 => vcgtq_u8(lengths[h], positions[h]));
        let wide_spills = as_words(zip(spills, spills));
        let values = as_words(zip(values, [vdupq_n_u8(0); 2]));
        let back = each!(h < 2 => vsubq_u8(vdupq_n_u8(WORD_BITS as u8), positions[h]));
        let (filled, earlier) = (or(current, shift(values, back)), shifted_out(values, back));
        *self = Self {
            current: each!(g < GROUPS => vbslq_u16(wide_spills[g], earlier[g], filled[g])),
            next: each!(g < GROUPS => vbslq_u16(wide_spills[g], filled[g], next[g])),
            positions: each!(h < 2 => vandq_u8(vsubq_u8(positions[h], lengths[h]), vdupq_n_u8(WORD_BITS as u8 - 1))),
        };
        (mask_of(spills), as_bytes(next))
    }
}

#[derive(Clone, Copy)]
pub struct Lookahead {
    words: Words,
    beyond: Words,
    positions: Vector,
}

impl Lookahead {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn lengths(&self, tables: &SlotTables) -> Vector {
        let high_bytes = unzip(as_bytes(self.words))[1];
        tables.length_of.get(each!(h < 2 => vshrq_n_u8::<{ 8 - SLOT_BITS as i32 }>(high_bytes[h])))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn ends(&self, lengths: Vector) -> Vector {
        each!(h < 2 => vaddq_u8(self.positions[h], lengths[h]))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn ranks(&self, lengths: Vector, tables: &SlotTables) -> Vector {
        let values = unzip(as_bytes(shifted_out(self.words, lengths)))[0];
        let offsets = tables.rank_offset_of.get(lengths);
        each!(h < 2 => vaddq_u8(values[h], offsets[h]))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn after(&self, lengths: Vector, _: &SlotTables) -> Self {
        let words = or(shift(self.words, lengths), shifted_out(self.beyond, lengths));
        Self { words, positions: self.ends(lengths), ..*self }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn add_next_word(&mut self, refilled: &ColumnState, _: &SlotTables) {
        self.beyond = or(self.beyond, shifted_out(refilled.next, self.positions));
    }
}

pub struct SlotTables {
    length_of: Lookup<4>,
    rank_offset_of: Lookup<1>,
}

impl SlotTables {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(code: &SlotCode) -> Self {
        Self {
            length_of: Lookup::new(&code.slot_lengths),
            rank_offset_of: Lookup::new(&code.rank_offsets),
        }
    }
}

pub struct CodeTables<const PARTS: usize> {
    value_of: Lookup<PARTS>,
    length_of: Lookup<PARTS>,
}

impl<const PARTS: usize> CodeTables<PARTS> {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(values: &[u8; 256], lengths: &[u8; 256]) -> Self {
        Self { value_of: Lookup::new(values), length_of: Lookup::new(lengths) }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn get(&self, bytes: Vector) -> [Vector; 2] {
        let folded = each!(h < 2 => vandq_u8(bytes[h], vdupq_n_u8((16 * PARTS - 1) as u8)));
        [self.value_of.get(folded), self.length_of.get(folded)]
    }
}

pub struct ByteSetLookup(Lookup<2>);

impl ByteSetLookup {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(set: &ByteSet) -> Self {
        Self(Lookup::new(set))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn missing(&self, bytes: Vector) -> Vector {
        let bits = self.0.get(each!(h < 2 => vsliq_n_u8::<4>(bytes[h], vshrq_n_u8::<7>(bytes[h]))));
        let bit = each!(h < 2 => vqtbl1q_u8(each_bit(), vshrq_n_u8::<4>(bytes[h])));
        each!(h < 2 => vceqzq_u8(vandq_u8(bits[h], bit[h])))
    }
}

/// A table of `16 * PARTS` bytes, looked up four parts at a time.
pub struct Lookup<const PARTS: usize>([uint8x16_t; PARTS]);

impl<const PARTS: usize> Lookup<PARTS> {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(table: &[u8]) -> Self {
        Self(each!(part < PARTS => load_group(&table.as_chunks().0[part])))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn get(&self, indices: Vector) -> Vector {
        let mut found = each!(h < 2 => match self.0[..] {
            [a, b, c, d, ..] => vqtbl4q_u8(uint8x16x4_t(a, b, c, d), indices[h]),
            [a, b] => vqtbl2q_u8(uint8x16x2_t(a, b), indices[h]),
            _ => vqtbl1q_u8(self.0[0], indices[h]),
        });
        for quarter in 1..PARTS.div_ceil(4) {
            // An index outside these four parts leaves the earlier result unchanged.
            let lowered = each!(h < 2 => vsubq_u8(indices[h], vdupq_n_u8(64 * quarter as u8)));
            found = each!(h < 2 => match self.0[4 * quarter..] {
                [a, b, c, d, ..] => vqtbx4q_u8(found[h], uint8x16x4_t(a, b, c, d), lowered[h]),
                [a, b] => vqtbx2q_u8(found[h], uint8x16x2_t(a, b), lowered[h]),
                _ => unreachable!("a table of several parts has an even number"),
            });
        }
        found
    }
}

#[inline]
#[target_feature(enable = "neon")]
pub fn reaching(ends: Vector, position: u32) -> Mask {
    mask_of(each!(h < 2 => vcgeq_u8(ends[h], vdupq_n_u8(position as u8))))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn any_reaching<const COLUMNS: usize>(ends: [Vector; COLUMNS], position: u32) -> bool {
    let furthest = each!(h < 2 => vmaxq_u8(ends[0][h], ends[COLUMNS - 1][h]));
    u32::from(vmaxvq_u8(vmaxq_u8(furthest[0], furthest[1]))) >= position
}

#[inline]
#[target_feature(enable = "neon")]
pub fn compress(words: [Vector; 2], shuffles: [&GroupBytes; GROUPS]) -> [GroupBytes; GROUPS] {
    let compressed = each!(g < GROUPS => vqtbl1q_u8(words[g / 2][g % 2], load_group(shuffles[g])));
    // SAFETY: both types are four times 16 bytes, and every bit pattern is valid in both.
    unsafe { core::mem::transmute(compressed) }
}

#[inline]
#[target_feature(enable = "neon")]
pub fn zip(low: Vector, high: Vector) -> [Vector; 2] {
    each!(h < 2 => [vzip1q_u8(low[h], high[h]), vzip2q_u8(low[h], high[h])])
}

#[inline]
#[target_feature(enable = "neon")]
pub fn unzip([a, b]: [Vector; 2]) -> [Vector; 2] {
    [[vuzp1q_u8(a[0], a[1]), vuzp1q_u8(b[0], b[1])], [vuzp2q_u8(a[0], a[1]), vuzp2q_u8(b[0], b[1])]]
}

/// Shifts each word left by its own count. The instruction reads only the low byte of each count.
#[inline]
#[target_feature(enable = "neon")]
fn shift(words: Words, counts: Vector) -> Words {
    let counts = as_words(zip(counts, counts));
    each!(g < GROUPS => vshlq_u16(words[g], vreinterpretq_s16_u16(counts[g])))
}

/// The bits that `shift` pushes out of each word, right-aligned.
#[inline]
#[target_feature(enable = "neon")]
fn shifted_out(words: Words, counts: Vector) -> Words {
    let (counts, word) = (as_words(zip(counts, counts)), vdupq_n_u16(WORD_BITS as u16));
    each!(g < GROUPS => vshlq_u16(words[g], vreinterpretq_s16_u16(vsubq_u16(counts[g], word))))
}

#[inline]
#[target_feature(enable = "neon")]
fn or(a: Words, b: Words) -> Words {
    each!(g < GROUPS => vorrq_u16(a[g], b[g]))
}

/// Keeps a different bit of each lane's byte, and then adds up the eight bytes of each group.
#[inline]
#[target_feature(enable = "neon")]
pub fn mask_of(chosen: Vector) -> Mask {
    let mut sums = vandq_u8(chosen[0], each_bit());
    // The compiler turns each of these into three instructions if it is written as an intrinsic.
    // SAFETY: they touch only their registers.
    unsafe {
        asm!(
            "addp {0:v}.16b, {0:v}.16b, {1:v}.16b",
            "addp {0:v}.16b, {0:v}.16b, {0:v}.16b",
            "addp {0:v}.16b, {0:v}.16b, {0:v}.16b",
            inout(vreg) sums,
            in(vreg) vandq_u8(chosen[1], each_bit()),
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    vgetq_lane_u32::<0>(vreinterpretq_u32_u8(sums))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn any([a, b]: [Vector; 2]) -> bool {
    vmaxvq_u32(vreinterpretq_u32_u8(vorrq_u8(vorrq_u8(a[0], a[1]), vorrq_u8(b[0], b[1])))) != 0
}

#[inline]
#[target_feature(enable = "neon")]
fn each_bit() -> uint8x16_t {
    vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201))
}

#[inline]
#[target_feature(enable = "neon")]
fn as_words(bytes: [Vector; 2]) -> Words {
    each!(g < GROUPS => vreinterpretq_u16_u8(bytes[g / 2][g % 2]))
}

#[inline]
#[target_feature(enable = "neon")]
fn as_bytes(words: Words) -> [Vector; 2] {
    each!(half < 2 => [vreinterpretq_u8_u16(words[2 * half]), vreinterpretq_u8_u16(words[2 * half + 1])])
}

#[inline(always)]
fn load_group(bytes: &GroupBytes) -> uint8x16_t {
    // SAFETY: both types are 16 bytes, and every bit pattern is valid in both.
    unsafe { core::mem::transmute(*bytes) }
}
