//! From code lengths to slots.

use super::{LONGEST_CODE, Lengths, Malformed, SLOT_BITS, SLOTS};

/// The code in both directions. Bytes are *ranked* by code length and then by value, and take
/// their slots in that order.
pub struct SlotCode {
    pub lengths: Lengths,
    /// By byte: its first slot, and its place in that slot.
    pub slot: [u8; 256],
    pub extra: [u8; 256],
    /// By slot: the length of its codes, and the rank of the first.
    pub slot_length: [u8; SLOTS],
    pub slot_rank: [u8; SLOTS],
    /// By rank: the byte.
    pub ranked: [u8; 256],
}

/// The bits of a slot that a code of this length uses.
#[inline(always)]
pub fn slot_bits(length: u8) -> u32 {
    u32::from(length).min(SLOT_BITS)
}

#[inline(always)]
pub fn extra_bits(length: u8) -> u32 {
    u32::from(length).saturating_sub(SLOT_BITS)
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
    /// Fails unless the codes take exactly the 64 slots.
    pub fn new(lengths: &Lengths) -> Result<Self, Malformed> {
        if lengths.iter().any(|&length| u32::from(length) > LONGEST_CODE) {
            return Err(Malformed);
        }
        let mut code = Self {
            lengths: *lengths,
            slot: [0; 256],
            extra: [0; 256],
            slot_length: [0; SLOTS],
            slot_rank: [0; SLOTS],
            ranked: [0; 256],
        };
        let ranked = ranked(lengths);
        code.ranked[..ranked.len()].copy_from_slice(&ranked);
        let length_of = |byte: &u8| lengths[usize::from(*byte)];
        let (mut slot, mut rank) = (0, 0);
        for equally_long in ranked.chunk_by(|a, b| length_of(a) == length_of(b)) {
            let length = length_of(&equally_long[0]);
            for sharing in equally_long.chunks(1 << extra_bits(length)) {
                let end = slot + (SLOTS >> slot_bits(length));
                code.slot_length.get_mut(slot..end).ok_or(Malformed)?.fill(length);
                code.slot_rank[slot..end].fill(rank as u8);
                for (extra, &byte) in (0..).zip(sharing) {
                    code.slot[usize::from(byte)] = slot as u8;
                    code.extra[usize::from(byte)] = extra;
                }
                (slot, rank) = (end, rank + sharing.len());
            }
        }
        if slot == SLOTS { Ok(code) } else { Err(Malformed) }
    }

    /// Whether a byte takes at most 1.2 extra bits on average. All slots are about equally likely.
    #[cfg(target_arch = "x86_64")]
    pub fn has_few_extra_bits(&self) -> bool {
        self.slot_length.iter().map(|&length| extra_bits(length) as usize).sum::<usize>() * 5
            <= SLOTS * 6
    }
}
