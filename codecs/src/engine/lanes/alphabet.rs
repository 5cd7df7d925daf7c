//! Sets of byte values.

use core::array::from_fn;

/// A set of byte values, as 256 bits. The lowest bit is for value 0.
#[derive(Clone, Copy, Default)]
pub struct Alphabet([u64; 4]);

impl Alphabet {
    /// The values whose entry in `table` is not zero. No entry may be over 128.
    #[inline(always)]
    pub fn of(table: &[u8; 256]) -> Self {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        /// Multiplying by this moves the top bit of each byte into the top byte.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        let eight = |entries: [u8; 8]| {
            let tops = (u64::from_le_bytes(entries) + 0x7f * ONES) & (0x80 * ONES);
            (tops.wrapping_mul(GATHER) >> 56) as u8
        };
        let entries = table.as_chunks().0;
        Self(from_fn(|quarter| {
            u64::from_le_bytes(from_fn(|byte| eight(entries[8 * quarter + byte])))
        }))
    }

    #[inline(always)]
    pub fn insert(&mut self, value: u8) {
        self.0[usize::from(value / 64)] |= 1 << (value % 64);
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.iter().map(|bits| bits.count_ones() as usize).sum()
    }

    /// Visits the values in ascending order.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(u8)) {
        for (first, mut bits) in [0, 64, 128, 192].into_iter().zip(self.0) {
            while bits != 0 {
                visit(first + bits.trailing_zeros() as u8);
                bits &= bits - 1;
            }
        }
    }

    /// The *edges* of the set: the values at which a run of members starts, and those just after a
    /// run ends. The edges of {3, 4, 5, 9} are {3, 6, 9, 10}.
    #[inline(always)]
    pub fn edges(self) -> Self {
        let carried =
            |quarter: usize| quarter.checked_sub(1).map_or(0, |lower| self.0[lower] >> 63);
        Self(from_fn(|quarter| self.0[quarter] ^ (self.0[quarter] << 1 | carried(quarter))))
    }

    /// Undoes [`edges`](Self::edges). A value is a member if an odd number of edges are at or below
    /// it, which is a prefix XOR of the bits.
    #[inline(always)]
    pub fn between_edges(self) -> Self {
        let mut carried = 0;
        Self(self.0.map(|edges| {
            let members =
                (0..6).fold(edges ^ carried, |bits, doubling| bits ^ bits << (1 << doubling));
            carried = members >> 63;
            members
        }))
    }
}
