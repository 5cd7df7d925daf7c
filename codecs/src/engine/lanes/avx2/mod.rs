//! Whole rows with AVX2, a *column* of 32 lanes at a time.
//!
//! AVX2 cannot shift each 16-bit word by a count of its own, but multiplying by a power of two does
//! as well: the product's low half is the word shifted left, and its high half is what fell out.

mod decode;
mod encode;

use core::arch::x86_64::*;
use core::array::from_fn;

pub use decode::decode;
pub use encode::encode;

use super::MANY_LANES;
use super::lane::{Lane, WORD_BITS};
use crate::base::cpu::Avx2;

const WIDTH: usize = 32;
const COLUMNS: usize = MANY_LANES / WIDTH;
/// The lanes whose words one shuffle can move among.
const GROUP: usize = 8;

type Column = [u8; WIDTH];

/// A column of [`Lane`]s. Its words take two vectors, in the order that unpacking bytes gives:
/// groups 0 and 2, and groups 1 and 3.
#[derive(Clone, Copy)]
struct Lanes {
    current: [__m256i; 2],
    next: [__m256i; 2],
    positions: __m256i,
}

impl Lanes {
    fn columns_of(lanes: &[Lane; MANY_LANES]) -> [Self; COLUMNS] {
        from_fn(|column| Self::of(&lanes.as_chunks().0[column]))
    }

    fn save_columns(columns: [Self; COLUMNS], lanes: &mut [Lane; MANY_LANES]) {
        columns
            .into_iter()
            .zip(lanes.as_chunks_mut().0)
            .for_each(|(column, lanes)| column.save(lanes));
    }

    /// Which vector has a lane's word, and where.
    fn place(lane: usize) -> (usize, usize) {
        (lane / GROUP % 2, lane / (2 * GROUP) * GROUP + lane % GROUP)
    }

    fn of(lanes: &[Lane; WIDTH]) -> Self {
        let words = |shift: u32| {
            let mut halves = [[0; WIDTH]; 2];
            for (index, lane) in lanes.iter().enumerate() {
                let (half, place) = Self::place(index);
                halves[half].as_chunks_mut().0[place] = ((lane.pair >> shift) as u16).to_le_bytes();
            }
            halves.each_ref().map(load)
        };
        let positions = load(&lanes.map(|lane| lane.position as u8));
        Self { current: words(WORD_BITS), next: words(0), positions }
    }

    fn save(self, lanes: &mut [Lane; WIDTH]) {
        let (current, next) = (self.current.map(bytes_of), self.next.map(bytes_of));
        for (index, (lane, position)) in lanes.iter_mut().zip(bytes_of(self.positions)).enumerate()
        {
            let (half, place) = Self::place(index);
            let word =
                |of: &[Column; 2]| u32::from(u16::from_le_bytes(of[half].as_chunks().0[place]));
            *lane =
                Lane { pair: word(&current) << WORD_BITS | word(&next), position: position.into() };
        }
    }
}

/// Moves a group's words. An index with its top bit set gives zero.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Shuffle([u8; 16]);

#[derive(Clone, Copy)]
enum Motion {
    /// From the first words to the lanes in a mask.
    Deal,
    /// From the lanes in a mask to the last words.
    Gather,
}

impl Shuffle {
    const fn for_each_mask(motion: Motion) -> [Self; 256] {
        let mut shuffles = [Self([0x80; 16]); 256];
        let mut index: usize = 0;
        while index < 256 * 16 {
            let (mask, byte) = (index / 16, index % 16);
            let before = (mask & ((1 << (byte / 2)) - 1)).count_ones() as usize;
            if mask >> (byte / 2) & 1 == 1 {
                let (packed, outside) = (2 * before + byte % 2, GROUP - mask.count_ones() as usize);
                let (to, from) = match motion {
                    Motion::Deal => (byte, packed),
                    Motion::Gather => (2 * outside + packed, byte),
                };
                shuffles[mask].0[to] = from as u8;
            }
            index += 1;
        }
        shuffles
    }
}

/// A table of 16 words, looked up by bytes.
struct Powers([Lookup<1>; 2]);

impl Powers {
    fn new(entry: impl Fn(usize) -> u16) -> Self {
        Self(from_fn(|byte| Lookup::new(|index| entry(index).to_le_bytes()[byte])))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn get(&self, indices: __m256i) -> [__m256i; 2] {
        let (low, high) = (self.0[0].get(indices), self.0[1].get(indices));
        [_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)]
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load_groups(low: &[u8; 16], high: &[u8; 16]) -> __m256i {
    // SAFETY: each load reads just the 16 bytes of its reference, at any alignment.
    unsafe { _mm256_loadu2_m128i(high.as_ptr().cast(), low.as_ptr().cast()) }
}

#[inline(always)]
fn load(column: &Column) -> __m256i {
    // SAFETY: both types are 32 bytes, and every bit pattern is valid in both.
    unsafe { core::mem::transmute(*column) }
}

#[inline(always)]
fn bytes_of(vector: __m256i) -> Column {
    // SAFETY: as in `load`.
    unsafe { core::mem::transmute(vector) }
}

#[inline(always)]
fn store(column: &mut Column, vector: __m256i) {
    *column = bytes_of(vector);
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
            load([half, half].as_flattened().try_into().unwrap())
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

/// Adds to `present` each byte of `input` that it lacks.
pub fn note_present(_: Avx2, input: &[u8], present: &mut [bool; 256]) {
    #[target_feature(enable = "avx2")]
    fn scan(columns: &[Column], present: &mut [bool; 256]) {
        // A byte's low half picks a row of eight bits, and its high half a bit of it.
        let rows = |present: &[bool; 256], first: usize| {
            Lookup::<1>::new(|low| {
                (0..8).fold(0, |row, bit| row | u8::from(present[first + 16 * bit + low]) << bit)
            })
        };
        let bit_of = Lookup::<1>::new(|high| 1 << (high % 8));
        let (mut lower, mut upper) = (rows(present, 0), rows(present, 128));
        for column in columns {
            let bytes = load(column);
            let row = _mm256_or_si256(
                lower.get(bytes),
                upper.get(_mm256_xor_si256(bytes, _mm256_set1_epi8(-128))),
            );
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
            if _mm256_testc_si256(row, bit_of.get(high)) == 0 {
                column.iter().for_each(|&byte| present[usize::from(byte)] = true);
                (lower, upper) = (rows(present, 0), rows(present, 128));
            }
        }
    }
    let (columns, rest) = input.as_chunks();
    rest.iter().for_each(|&byte| present[usize::from(byte)] = true);
    // SAFETY: an `Avx2` exists only if the processor has the feature that `scan` enables.
    unsafe { scan(columns, present) }
}
