//! The cheapest code lengths that fit the slots, by dynamic programming.
//!
//! Huffman's own lengths may need slots with codes of mixed lengths. Here, with bytes in falling
//! order of count, each choice gives the next byte some slots, or the next few bytes one slot.

use alloc::vec;
use alloc::vec::Vec;

use super::{LONGEST_CODE, Lengths, SLOT_BITS, SLOTS};
use crate::base::cpu;
use crate::engine::histogram::Histogram;

/// The cost of coding bytes in no slots. It dwarfs any real cost, and sums of it do not overflow.
const IMPOSSIBLE: u32 = 1 << 30;

/// How many of a code's bits lie within its slot.
#[inline(always)]
fn slot_bits(length: u8) -> u32 {
    u32::from(length).min(SLOT_BITS)
}

/// How many follow, to pick among the codes that share the slot.
#[inline(always)]
fn extra_bits(length: u8) -> u32 {
    u32::from(length).saturating_sub(SLOT_BITS)
}

struct Choice {
    length: u8,
    slots: usize,
    /// The first byte left for later choices.
    next: usize,
    bits: u32,
}

#[inline(always)]
fn improve(row: &mut [u32], rest: &[u32], bits: u32) {
    row.iter_mut().zip(rest).for_each(|(cell, rest)| *cell = (*cell).min(rest + bits));
}

pub fn optimal(histogram: &Histogram) -> Lengths {
    let mut keys: Vec<u32> =
        histogram.present().map(|(b, n)| (n as u32) << 8 | u32::from(b)).collect();
    keys.sort_unstable_by(|a, b| b.cmp(a));
    let mut before = vec![0; keys.len() + 1];
    (0..keys.len()).for_each(|index| before[index + 1] = before[index] + (keys[index] >> 8));

    let choices = |first: usize| {
        // Bytes before this one have at least as many slots each, which bounds how many it can have.
        let shortest = (first + 1).next_power_of_two().ilog2().clamp(1, SLOT_BITS);
        let takes_all = SLOT_BITS + (keys.len() - first).next_power_of_two().ilog2();
        let before = &before;
        let all = (shortest as u8..takes_all.min(LONGEST_CODE) as u8 + 1).map(move |length| {
            let next = (first + (1 << extra_bits(length))).min(before.len() - 1);
            let count = before[next] - before[first];
            (
                count,
                Choice {
                    length,
                    slots: SLOTS >> slot_bits(length),
                    next,
                    bits: count * u32::from(length),
                },
            )
        });
        // Bytes that share a slot should add up to about a slot's share. Far more never pays.
        let too_many = before[before.len() - 1] / 16 + 1;
        all.take_while(move |(count, choice)| extra_bits(choice.length) == 0 || *count <= too_many)
            .map(|(_, choice)| choice)
    };

    // `least[first][slots]` is the fewest bits for the bytes from `first` on, in so many slots.
    let mut least = vec![[0; SLOTS + 1]; keys.len() + 1];
    cpu::tuned(
        #[inline(always)]
        || {
            for first in (0..keys.len()).rev() {
                // Most choices take one slot. Kept apart, their minimum stays in registers.
                let mut with_one_slot = [IMPOSSIBLE; SLOTS];
                let mut shorter = 0;
                for Choice { slots, next, bits, .. } in choices(first) {
                    if slots == 1 {
                        improve(&mut with_one_slot, &least[next], bits);
                    } else {
                        shorter += 1;
                    }
                }
                let (row, later) = least[first..].split_first_mut().unwrap();
                row[0] = IMPOSSIBLE;
                row[1..].copy_from_slice(&with_one_slot);
                for Choice { slots, bits, .. } in choices(first).take(shorter) {
                    improve(&mut row[slots..], &later[0], bits);
                }
            }
        },
    );

    let (mut lengths, mut first, mut free) = ([0; 256], 0, SLOTS);
    while first < keys.len() {
        let fitting = choices(first).filter(|choice| choice.slots <= free);
        let best =
            fitting.min_by_key(|choice| choice.bits + least[choice.next][free - choice.slots]);
        let best = best.expect("groups of a sixteenth each hold all the bytes");
        keys[first..best.next].iter().for_each(|key| lengths[(key & 0xff) as usize] = best.length);
        (first, free) = (best.next, free - best.slots);
    }
    lengths
}
