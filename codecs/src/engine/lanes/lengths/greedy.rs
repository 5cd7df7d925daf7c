//! Choosing code lengths in one pass. Starting at length 1, each step either gives the next bytes a
//! group of slots at the current length, or moves on to the next length.
//!
//! The bytes and the slots always run out together, because two invariants hold:
//!
//! 1. Enough bytes are left to fill the free slots at the current length, with the last slot more
//!    than half full.
//! 2. Few enough bytes are left to fit in the free slots at the longest length.
//!
//! Both hold at the start, for 2 to 256 bytes. Giving out a group preserves the first, and moving on
//! preserves the second. At least one of the two steps preserves both: if too few bytes are left to
//! move on, then those that remain after one more group fit at the next length.

use super::{SlotGroup, SortedBytes};
use crate::engine::lanes::{LONGEST_CODE, SLOT_BITS, SLOTS};

const MOST_IN_SLOT: usize = 1 << (LONGEST_CODE - SLOT_BITS);

/// The code length of each of `order.bytes`.
#[inline(always)]
pub fn lengths(order: &SortedBytes) -> [u8; 256] {
    let (mut lengths, mut first, mut free) = ([0; 256], 0, SLOTS);
    for length in 1..=LONGEST_CODE as u8 {
        let (group, start) = (SlotGroup::of(length), first);
        while first < order.len {
            let (next, count) = order.after(first, group);
            let longer_codes = free << (length + 1) >> SLOT_BITS;
            let enough_to_go_on = order.len - first + group.codes > longer_codes;
            let rest_fits = order.len - next <= MOST_IN_SLOT * (free - group.slots);
            let rest = order.total() - order.before[next];
            let worth_it = rest_fits & pays(count, group.slots, rest, order.len - next, free);
            if enough_to_go_on & !worth_it & (u32::from(length) < LONGEST_CODE) {
                break;
            }
            (first, free) = (next, free - group.slots);
        }
        lengths[start..first].fill(length);
    }
    lengths
}

/// Whether bytes that occur `count` times should get `slots` of the `free` slots, or only half as many.
///
/// The larger share saves one bit for each of those occurrences. It costs each of the `rest` other
/// occurrences log2((free - slots / 2) / (free - slots)) bits, which is about
/// 0.72 * slots / (free - 0.75 * slots). `free` is first reduced by the slots that the `values`
/// remaining byte values need however rare they are, and by the 0.4 that the last slot wastes.
#[inline(always)]
fn pays(count: u32, slots: usize, rest: u32, values: usize, free: usize) -> bool {
    let hundredths = (100 * free).saturating_sub(75 * slots + 100 * values / MOST_IN_SLOT + 40);
    u64::from(count) * hundredths as u64 > u64::from(rest) * (72 * slots) as u64
}
