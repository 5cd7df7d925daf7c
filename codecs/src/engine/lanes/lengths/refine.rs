//! Improving on given code lengths, by dynamic programming.
//!
//! The state is (index of the next byte, free slots), and each move gives out one slot group. A
//! group's length may differ by at most `reach` from the given length of its first byte. The given
//! lengths satisfy that, so there is always a solution.

use alloc::vec::Vec;
use core::ops::Range;

use super::{SlotGroup, SortedBytes};
use crate::engine::lanes::{LONGEST_CODE, SLOTS};

/// A number of bits, scaled down to fit. A vector holds twice as many `u16`s as `u32`s.
type Cost = u16;
/// Additions saturate, so a cost that is impossible stays impossible.
const IMPOSSIBLE: Cost = Cost::MAX;

/// Indexed by the number of free slots, 0 to 63: the least cost of the remaining bytes.
type Costs = [Cost; SLOTS];

/// Both `given` and the result have a code length for each of `order.bytes`.
#[inline(always)]
pub fn lengths(order: &SortedBytes, given: &[u8; 256], reach: u8) -> [u8; 256] {
    let most_bits = LONGEST_CODE * order.total();
    let shift = (most_bits / u32::from(IMPOSSIBLE) + 1).next_power_of_two().ilog2();
    let problem = Problem { order, given, reach, shift };
    let least = problem.least_costs();

    let (mut lengths, mut first, mut free) = ([0; 256], 0, SLOTS);
    while first < order.len {
        let mut best = (IMPOSSIBLE, given[first]);
        for length in problem.candidates(first) {
            let (group, next, cost) = problem.price(first, length);
            let rest = least[problem.row_of(next)].get(free.wrapping_sub(group.slots));
            best = best.min((cost.saturating_add(*rest.unwrap_or(&IMPOSSIBLE)), length));
        }
        let (group, next, _) = problem.price(first, best.1);
        lengths[first..next].fill(best.1);
        (first, free) = (next, free - group.slots);
    }
    lengths
}

struct Problem<'a> {
    order: &'a SortedBytes,
    given: &'a [u8; 256],
    reach: u8,
    /// Bits are shifted right by this much to make a [`Cost`].
    shift: u32,
}

impl Problem<'_> {
    /// The lengths to try for a group that starts at `first`. Lengths that would leave a slot half
    /// empty are excluded, which keeps every code's value within a byte.
    #[inline(always)]
    fn candidates(&self, first: usize) -> Range<u8> {
        let holds_all = (SLOTS * (self.order.len - first)).next_power_of_two().ilog2();
        let (given, longest) = (self.given[first], holds_all.min(LONGEST_CODE) as u8);
        given.saturating_sub(self.reach).min(longest).max(1)..longest.min(given + self.reach) + 1
    }

    /// The group of this `length` that starts at `first`, the index after it, and its cost.
    #[inline(always)]
    fn price(&self, first: usize, length: u8) -> (SlotGroup, usize, Cost) {
        let group = SlotGroup::of(length);
        let (next, count) = self.order.after(first, group);
        (group, next, ((count * u32::from(length)) >> self.shift) as Cost)
    }

    /// The row of the cost table for the bytes from `first` on. Rows are computed from the last byte
    /// backwards. Row 0 is only padding, for [`moved`] to read.
    #[inline(always)]
    fn row_of(&self, first: usize) -> usize {
        1 + self.order.len - first
    }

    #[inline(always)]
    fn least_costs(&self) -> Vec<Costs> {
        /// After [`moved`], this is `IMPOSSIBLE` where there are too few free slots, and 0 elsewhere.
        static TOO_FEW: [Costs; 2] = [[IMPOSSIBLE; SLOTS], [0; SLOTS]];

        let mut least = Vec::with_capacity(self.order.len + 1);
        least.extend([[IMPOSSIBLE; SLOTS]; 2]);
        least[self.row_of(self.order.len)][0] = 0;
        for first in (1..self.order.len).rev() {
            let mut row = [IMPOSSIBLE; SLOTS];
            for length in self.candidates(first) {
                let (SlotGroup { slots, .. }, next, cost) = self.price(first, length);
                let (rest, too_few) =
                    (moved(&least, self.row_of(next), slots), moved(&TOO_FEW, 1, slots));
                for free in 0..SLOTS {
                    row[free] = row[free].min(rest[free].saturating_add(cost) | too_few[free]);
                }
            }
            least.push(row);
        }
        least
    }
}

/// A view of a row in which index `free` gives the entry for `free - slots`. The first `slots`
/// entries come from the previous row, and must be masked out.
#[inline(always)]
fn moved(rows: &[Costs], row: usize, slots: usize) -> &Costs {
    rows.as_flattened()[SLOTS * row - slots..].first_chunk().unwrap()
}
