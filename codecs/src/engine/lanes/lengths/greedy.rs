//! Code lengths in one pass, from the shortest: keep to a length while it pays, then go on.
//!
//! The bytes and the slots always run out together, because each step keeps the bytes that are left
//! between two bounds: *enough* to fill the free slots at the current length, with the last over half
//! full, and *few* enough to fit them at the longest. Both hold at the start, for 2 to 256 bytes. A
//! grant keeps the first, and going on keeps the second. And one of the two keeps both: if the bytes
//! are not enough for the next length, then after a grant they fit at that length.

use super::{Grant, Order};
use crate::engine::lanes::{LONGEST_CODE, SLOT_BITS, SLOTS};

const MOST_IN_SLOT: usize = 1 << (LONGEST_CODE - SLOT_BITS);

/// The length for each place in `order`.
#[inline(always)]
pub fn lengths(order: &Order) -> [u8; 256] {
    let (mut lengths, mut first, mut free) = ([0; 256], 0, SLOTS);
    for length in 1..=LONGEST_CODE as u8 {
        let (grant, start) = (Grant::of(length), first);
        while first < order.len {
            let (next, count) = order.after(first, grant);
            let longer_codes = free << (length + 1) >> SLOT_BITS;
            let enough_to_go_on = order.len - first + grant.codes > longer_codes;
            let few_after_grant = order.len - next <= MOST_IN_SLOT * (free - grant.slots);
            let rest = order.total() - order.before[next];
            let worth_it = few_after_grant & pays(count, grant.slots, rest, order.len - next, free);
            if enough_to_go_on & !worth_it & (u32::from(length) < LONGEST_CODE) {
                break;
            }
            (first, free) = (next, free - grant.slots);
        }
        lengths[start..first].fill(length);
    }
    lengths
}

/// Whether `count` bytes should have `slots` of the `free` ones, rather than half as many.
///
/// It saves them a bit each, and costs each of the `rest` log2((free - slots / 2) / (free - slots))
/// bits, which is nearly 0.72 slots / (free - 0.75 slots). But not all slots are free in truth: the
/// `values` of the rest need their share however rare they are, and the last slot wastes about 0.4.
#[inline(always)]
fn pays(count: u32, slots: usize, rest: u32, values: usize, free: usize) -> bool {
    let hundredths = (100 * free).saturating_sub(75 * slots + 100 * values / MOST_IN_SLOT + 40);
    u64::from(count) * hundredths as u64 > u64::from(rest) * (72 * slots) as u64
}
