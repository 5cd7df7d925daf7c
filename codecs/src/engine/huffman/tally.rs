//! Counting bytes as they are decoded.
//!
//! One look-up makes several bytes, so counting look-ups is far cheaper than counting the output.

use std::cell::Cell;

use super::table::Table;
use crate::engine::histogram::Histogram;

/// Is told of all that the cursors make. `()` counts nothing, at no cost.
pub trait Tally: Default {
    #[inline(always)]
    fn add_use(_uses_of_entry: &Cell<u32>) {}

    #[inline(always)]
    fn add_byte(&self, _byte: u8) {}

    /// Takes back bytes that came of a wrong guess.
    fn remove(&self, _bytes: &[u8]) {}

    /// Turns look-ups into bytes. It must be called before one entry is used 2^32 times.
    fn settle(&self, _table: &Table) {}
}

impl Tally for () {}

/// The counts wrap: a byte may be removed before its look-up is settled.
pub struct ByteTally([Cell<u64>; 256]);

impl Default for ByteTally {
    fn default() -> Self {
        Self([const { Cell::new(0) }; 256])
    }
}

impl ByteTally {
    pub fn histogram(&self) -> Histogram {
        Histogram(self.0.each_ref().map(Cell::get))
    }

    fn change(&self, byte: u8, by: i64) {
        self.0[usize::from(byte)].update(|count| count.wrapping_add_signed(by));
    }
}

impl Tally for ByteTally {
    #[inline(always)]
    fn add_use(uses_of_entry: &Cell<u32>) {
        uses_of_entry.update(|count| count + 1);
    }

    #[inline(always)]
    fn add_byte(&self, byte: u8) {
        self.change(byte, 1);
    }

    fn remove(&self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.change(byte, -1));
    }

    fn settle(&self, table: &Table) {
        for (uses, entry) in table.main.uses.iter().map(Cell::take).zip(table.main.entries) {
            entry.bytes()[..entry.count()].iter().for_each(|&byte| self.change(byte, uses.into()));
        }
    }
}
