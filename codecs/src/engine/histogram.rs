//! Counting bytes.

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
