//! The vector encoder.
//!
//! It runs the decoder backwards, from the last row to the first, and prepends each row's second code
//! and then its first. A lane holds at most two words. When a code does not fit in front of the
//! lane's position, the lane's last word *spills*: it leaves the lane and is written out.
//!
//! ```text
//!                         current word       next word
//!   before              | ...bbbbbbbbbbbbb | nnnnnnnnnnnnnnnn |                      position 3
//!   prepend CCCCC       | ..............CC | CCCbbbbbbbbbbbbb | nnnnnnnnnnnnnnnn     position 14
//!                                                               ^ spills
//! ```
//!
//! A row has two sets of spilled words: the *early* ones, which a decoder reads between the row's two
//! codes, and the *late* ones, which it reads after the row.
//!
//! At the start of every batch of rows:
//!
//! - every position is under 16, and the bits in front of it are zero;
//! - `rows` is the rows not yet encoded, and `room[free..]` is the words written so far;
//! - `free` is at least two words a lane for each row of the batch, so every store fits.

use super::arch::{self, CodeTables, ColumnState, Vector};
use super::{Cpu, Direction, Fields, GROUP, GROUPS, Mask, Shuffles, load, load_two};
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::folded::Folded;
use crate::engine::lanes::lane::{Column, Row, WIDTH, Word, WordWriter};
use crate::engine::lanes::pace::Pace;
use crate::engine::lanes::portable;

/// This many rows are coded before any of their words is stored. A store's address is known late,
/// and the processor holds up later loads until it is. Gains 6% to 15%.
const BATCH: usize = 8;

static COMPRESS: Shuffles = Shuffles::new(Direction::Compress);

pub fn encode<const COLUMNS: usize>(
    _: Cpu,
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordWriter,
) -> Option<()> {
    let folded = Folded::new(code, 32);
    let encode = match folded.size {
        32 => encode_rows::<COLUMNS, 2>,
        64 => encode_rows::<COLUMNS, 4>,
        128 => encode_rows::<COLUMNS, 8>,
        _ => encode_rows::<COLUMNS, 16>,
    };
    // SAFETY: the `Cpu` token proves the features that `encode` enables.
    let left = unsafe { encode(&folded, pace, rows, columns, words) };
    portable::encode(code, pace, &rows[..left], columns, words)
}

/// A word from each lane of a column, and which of them to store.
#[derive(Clone, Copy)]
struct Spill {
    words: [Vector; 2],
    mask: Mask,
}

/// Encodes rows from the last, for as long as their words are sure to fit. Returns how many rows
/// are left.
#[inline(never)]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn encode_rows<const COLUMNS: usize, const PARTS: usize>(
    folded: &Folded,
    pace: Pace,
    mut rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordWriter,
) -> usize {
    let tables = CodeTables::<PARTS>::new(&folded.values, &folded.lengths);
    let mut vectors = each!(c < COLUMNS => ColumnState::new(Fields::of(&columns[c])));
    let mut spills = [[[Spill { words: [load(&[0; WIDTH]); 2], mask: 0 }; COLUMNS]; 2]; BATCH];
    let (room, mut free, upcoming) = (&mut *words.room, words.free, words.upcoming);
    while let len @ 1.. = rows.len().min(BATCH).min(free / (2 * COLUMNS * WIDTH)) {
        let batch;
        (rows, batch) = rows.split_at(rows.len() - len);
        (rows.len()..rows.len() + len).for_each(|row| upcoming.prefetch::<COLUMNS>(row));
        for (column, vectors) in vectors.iter_mut().enumerate() {
            let mut state = *vectors;
            for (row, [early, late]) in batch.iter().zip(&mut spills).rev() {
                let [first, second] = arch::unzip(load_two(&row[column]));
                let (first, second) = (tables.get(first), tables.get(second));
                let (in_second, oldest) = state.prepend(second, &tables);
                let (in_first, newer) = state.prepend(first, &tables);
                // At the lazy pace, a lane that spills only once reads that word after the row,
                // whichever code caused the spill. For such a lane `oldest` and `newer` are equal.
                let moved = if pace == Pace::Lazy { in_first & !in_second } else { 0 };
                early[column] = Spill { words: newer, mask: in_first ^ moved };
                late[column] = Spill { words: oldest, mask: in_second | moved };
            }
            *vectors = state;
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
    /// Packs the words at the end of `room`, which has space for one from every lane, and returns how
    /// many there are. The rest of `room` may be overwritten with junk.
    #[inline]
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
    #[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
    fn store(&self, room: &mut [Word]) -> usize {
        let (compressed, mut used) =
            (arch::compress(self.words, COMPRESS.for_groups(self.mask)), 0);
        for group in (0..GROUPS).rev() {
            let place = room[WIDTH - GROUP - used..].as_flattened_mut();
            *place.first_chunk_mut().unwrap() = compressed[group];
            used += COMPRESS.get(self.mask, group).1;
        }
        used
    }
}
