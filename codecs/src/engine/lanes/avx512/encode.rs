//! The AVX-512 encoder. `vector/encode.rs` has a picture of how a code is prepended, and of the early
//! and late words that a row spills.
//!
//! At the start of every row:
//!
//! - every position is under 16, and the bits in front of it are zero;
//! - `room[free..]` is the words written so far, and `free` is at least two words for each lane.

use super::Lanes;
use crate::base::avx512::{ByteTable, Operations};
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::folded::Folded;
use crate::engine::lanes::lane::{Column, Row, WIDTH, Word, WordWriter};
use crate::engine::lanes::pace::Pace;
use crate::engine::lanes::portable;

#[inline(always)]
pub fn encode<O: Operations, const COLUMNS: usize>(
    cpu: O,
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordWriter,
) -> Option<()> {
    let folded = Folded::new(code, 64);
    let left = match (pace, folded.size) {
        (Pace::Lazy, 64) => {
            encode_rows::<O, COLUMNS, 1>(cpu, &folded, Pace::Lazy, rows, columns, words)
        }
        (Pace::Lazy, 128) => {
            encode_rows::<O, COLUMNS, 2>(cpu, &folded, Pace::Lazy, rows, columns, words)
        }
        (Pace::Lazy, _) => {
            encode_rows::<O, COLUMNS, 4>(cpu, &folded, Pace::Lazy, rows, columns, words)
        }
        (Pace::Eager, _) => encode_rows::<O, COLUMNS, 4>(
            cpu,
            &Folded::new(code, 256),
            Pace::Eager,
            rows,
            columns,
            words,
        ),
    };
    portable::encode(code, pace, &rows[..left], columns, words)
}

/// A word from each lane of a column, and which of them to store.
#[derive(Clone, Copy)]
struct Spill<O: Operations> {
    words: O::Vector,
    mask: u32,
}

/// Encodes rows from the last, for as long as their words are sure to fit. Returns how many are left.
#[inline(always)]
fn encode_rows<O: Operations, const COLUMNS: usize, const PARTS: usize>(
    cpu: O,
    code: &Folded,
    pace: Pace,
    mut rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordWriter,
) -> usize {
    let value_of = ByteTable::<O, PARTS>::new(cpu, &code.values);
    let length_of = ByteTable::<O, PARTS>::new(cpu, &code.lengths);
    let low_byte = cpu.splat_word(0xff);
    let mut lanes = each!(c < COLUMNS => Lanes::of(cpu, &columns[c]));
    let (room, mut free, upcoming) = (&mut *words.room, words.free, words.upcoming);
    while let [before @ .., row] = rows
        && free >= 2 * COLUMNS * WIDTH
    {
        upcoming.prefetch::<COLUMNS>(before.len());
        let row_room: &mut [Word] = &mut room[free - 2 * COLUMNS * WIDTH..free];
        let spills = each!(c < COLUMNS => {
            let bytes = cpu.load(&row[c]);
            let (values, lengths) = (value_of.get(cpu, bytes), length_of.get(cpu, bytes));
            let (high_values, high_lengths) =
                (cpu.shift_words_right::<8>(values), cpu.shift_words_right::<8>(lengths));
            let second = lanes[c].prepend(cpu, high_values, high_lengths);
            let first = lanes[c].prepend(cpu, cpu.and(values, low_byte), cpu.and(lengths, low_byte));
            // At the lazy pace, a lane that spills only once reads that word after the row, whichever
            // code caused the spill. For such a lane, both spills hold the same word.
            match pace {
                Pace::Lazy => [
                    Spill { mask: first.mask & second.mask, ..first },
                    Spill { mask: first.mask | second.mask, ..second },
                ],
                Pace::Eager => [first, second],
            }
        });
        let mut end = row_room.len();
        for c in (0..COLUMNS).rev() {
            end -= spills[c][1].store(cpu, &mut row_room[..end]);
        }
        if pace == Pace::Eager || spills[0][0].mask | spills[COLUMNS - 1][0].mask != 0 {
            for c in (0..COLUMNS).rev() {
                end -= spills[c][0].store(cpu, &mut row_room[..end]);
            }
        }
        (rows, free) = (before, free - (row_room.len() - end));
    }
    words.free = free;
    each!(c < COLUMNS => lanes[c].save(cpu, &mut columns[c]));
    rows.len()
}

impl<O: Operations> Lanes<O> {
    /// Puts a code in front of each lane's bits. A lane whose current word overflows spills its next.
    #[inline(always)]
    fn prepend(&mut self, cpu: O, values: O::Vector, lengths: O::Vector) -> Spill<O> {
        let Self { current, next, positions } = *self;
        let zero = cpu.splat_word(0);
        let mask = cpu.greater_words(lengths, positions);
        // Shifted right by the position, the code falls into the current word and the one before it.
        let filled = cpu.or(current, cpu.funnel_right(values, zero, positions));
        self.current = cpu.select_words(mask, cpu.funnel_right(zero, values, positions), filled);
        self.next = cpu.select_words(mask, filled, next);
        self.positions = cpu.and(cpu.sub_words(positions, lengths), cpu.splat_word(15));
        Spill { words: next, mask }
    }
}

impl<O: Operations> Spill<O> {
    /// Packs the words at the end of `room`, and returns how many there are.
    #[inline(always)]
    fn store(self, cpu: O, room: &mut [Word]) -> usize {
        let (count, room) =
            (self.mask.count_ones(), room.as_flattened_mut().last_chunk_mut().unwrap());
        cpu.store_words_at_end(cpu.compress_words(self.mask, self.words), count, room);
        count as usize
    }
}
