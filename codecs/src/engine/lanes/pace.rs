//! When lanes are refilled.
//!
//! After each row, every lane that is *low* (it holds 16 bits or fewer) takes a word. That leaves
//! each lane at least 17 bits, but a row's two codes can need 26. So some lanes must also refill
//! between the two codes, and the block's *pace* says which.

use super::code::SlotCode;
use super::lane::{Row, WIDTH, WORD_BITS};

/// Which lanes take a word between the two codes of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Only the lanes that would *run dry*: the second code needs all the bits that they hold, or
    /// more. When that is rare, a vector decoder refills once a row. Text then decodes 1.2 times as
    /// fast.
    Lazy,
    /// All the lanes that are low. A decoder refills twice a row, but has no branch to mispredict.
    Eager,
}

impl Pace {
    /// Chooses lazy, unless a sample shows that some lane would run dry in a third of the rows.
    pub fn fastest<const COLUMNS: usize>(code: &SlotCode, rows: &[Row<COLUMNS>]) -> Self {
        const SAMPLES: usize = 256;
        let pairs = rows.as_flattened().as_flattened().as_chunks::<2>().0;
        // If two codes total 16 + k bits, the lane runs dry at k of its 16 possible positions.
        let excess = |&[first, second]: &[u8; 2]| {
            (code.of(first).1 + code.of(second).1).saturating_sub(WORD_BITS)
        };
        let sample = pairs.iter().step_by((pairs.len() / SAMPLES) | 1);
        let (samples, excess) = (sample.len(), sample.map(excess).sum::<u32>() as usize);
        if 3 * COLUMNS * WIDTH * excess < WORD_BITS as usize * samples {
            Self::Lazy
        } else {
            Self::Eager
        }
    }
}
