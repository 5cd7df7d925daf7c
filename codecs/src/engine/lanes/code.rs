//! From code lengths to slots.

use alloc::vec;
use alloc::vec::Vec;

use super::{LONGEST_CODE, Lengths, Malformed, SLOT_BITS, SLOTS};

/// The code in both directions. Bytes are *ranked* by code length and then by value. Short codes
/// take the high slots, so that long ones start with zeros and every code's value fits a byte.
pub struct SlotCode {
    /// By byte: its code.
    pub lengths: Lengths,
    pub values: [u8; 256],
    /// By slot: the length of its codes.
    pub slot_lengths: [u8; SLOTS],
    /// By length: what turns a code's value into its rank, modulo 256.
    pub rank_offsets: [u8; 16],
    /// By rank: the byte. Ranks that no byte has give 0.
    pub ranked: [u8; 256],
}

/// The bytes that have a code, by rank.
pub fn ranked(lengths: &Lengths) -> Vec<u8> {
    let mut next_rank = [0; 17];
    for &length in lengths.iter().filter(|&&length| length > 0) {
        next_rank[usize::from(length) + 1] += 1;
    }
    (1..17).for_each(|length| next_rank[length] += next_rank[length - 1]);
    let mut ranked = vec![0; next_rank[16]];
    for (byte, &length) in (0..=u8::MAX).zip(lengths).filter(|&(_, &length)| length > 0) {
        ranked[next_rank[usize::from(length)]] = byte;
        next_rank[usize::from(length)] += 1;
    }
    ranked
}

impl SlotCode {
    /// Fails unless the codes take exactly the 64 slots, and their values fit a byte.
    pub fn new(lengths: &Lengths) -> Result<Self, Malformed> {
        if lengths.iter().any(|&length| u32::from(length) > LONGEST_CODE) {
            return Err(Malformed);
        }
        let mut code = Self {
            lengths: *lengths,
            values: [0; 256],
            slot_lengths: [0; SLOTS],
            rank_offsets: [0; 16],
            ranked: [0; 256],
        };
        let ranked = ranked(lengths);
        code.ranked[..ranked.len()].copy_from_slice(&ranked);
        let length_of = |byte: &u8| lengths[usize::from(*byte)];
        let (mut free, mut rank) = (SLOTS, 0);
        for equally_long in ranked.chunk_by(|a, b| length_of(a) == length_of(b)) {
            let length = length_of(&equally_long[0]);
            let value_at = |slot: usize| slot << length >> SLOT_BITS;
            let slots = (equally_long.len() << SLOT_BITS).div_ceil(1 << length);
            let start =
                free.checked_sub(slots).filter(|_| value_at(free) <= 256).ok_or(Malformed)?;
            code.slot_lengths[start..free].fill(length);
            code.rank_offsets[usize::from(length)] =
                (rank as u8).wrapping_sub(value_at(start) as u8);
            for (value, &byte) in (value_at(start)..).zip(equally_long) {
                code.values[usize::from(byte)] = value as u8;
            }
            (free, rank) = (start, rank + equally_long.len());
        }
        if free == 0 { Ok(code) } else { Err(Malformed) }
    }

    #[inline(always)]
    pub fn rank_of(&self, value: u8, length: u8) -> u8 {
        value.wrapping_add(self.rank_offsets[usize::from(length % 16)])
    }

    #[inline(always)]
    pub fn byte_of(&self, value: u8, length: u8) -> u8 {
        self.ranked[usize::from(self.rank_of(value, length))]
    }
}
