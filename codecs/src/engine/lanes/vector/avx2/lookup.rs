//! Small tables, looked up with shuffles.

use core::arch::x86_64::*;
use core::array::from_fn;
use core::ops::Range;

use super::{Vector, load_groups, zip};

/// A table of `16 * PARTS` bytes. A shuffle can index only 16, so a look-up takes one for each part.
///
/// A shuffle uses the low four bits of an index, and gives zero if the index is negative. Each part
/// stores its entries XORed with those of the previous part, and the index is lowered by 16 from one
/// part to the next. XORing all the results then cancels everything but the wanted entry:
///
/// ```text
///   part          0       1               2               3
///   index 37      37      21              5               -11
///   result        t[5]    t[5] ^ t[21]    t[21] ^ t[37]   0         XOR of all four: t[37]
/// ```
///
/// An index of 128 or more would look negative. So tables of eight parts or more are split into two
/// such series, and the index's top bit selects between them.
pub struct Lookup<const PARTS: usize>([Vector; PARTS]);

impl<const PARTS: usize> Lookup<PARTS> {
    /// The number of parts in the first series.
    const FIRST_SERIES: usize = match PARTS {
        8 => 4,
        9.. => 8,
        _ => PARTS,
    };

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(table: &[u8]) -> Self {
        let entries =
            |part: usize| load_groups(&table.as_chunks().0[part], &table.as_chunks().0[part]);
        let mut parts = [_mm256_setzero_si256(); PARTS];
        for (part, difference) in parts.iter_mut().enumerate() {
            *difference = match part % Self::FIRST_SERIES {
                0 => entries(part),
                _ => _mm256_xor_si256(entries(part), entries(part - 1)),
            };
        }
        Self(parts)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn get(&self, indices: Vector) -> Vector {
        let first = Self::FIRST_SERIES;
        if first == PARTS {
            return self.get_in(0..PARTS, indices);
        }
        let within = _mm256_and_si256(indices, _mm256_set1_epi8((16 * first - 1) as i8));
        let is_upper = if first == 8 { indices } else { _mm256_add_epi8(indices, indices) };
        _mm256_blendv_epi8(
            self.get_in(0..first, within),
            self.get_in(first..PARTS, within),
            is_upper,
        )
    }

    /// Looks up `indices` in one series of parts.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn get_in(&self, series: Range<usize>, mut indices: Vector) -> Vector {
        let mut sum = _mm256_setzero_si256();
        for &part in &self.0[series] {
            sum = _mm256_xor_si256(sum, _mm256_shuffle_epi8(part, indices));
            indices = _mm256_sub_epi8(indices, _mm256_set1_epi8(16));
        }
        sum
    }
}

/// A table of 16 powers of two, for use as multipliers. Turns 32 byte indices into 32 words.
pub struct Powers([Lookup<1>; 2]);

impl Powers {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(entry: impl Fn(usize) -> u16) -> Self {
        Self(from_fn(|byte| {
            Lookup::new(&from_fn::<_, 16, _>(|index| entry(index).to_le_bytes()[byte]))
        }))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn get(&self, indices: Vector) -> [Vector; 2] {
        zip(self.0[0].get(indices), self.0[1].get(indices))
    }
}
