//! Counting bytes as they are decoded, for formats whose header gives the counts.
//!
//! Counting the output afterwards took a third of the decoding time. One look-up makes several bytes,
//! so it is much cheaper to count the uses of each table entry, and convert those to bytes later.
//!
//! Only one thread ever counts. The counters are atomic only so that a decoder is `Sync`, and relaxed
//! loads and stores cost nothing extra.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicU32, AtomicU64};

use super::lookup::Lookup;
use crate::engine::histogram::Histogram;

/// Is told about every byte that the cursors decode. `()` counts nothing, at no cost.
pub trait Tally: Default {
    /// Counts one use of a main-table entry.
    #[inline(always)]
    fn add_use(_uses_of_entry: &AtomicU32) {}

    /// Counts a byte that was decoded without the main table.
    #[inline(always)]
    fn add_byte(&self, _byte: u8) {}

    /// Subtracts bytes that a cursor misread.
    fn remove(&self, _bytes: &[u8]) {}

    /// Converts the uses of entries into byte counts. Call it before any entry is used 2^32 times.
    fn flush(&self, _lookup: &Lookup) {}

    /// The counts, which are complete only after a flush.
    fn histogram(&self) -> Histogram {
        Histogram::default()
    }
}

impl Tally for () {}

/// The counts may wrap below zero for a while, when a byte is removed before it has been flushed.
pub struct ByteTally([AtomicU64; 256]);

impl Default for ByteTally {
    fn default() -> Self {
        Self([const { AtomicU64::new(0) }; 256])
    }
}

impl ByteTally {
    fn change(&self, byte: u8, by: i64) {
        let count = &self.0[usize::from(byte)];
        count.store(count.load(Relaxed).wrapping_add_signed(by), Relaxed);
    }
}

impl Tally for ByteTally {
    #[inline(always)]
    fn add_use(uses_of_entry: &AtomicU32) {
        uses_of_entry.store(uses_of_entry.load(Relaxed) + 1, Relaxed);
    }

    #[inline(always)]
    fn add_byte(&self, byte: u8) {
        self.change(byte, 1);
    }

    fn histogram(&self) -> Histogram {
        Histogram(self.0.each_ref().map(|count| count.load(Relaxed)))
    }

    fn remove(&self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.change(byte, -1));
    }

    fn flush(&self, lookup: &Lookup) {
        for (counter, entry) in lookup.main.uses.iter().zip(&lookup.main.entries) {
            let uses = counter.load(Relaxed);
            counter.store(0, Relaxed);
            entry.bytes()[..entry.count()].iter().for_each(|&byte| self.change(byte, uses.into()));
        }
    }
}
