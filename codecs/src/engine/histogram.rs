//! Counting bytes.

#[cfg(any(avx512, test, fuzzing))]
mod avx512;

use alloc::vec::Vec;

use crate::base::buffer::grown;
use crate::base::cpu::return_with_avx512;

/// Fewer bytes than this are counted fastest one by one.
const WORTH_TABLES: usize = 1024;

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
        let bytes = self.add_with_vectors(bytes);
        let (rows, rest) =
            if bytes.len() < WORTH_TABLES { (&[][..], bytes) } else { bytes.as_chunks() };
        rows.chunks(1 << 27).for_each(|rows| self.add_rows(rows.iter()));
        rest.iter().for_each(|&byte| self.0[usize::from(byte)] += 1);
    }

    /// Returns the bytes that it has not counted.
    fn add_with_vectors<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        if bytes.len() >= WORTH_TABLES {
            return_with_avx512!(|cpu| avx512::count(cpu, bytes, self));
        }
        bytes
    }

    /// Counts 16-byte pieces that lie apart, by gathering them first.
    pub fn add_pieces<'a>(&mut self, mut pieces: impl Iterator<Item = &'a [u8; 16]>) {
        let mut gathered = [[0; 16]; 1024];
        loop {
            let count =
                gathered.iter_mut().zip(&mut pieces).map(|(copy, piece)| *copy = *piece).count();
            self.add(gathered[..count].as_flattened());
            if count < gathered.len() {
                break;
            }
        }
    }

    /// Counts 16-byte pieces. There must be fewer than 2^28, so that the 32-bit counters cannot overflow.
    fn add_rows<'a>(&mut self, rows: impl Iterator<Item = &'a [u8; 16]>) {
        // An increment must wait for the previous increment of the same counter. Spreading neighbouring
        // bytes over several tables avoids that wait. It is 1.4 times as fast on text, and 2 times
        // or more on skewed data.
        const TABLES: usize = 8;
        // The padding stops one byte's counters from lying 4 KiB apart, which the processor
        // mistakes for the same address. On skewed data it is up to 1.6 times as fast.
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

/// Counts the bytes of a stream. Once the stream proves long, it counts pairs of bytes instead, which
/// halves the number of stores. That is 1.5 times as fast on text.
#[derive(Default)]
pub struct Counter {
    histogram: Histogram,
    /// Indexed by two bytes as a little-endian number. Empty until it is worth making.
    pairs: Vec<u32>,
    /// Bytes counted since `pairs` was last added to `histogram`.
    unflushed: usize,
}

impl Counter {
    const PAIRS: usize = 1 << 16;
    const WORTH_PAIRS: usize = if cfg!(any(test, fuzzing)) { 64 << 10 } else { 512 << 10 };
    /// Keeps any sum of the pairs' counts within 32 bits.
    const MOST_UNFLUSHED: usize = if cfg!(any(test, fuzzing)) { 128 << 10 } else { 1 << 30 };

    pub fn add(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(Self::MOST_UNFLUSHED) {
            if self.pairs.is_empty() && self.unflushed < Self::WORTH_PAIRS {
                self.histogram.add(piece);
            } else {
                self.add_pairs(piece);
            }
            self.unflushed += piece.len();
            if self.unflushed >= Self::MOST_UNFLUSHED {
                self.flush();
            }
        }
    }

    fn add_pairs(&mut self, bytes: &[u8]) {
        let pairs = &mut grown(&mut self.pairs, Self::PAIRS)[..Self::PAIRS];
        let (rows, rest) = bytes.as_chunks::<32>();
        for row in rows {
            let (row_pairs, words) = (row.as_chunks::<2>().0, row.as_chunks::<8>().0);
            let index = |pair: [u8; 2]| usize::from(u16::from_le_bytes(pair));
            // In a run, each increment would wait for the one before, so add them all at once. That
            // is 1.9 times as fast on an image with long runs. Text nearly always fails the first,
            // cheap test. Without that test, counting text is a fifth slower.
            if words[0] == words[3] && row[..30] == row[2..] {
                pairs[index(row_pairs[0])] += row_pairs.len() as u32;
            } else {
                row_pairs.iter().for_each(|&pair| pairs[index(pair)] += 1);
            }
        }
        self.histogram.add(rest);
    }

    /// Adds the count of each pair to both of its bytes, and clears it.
    fn flush(&mut self) {
        let mut as_first = [0; 256];
        for (count, row) in self.histogram.0.iter_mut().zip(self.pairs.as_chunks_mut::<256>().0) {
            *count += u64::from(row.iter().sum::<u32>());
            as_first.iter_mut().zip(row).for_each(|(sum, pair)| *sum += core::mem::take(pair));
        }
        self.histogram.0.iter_mut().zip(as_first).for_each(|(count, sum)| *count += u64::from(sum));
        self.unflushed = 0;
    }

    pub fn finish(mut self) -> Histogram {
        self.flush();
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
        for piece in [1, 1001, 1537, 4096, 200_001] {
            let count = || {
                let mut counter = Counter::default();
                bytes.chunks(piece).for_each(|piece| counter.add(piece));
                counter.finish()
            };
            assert_eq!(count(), expected);
            assert_eq!(crate::base::cpu::on_other_paths(count), expected);
        }
    }
}
