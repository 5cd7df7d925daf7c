//! Counting bytes.

use alloc::vec::Vec;

use crate::base::buffer::grown;

/// How often each byte value occurs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Histogram(pub [u64; 256]);

impl Default for Histogram {
    fn default() -> Self {
        Self([0; 256])
    }
}

impl Histogram {
    pub fn of(bytes: &[u8]) -> Self {
        let mut histogram = Self::default();
        histogram.add(bytes);
        histogram
    }

    pub fn add(&mut self, bytes: &[u8]) {
        const WORTH_TABLES: usize = 1024;
        let (rows, rest) =
            if bytes.len() < WORTH_TABLES { (&[][..], bytes) } else { bytes.as_chunks() };
        rows.chunks(1 << 27).for_each(|rows| self.add_rows(rows.iter()));
        rest.iter().for_each(|&byte| self.0[usize::from(byte)] += 1);
    }

    /// Counts fewer than 2^28 rows.
    pub fn add_rows<'a>(&mut self, rows: impl Iterator<Item = &'a [u8; 16]>) {
        // Equal neighbours go to different tables, so that no increment waits for the one before.
        const TABLES: usize = 8;
        // The padding keeps one byte's counters from lying a multiple of 4 KiB apart.
        let mut tables = [[0u32; 256 + 8]; TABLES];
        for row in rows {
            for (index, &byte) in row.iter().enumerate() {
                tables[index % TABLES][usize::from(byte)] += 1;
            }
        }
        for (byte, count) in self.0.iter_mut().enumerate() {
            *count += u64::from(tables.iter().map(|table| table[byte]).sum::<u32>());
        }
    }

    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// The bytes that occur, in ascending order, with their counts.
    pub fn present(&self) -> impl Iterator<Item = (u8, u64)> + '_ {
        (0..=u8::MAX).zip(self.0.iter().copied()).filter(|&(_, count)| count > 0)
    }
}

/// Counts a stream. Once that proves long, it counts pairs of bytes, which halves the stores.
#[derive(Default)]
pub struct Counter {
    histogram: Histogram,
    /// Indexed by two bytes as a little-endian number. Empty until it is worth making.
    pairs: Vec<u32>,
    /// Bytes counted since the pairs were last settled.
    unsettled: usize,
}

impl Counter {
    const PAIRS: usize = 1 << 16;
    const WORTH_PAIRS: usize = if cfg!(any(test, fuzzing)) { 64 << 10 } else { 512 << 10 };
    /// Keeps any sum of the pairs' counts within 32 bits.
    const MOST_UNSETTLED: usize = if cfg!(any(test, fuzzing)) { 128 << 10 } else { 1 << 30 };

    pub fn add(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(Self::MOST_UNSETTLED) {
            if self.pairs.is_empty() && self.unsettled < Self::WORTH_PAIRS {
                self.histogram.add(piece);
            } else {
                self.add_pairs(piece);
            }
            self.unsettled += piece.len();
            if self.unsettled >= Self::MOST_UNSETTLED {
                self.settle();
            }
        }
    }

    fn add_pairs(&mut self, bytes: &[u8]) {
        let pairs = &mut grown(&mut self.pairs, Self::PAIRS)[..Self::PAIRS];
        let (rows, rest) = bytes.as_chunks::<16>();
        for row in rows {
            let indices = row.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
            let whole = u128::from_le_bytes(*row);
            // In a run, each increment would wait for the one before.
            if whole == whole.rotate_left(u16::BITS) {
                pairs[usize::from(whole as u16)] += indices.len() as u32;
            } else {
                indices.for_each(|index| pairs[usize::from(index)] += 1);
            }
        }
        self.histogram.add(rest);
    }

    fn settle(&mut self) {
        let mut as_first = [0; 256];
        for (count, row) in self.histogram.0.iter_mut().zip(self.pairs.as_chunks_mut::<256>().0) {
            *count += u64::from(row.iter().sum::<u32>());
            as_first.iter_mut().zip(row).for_each(|(sum, pair)| *sum += core::mem::take(pair));
        }
        self.histogram.0.iter_mut().zip(as_first).for_each(|(count, sum)| *count += u64::from(sum));
        self.unsettled = 0;
    }

    pub fn finish(mut self) -> Histogram {
        self.settle();
        self.histogram
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_counter_agrees_with_counting_one_by_one() {
        // Runs, alternating bytes and scattered ones, in pieces that end inside a row.
        let byte =
            |n: u32| [7, n % 2, n.wrapping_mul(0x9e37_79b9) >> 24][n as usize / 100 % 3] as u8;
        let bytes: Vec<_> = (0..500_000).map(byte).collect();
        let mut expected = Histogram::default();
        bytes.iter().for_each(|&byte| expected.0[usize::from(byte)] += 1);
        for piece in [1, 1001, 200_001] {
            let mut counter = Counter::default();
            bytes.chunks(piece).for_each(|piece| counter.add(piece));
            assert_eq!(counter.finish(), expected);
        }
    }
}
