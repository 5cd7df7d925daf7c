//! Assigning codes, given their lengths.
//!
//! This is a canonical Huffman code with one extra rule: all the codes that start with the same six
//! bits (the same *slot*) have the same length. A byte's *rank* is its index when the bytes are
//! sorted by code length and then by value. Decoding is then three small look-ups:
//!
//! ```text
//! length = slot_lengths[first 6 bits]
//! rank   = (first `length` bits, as a number) + rank_offsets[length]
//! byte   = ranked[rank]
//! ```
//!
//! Short codes take the high slots. Long codes therefore start with zeros, and every code, read as a
//! number (its *value*), fits in a byte.

use super::alphabet::Alphabet;
use super::{LONGEST_CODE, Lengths, Malformed, SLOT_BITS, SLOTS};
use crate::base::cpu::{self, return_with_avx512};

/// The tables for encoding and for decoding.
pub struct SlotCode {
    /// Indexed by byte: the length and the value of its code.
    pub lengths: Lengths,
    pub values: [u8; 256],
    /// Indexed by slot: the length of the codes in it.
    pub slot_lengths: [u8; SLOTS],
    /// Indexed by length: what to add to a code's value, modulo 256, to get its rank.
    pub rank_offsets: [u8; 16],
    /// Indexed by rank: the byte, or 0 if no byte has that rank.
    pub ranked: [u8; 256],
    /// No input decodes to this rank or a higher one, not even an unused code in a part-full slot.
    pub reachable_ranks: usize,
}

impl SlotCode {
    /// Fails unless the codes take exactly the 64 slots, and their values fit a byte.
    pub fn new(lengths: &Lengths) -> Result<Self, Malformed> {
        return_with_avx512!(|cpu| super::avx512::code(cpu, lengths));
        cpu::tuned(
            #[inline(always)]
            || Self::build(lengths),
        )
    }

    #[inline(always)]
    fn build(lengths: &Lengths) -> Result<Self, Malformed> {
        let mut code = Self::blank(lengths)?;
        let length_of = |byte: u8| usize::from(lengths[usize::from(byte)] % 16);
        let (alphabet, mut counts) = (Alphabet::of(lengths), [0; 16]);
        alphabet.for_each(|byte| {
            // For now, `values` holds the byte's index among the bytes with the same length.
            let count = &mut counts[length_of(byte)];
            (code.values[usize::from(byte)], *count) = (*count as u8, *count + 1);
        });
        let first_values = code.assign_slots(&counts)?;
        alphabet.for_each(|byte| {
            let length = length_of(byte);
            let value = code.values[usize::from(byte)] + first_values[length];
            code.values[usize::from(byte)] = value;
            code.ranked[usize::from(value.wrapping_add(code.rank_offsets[length]))] = byte;
        });
        Ok(code)
    }

    /// The tables with only `lengths` filled in. Fails if a code is too long.
    #[inline(always)]
    pub fn blank(lengths: &Lengths) -> Result<Self, Malformed> {
        if lengths.iter().fold(0, |longest, &length| length.max(longest)) > LONGEST_CODE as u8 {
            return Err(Malformed);
        }
        Ok(Self {
            lengths: *lengths,
            values: [0; 256],
            slot_lengths: [0; SLOTS],
            rank_offsets: [0; 16],
            ranked: [0; 256],
            reachable_ranks: 0,
        })
    }

    /// Given how many codes have each length, fills in all but `values` and `ranked`. Returns the
    /// value of the first code of each length.
    #[inline(always)]
    pub fn assign_slots(&mut self, counts: &[usize; 16]) -> Result<[u8; 16], Malformed> {
        // Hand out the slots from the top down, shortest codes first. Slots `0..free` are still free.
        let (mut free, mut rank, mut first_values) = (SLOTS, 0, [0; 16]);
        let mut slot_lengths = [0; 2 * SLOTS];
        for (length, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
            let value_at = |slot: usize| slot << length >> SLOT_BITS;
            let slots = (count << SLOT_BITS).div_ceil(1 << length);
            let start =
                free.checked_sub(slots).filter(|_| value_at(free) <= 256).ok_or(Malformed)?;
            // Filling all the free slots takes one store, and later lengths overwrite their own.
            slot_lengths[free..][..SLOTS].fill(length as u8);
            first_values[length] = value_at(start) as u8;
            self.rank_offsets[length] = (rank as u8).wrapping_sub(first_values[length]);
            self.reachable_ranks = self.reachable_ranks.max(rank + value_at(slots));
            (free, rank) = (start, rank + count);
        }
        self.slot_lengths.copy_from_slice(&slot_lengths[SLOTS..]);
        if free == 0 { Ok(first_values) } else { Err(Malformed) }
    }

    /// The byte whose code is at the top of `bits`, and that code's length.
    #[inline(always)]
    pub fn first_in(&self, bits: u64) -> (u8, u32) {
        let length = u32::from(self.slot_lengths[(bits >> (u64::BITS - SLOT_BITS)) as usize]);
        let value = bits.wrapping_shr(length.wrapping_neg()) as u8;
        let rank = value.wrapping_add(self.rank_offsets[length as usize % 16]);
        (self.ranked[usize::from(rank)], length)
    }

    /// The value and the length of a byte's code.
    #[inline(always)]
    pub fn of(&self, byte: u8) -> (u8, u32) {
        (self.values[usize::from(byte)], self.lengths[usize::from(byte)].into())
    }
}
