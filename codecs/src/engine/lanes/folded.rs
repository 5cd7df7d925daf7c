//! Smaller code tables for the vector encoders.

use super::code::SlotCode;

/// The code tables, indexed by the byte modulo `size`. That is the smallest power of two at
/// which no two bytes with codes collide: 128 for ASCII, and 32 for a tensor's exponents.
///
/// A look-up takes a shuffle for every 16 entries, so smaller tables are faster. Text encodes 1.2
/// times as fast, and exponents 1.6 times.
pub struct Folded {
    pub size: usize,
    pub values: [u8; 256],
    pub lengths: [u8; 256],
}

impl Folded {
    #[inline(always)]
    pub fn new(code: &SlotCode, least_size: usize) -> Self {
        let Self { mut size, mut values, mut lengths } =
            Self { size: 256, values: code.values, lengths: code.lengths };
        while size > least_size {
            let (lower, upper) = lengths[..size].split_at(size / 2);
            if lower.iter().zip(upper).fold(0, |both, (&a, &b)| both | a.min(b)) != 0 {
                break;
            }
            for table in [&mut values, &mut lengths] {
                let (lower, upper) = table[..size].split_at_mut(size / 2);
                lower.iter_mut().zip(upper).for_each(|(a, b)| *a |= *b);
            }
            size /= 2;
        }
        Self { size, values, lengths }
    }
}
