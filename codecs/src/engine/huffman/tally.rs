//! Counting bytes as they are decoded, for formats whose header gives the counts.
//!
//! Counting the output afterwards took a third of the decoding time. One look-up makes several bytes,
//! so it is much cheaper to count the uses of each table entry, and convert those to bytes later.
//!
//! The counters of uses have 16 bits, so that they take less of the L1 cache from the table. The fast
//! loop is 7% faster than with 32 bits.

use super::lookup::{Entry, Lookup, MainTable, Width};
use crate::engine::histogram::Histogram;

/// A counter is emptied once it is above this, so it can always take this many more uses.
const HIGH: usize = u16::MAX as usize / 2;
const COUNTERS: usize = 1 << Width::Narrow as u32;

/// Is told about every byte that the cursors decode. `()` counts nothing, at no cost.
pub trait Tally: Default {
    /// The width of the look-up for a long stream. Uses are lost when a look-up is replaced by a wider
    /// one, so a tally that counts them must keep to `Narrow`.
    const LONG_STREAM_WIDTH: Width = Width::Wide;

    /// Returns how many more uses can be counted without overflow: always a thousand or more.
    #[inline(always)]
    fn make_room(&mut self, _table: &mut MainTable) -> usize {
        usize::MAX
    }

    /// Notes that up to `uses` have been counted since [`Tally::make_room`].
    #[inline(always)]
    fn spend(&mut self, _uses: usize) {}

    /// Counts one use of a main-table entry.
    #[inline(always)]
    fn add_use(_uses_of_entry: &mut u16) {}

    /// Counts bytes that were decoded outside the fast loop.
    #[inline(always)]
    fn add(&mut self, _bytes: &[u8]) {}

    /// Subtracts bytes that a cursor misread.
    fn remove(&mut self, _bytes: &[u8]) {}

    /// The counts, including the uses that are counted in `lookup`.
    fn histogram(&self, _lookup: Option<&Lookup>) -> Histogram {
        Histogram::default()
    }
}

impl Tally for () {}

#[derive(Clone, Default)]
pub struct ByteTally {
    /// A count wraps below zero if a byte is removed while its use is still counted in the table.
    counts: Histogram,
    /// The uses counted since every counter was last known to be at most [`HIGH`].
    spent: usize,
}

impl ByteTally {
    #[inline(always)]
    fn change(&mut self, bytes: &[u8], by: i64) {
        for &byte in bytes {
            let count = &mut self.counts.0[usize::from(byte)];
            *count = count.wrapping_add_signed(by);
        }
    }

    fn add_entry(&mut self, entry: Entry, uses: u16) {
        self.change(entry.decoded(), uses.into());
    }

    /// Few counters are high, so they are searched for a group at a time, which compiles to vector code.
    fn empty_high_counters(&mut self, table: &mut MainTable) {
        const GROUP: usize = 128;
        for start in (0..COUNTERS).step_by(GROUP) {
            let all = table.uses[start..][..GROUP].iter().fold(0, |all, uses| all | uses);
            if usize::from(all) > HIGH {
                for index in start..start + GROUP {
                    self.add_entry(table.entry(index), core::mem::take(&mut table.uses[index]));
                }
            }
        }
        self.spent = 0;
    }
}

impl Tally for ByteTally {
    /// This is also 3% faster, because the counters share the cache with the table.
    const LONG_STREAM_WIDTH: Width = Width::Narrow;

    #[inline(always)]
    fn make_room(&mut self, table: &mut MainTable) -> usize {
        if HIGH - self.spent < 1000 {
            self.empty_high_counters(table);
        }
        HIGH - self.spent
    }

    #[inline(always)]
    fn spend(&mut self, uses: usize) {
        self.spent += uses;
    }

    #[inline(always)]
    fn add_use(uses_of_entry: &mut u16) {
        *uses_of_entry += 1;
    }

    #[inline(always)]
    fn add(&mut self, bytes: &[u8]) {
        self.change(bytes, 1);
    }

    fn remove(&mut self, bytes: &[u8]) {
        self.change(bytes, -1);
    }

    fn histogram(&self, lookup: Option<&Lookup>) -> Histogram {
        let mut whole = self.clone();
        if let Some(Lookup { main, .. }) = lookup {
            let counters = main.uses[..COUNTERS].iter().enumerate();
            for (index, &uses) in counters.filter(|(_, uses)| **uses > 0) {
                whole.add_entry(main.entry(index), uses);
            }
        }
        whole.counts
    }
}
