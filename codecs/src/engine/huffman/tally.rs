//! Counting bytes as they are decoded.
//!
//! One look-up makes several bytes, so counting look-ups is far cheaper than counting the output.
//! Only one thread ever counts. The counters are atomic so that a decoder is `Sync`; plain loads and
//! stores of them cost nothing extra.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicU32, AtomicU64};

use super::lookup::Lookup;
use crate::engine::histogram::Histogram;

/// Is told of all that the cursors make. `()` counts nothing, at no cost.
pub trait Tally: Default {
    #[inline(always)]
    fn add_use(_uses_of_entry: &AtomicU32) {}

    #[inline(always)]
    fn add_byte(&self, _byte: u8) {}

    /// Takes back bytes that came of a wrong guess.
    fn remove(&self, _bytes: &[u8]) {}

    /// Turns look-ups into bytes. It must be called before one entry is used 2^32 times.
    fn settle(&self, _lookup: &Lookup) {}

    /// The bytes that have been settled.
    fn histogram(&self) -> Histogram {
        Histogram::default()
    }
}

impl Tally for () {}

/// The counts wrap: a byte may be removed before its look-up is settled.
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

    fn settle(&self, lookup: &Lookup) {
        for (counter, entry) in lookup.main.uses.iter().zip(&lookup.main.entries) {
            let uses = counter.load(Relaxed);
            counter.store(0, Relaxed);
            entry.bytes()[..entry.count()].iter().for_each(|&byte| self.change(byte, uses.into()));
        }
    }
}
