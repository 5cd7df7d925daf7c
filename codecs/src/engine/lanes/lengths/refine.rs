//! The cheapest series of grants near a given one, by dynamic programming.
//!
//! A grant's length may differ only so far from what its first byte had. The given series is itself such a
//! series, so there always is one.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Grant, Order};
use crate::engine::lanes::{LONGEST_CODE, SLOTS};

/// Bits, scaled down to fit. Narrow numbers double what one vector instruction does.
type Cost = u16;
/// Sums saturate, so this stays what it is.
const IMPOSSIBLE: Cost = Cost::MAX;

/// By the number of free slots, fewer than all: the least cost of the bytes that are left.
type Costs = [Cost; SLOTS];

/// Both `given` and the result have a length for each place in `order`.
#[inline(always)]
pub fn lengths(order: &Order, given: &[u8; 256], reach: u8) -> [u8; 256] {
    let most_bits = LONGEST_CODE * order.total();
    let shift = (most_bits / u32::from(IMPOSSIBLE) + 1).next_power_of_two().ilog2();
    let problem = Problem { order, given, reach, shift };
    let least = problem.least_costs();

    let (mut lengths, mut first, mut free) = ([0; 256], 0, SLOTS);
    while first < order.len {
        let mut best = (IMPOSSIBLE, given[first]);
        for length in problem.candidates(first) {
            let (grant, next, cost) = problem.price(first, length);
            let rest = least[problem.row_of(next)].get(free.wrapping_sub(grant.slots));
            best = best.min((cost.saturating_add(*rest.unwrap_or(&IMPOSSIBLE)), length));
        }
        let (grant, next, _) = problem.price(first, best.1);
        lengths[first..next].fill(best.1);
        (first, free) = (next, free - grant.slots);
    }
    lengths
}

struct Problem<'a> {
    order: &'a Order,
    given: &'a [u8; 256],
    reach: u8,
    /// What scales bits down to a [`Cost`].
    shift: u32,
}

impl Problem<'_> {
    /// None leaves a slot half empty. That keeps the codes' values within a byte.
    #[inline(always)]
    fn candidates(&self, first: usize) -> Range<u8> {
        let holds_all = (SLOTS * (self.order.len - first)).next_power_of_two().ilog2();
        let (given, longest) = (self.given[first], holds_all.min(LONGEST_CODE) as u8);
        given.saturating_sub(self.reach).min(longest).max(1)..longest.min(given + self.reach) + 1
    }

    /// A grant, the byte after it, and its cost.
    #[inline(always)]
    fn price(&self, first: usize, length: u8) -> (Grant, usize, Cost) {
        let grant = Grant::of(length);
        let (next, count) = self.order.after(first, grant);
        (grant, next, ((count * u32::from(length)) >> self.shift) as Cost)
    }

    /// Rows are made from the last byte back, after one that only pads.
    #[inline(always)]
    fn row_of(&self, first: usize) -> usize {
        1 + self.order.len - first
    }

    #[inline(always)]
    fn least_costs(&self) -> Vec<Costs> {
        /// Moved like a row of costs, this rules out fewer free slots than a grant takes.
        static TOO_FEW: [Costs; 2] = [[IMPOSSIBLE; SLOTS], [0; SLOTS]];

        let mut least = Vec::with_capacity(self.order.len + 1);
        least.extend([[IMPOSSIBLE; SLOTS]; 2]);
        least[self.row_of(self.order.len)][0] = 0;
        for first in (1..self.order.len).rev() {
            let mut row = [IMPOSSIBLE; SLOTS];
            for length in self.candidates(first) {
                let (Grant { slots, .. }, next, cost) = self.price(first, length);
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

/// A row, moved up by the slots of a grant.
#[inline(always)]
fn moved(rows: &[Costs], row: usize, slots: usize) -> &Costs {
    rows.as_flattened()[SLOTS * row - slots..].first_chunk().unwrap()
}
