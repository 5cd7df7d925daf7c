//! The vector encoder.

use super::arch::{self, CodeTables, Vector, Vectors};
use super::{Fields, GROUP, GROUPS, Mask, Motion, Shuffles, load, load_two};
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::{Backward, Column, Row, WIDTH, Word};
use crate::engine::lanes::rows::Pace;

/// Where a word goes is known late, and that holds up the loads after it. So this many rows are
/// coded before any of their words is stored.
const BATCH: usize = 8;

static GATHER: Shuffles = Shuffles::new(Motion::Gather);

/// Encodes rows from the last, while there is sure to be room. Says how many are left.
pub fn encode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut Backward,
) -> usize {
    if !arch::is_at_hand() {
        return rows.len();
    }
    // A look-up costs by the size of its table. Low bits often tell the bytes apart: seven do for
    // ASCII, and five for the exponents of a tensor.
    let folded = Folded::new(code);
    let encode = match folded.size {
        32 => encode_rows::<COLUMNS, 2>,
        64 => encode_rows::<COLUMNS, 4>,
        128 => encode_rows::<COLUMNS, 8>,
        _ => encode_rows::<COLUMNS, 16>,
    };
    // SAFETY: the processor has the features that `encode` enables.
    unsafe { encode(&folded, pace, rows, columns, words) }
}

/// The codes by the byte modulo `size`: the least power of two, from 32, at which none collide.
struct Folded {
    size: usize,
    values: [u8; 256],
    lengths: [u8; 256],
}

impl Folded {
    fn new(code: &SlotCode) -> Self {
        let Self { mut size, mut values, mut lengths } =
            Self { size: 256, values: code.values, lengths: code.lengths };
        while size > 32 {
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

/// A word from each lane of a column, and which of them to store.
#[derive(Clone, Copy)]
struct Spill {
    words: [Vector; 2],
    mask: Mask,
}

#[inline(never)]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn encode_rows<const COLUMNS: usize, const PARTS: usize>(
    folded: &Folded,
    pace: Pace,
    mut rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut Backward,
) -> usize {
    let tables = CodeTables::<PARTS>::new(&folded.values, &folded.lengths);
    let mut vectors = each!(c < COLUMNS => Vectors::new(Fields::of(&columns[c])));
    let mut spills = [[[Spill { words: [load(&[0; WIDTH]); 2], mask: 0 }; COLUMNS]; 2]; BATCH];
    let (room, mut free) = (&mut *words.room, words.free);
    while let len @ 1.. = rows.len().min(BATCH).min(free / (2 * COLUMNS * WIDTH)) {
        let batch;
        (rows, batch) = rows.split_at(rows.len() - len);
        for (column, vectors) in vectors.iter_mut().enumerate() {
            let mut own = *vectors;
            for (row, [early, late]) in batch.iter().zip(&mut spills).rev() {
                let [first, second] = arch::unzip(load_two(&row[column]));
                let (first, second) = (tables.get(first), tables.get(second));
                let (in_second, oldest) = own.prepend(second, &tables);
                let (in_first, newer) = own.prepend(first, &tables);
                let moved = if pace == Pace::Lazy { in_first & !in_second } else { 0 };
                // A lane that spills only in the first code has the same word in both.
                early[column] = Spill { words: newer, mask: in_first ^ moved };
                late[column] = Spill { words: oldest, mask: in_second | moved };
            }
            *vectors = own;
        }
        for [early, late] in spills[..len].iter().rev() {
            for spill in late.iter().rev() {
                free -= spill.store(&mut room[free - WIDTH..free]);
            }
            if early.iter().fold(0, |any, spill| any | spill.mask) != 0 {
                for spill in early.iter().rev() {
                    free -= spill.store(&mut room[free - WIDTH..free]);
                }
            }
        }
    }
    words.free = free;
    vectors.into_iter().zip(columns).for_each(|(vectors, column)| vectors.fields().save(column));
    rows.len()
}

impl Spill {
    /// Puts the words at the end of `room`, which has a place for each lane. Returns how many.
    #[inline]
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
    #[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
    fn store(&self, room: &mut [Word]) -> usize {
        let (gathered, mut used) = (arch::gather(self.words, GATHER.for_groups(self.mask)), 0);
        for group in (0..GROUPS).rev() {
            let place = room[WIDTH - GROUP - used..].as_flattened_mut();
            *place.first_chunk_mut().unwrap() = gathered[group];
            used += GATHER.get(self.mask, group).1;
        }
        used
    }
}
