//! A byte at a time, on any processor. This also does the last rows for the vector path.

use super::code::{SlotCode, extra_bits, slot_bits};
use super::streams::{Backward, Forward};
use super::{SLOT_BITS, SLOTS};
use crate::base::cpu;

/// So many bytes' bits fit in one word of either stream.
const GROUP: usize = 8;

/// Encodes a block from the start of some row to its end.
pub fn encode(
    code: &SlotCode,
    input: &[u8],
    lanes: &mut [u8],
    slots: &mut Backward,
    extras: &mut Backward,
) {
    let (lane_mask, refilled) = (lanes.len() - 1, input.len().saturating_sub(lanes.len()));
    for (number, group) in input.chunks(GROUP).enumerate().rev() {
        let (mut slot_word, mut slot_len, mut extra_word, mut extra_len) = (0, 0, 0, 0);
        for (offset, &byte) in group.iter().enumerate().rev() {
            let (index, byte) = (number * GROUP + offset, usize::from(byte));
            let (length, lane) = (code.lengths[byte], &mut lanes[index & lane_mask]);
            let kept = SLOT_BITS - slot_bits(length);
            if index < refilled {
                slot_word = slot_word << slot_bits(length) | u64::from(*lane >> kept);
                slot_len += slot_bits(length);
            }
            *lane = code.slot[byte] | *lane & ((1 << kept) - 1);
            extra_word = extra_word << extra_bits(length) | u64::from(code.extra[byte]);
            extra_len += extra_bits(length);
        }
        slots.prepend(slot_word, slot_len);
        extras.prepend(extra_word, extra_len);
    }
}

/// All that decoding needs to know about a slot.
#[derive(Clone, Copy)]
struct Slot {
    rank: u8,
    extra_bits: u8,
    extra_mask: u8,
    used_bits: u8,
    /// The bits that stay, how many they are, and the mask of those that are replaced.
    kept: u8,
    kept_bits: u8,
    used_mask: u8,
}

/// Decodes a block from the start of some row to its end.
pub fn decode(
    code: &SlotCode,
    output: &mut [u8],
    lanes: &mut [u8],
    slots: &mut Forward,
    extras: &mut Forward,
) {
    let table: [Slot; SLOTS] = std::array::from_fn(|slot| {
        let length = code.slot_length[slot];
        let (used_bits, extra_bits) = (slot_bits(length) as u8, extra_bits(length) as u8);
        let kept_bits = SLOT_BITS as u8 - used_bits;
        Slot {
            rank: code.slot_rank[slot],
            extra_bits,
            extra_mask: (1 << extra_bits) - 1,
            used_bits,
            kept: slot as u8 & ((1 << kept_bits) - 1),
            kept_bits,
            used_mask: (1 << used_bits) - 1,
        }
    });
    let refilled = output.len().saturating_sub(lanes.len());
    let (with_refill, last) = output.split_at_mut(refilled);
    cpu::tuned(
        #[inline(always)]
        || {
            decode_run(code, &table, with_refill, 0, lanes, slots, extras);
            // The last byte of each lane takes no new bits.
            let mut nothing = Forward { bytes: &[], position: 0 };
            decode_run(code, &table, last, refilled, lanes, &mut nothing, extras);
        },
    );
}

#[inline(always)]
fn decode_run(
    code: &SlotCode,
    table: &[Slot; SLOTS],
    output: &mut [u8],
    mut index: usize,
    lanes: &mut [u8],
    slots: &mut Forward,
    extras: &mut Forward,
) {
    let lane_mask = lanes.len() - 1;
    for group in output.chunks_mut(GROUP) {
        let (slot_word, extra_word) = (slots.window(), extras.window());
        let (mut slot_len, mut extra_len) = (0, 0);
        for byte in group {
            let lane = &mut lanes[index & lane_mask];
            let slot = &table[usize::from(*lane) % SLOTS];
            let extra = (extra_word >> extra_len) as u8 & slot.extra_mask;
            *byte = code.ranked[usize::from(slot.rank.wrapping_add(extra))];
            *lane = slot.kept | ((slot_word >> slot_len) as u8 & slot.used_mask) << slot.kept_bits;
            slot_len += usize::from(slot.used_bits);
            extra_len += usize::from(slot.extra_bits);
            index += 1;
        }
        slots.position += slot_len;
        extras.position += extra_len;
    }
}
