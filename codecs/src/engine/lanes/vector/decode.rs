//! The vector decoder.
//!
//! A lane holds two words, and its *position* is how many of their 32 bits are used up. `each!(c < N
//! => x)` makes an array of `x` for each column `c`.
//!
//! One row of one column at the lazy pace, showing three of its 32 lanes. In this example the codes
//! include a = 1, b = 011 and c = 010.
//!
//! ```text
//!                       lane 0       lane 1       lane 2
//!   position            3            14           9
//!   next bits           1 011 ...    010 1 ...    011 011 ...   `ahead`: shift by the position
//!   first length        1            3            3             `lengths`: look up the slot
//!   second length       3            1            3             `after`: shift again, look up
//!   end of both codes   7            18           15            `ends`
//!   low?                no           yes          no            `advance_to`: is the end >= 16?
//!   new position        7            2            15            lane 1 takes a word: `refill`
//!   output              a b          c a          b b           `ranks`, `zip`, `to_bytes`
//! ```
//!
//! At the start of every row, in both loops:
//!
//! - every position is under 16, so every lane holds at least 17 bits, which covers its first code;
//! - `rest` is the words not yet taken, and `done` is the number of rows decoded;
//! - `loadable` is the first `MOST_WORDS_PER_ROW` of `rest`. No load in the row goes past it.
//!
//! Each step depends on the one before, so a single column would leave the processor waiting. The
//! loops therefore do each step for both columns before they start the next step.

use super::arch::{self, ColumnState, Lookup, SlotTables};
use super::{Cpu, Direction, Fields, GROUPS, Mask, Shuffles, align_stack, bytes_of_two, load_two};
use crate::base::cpu;
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::{Column, Row, WIDTH, WORD_BITS, Word, WordReader};
use crate::engine::lanes::pace::Pace;
use crate::engine::lanes::portable;

/// Two columns refill at most twice each in a row, and a refill loads at most a word for each lane.
const MOST_WORDS_PER_ROW: usize = 4 * WIDTH;

static EXPAND: Shuffles = Shuffles::new(Direction::Expand);

/// Decodes rows for as long as `MOST_WORDS_PER_ROW` words are left. Returns the number of rows
/// decoded and of words taken.
type Loop<const COLUMNS: usize> =
    unsafe fn(&SlotCode, &[Word], &mut [Column; COLUMNS], &mut [Row<COLUMNS>]) -> (usize, usize);

pub fn decode<const COLUMNS: usize>(
    _: Cpu,
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordReader,
) {
    // Turning ranks into bytes takes a shuffle for every 16 ranks, so small alphabets get loops with
    // fewer `PARTS` of 16 ranks in that table. That is 1.3 to 1.45 times as fast as always using 16.
    let decode: Loop<COLUMNS> = match (pace, code.reachable_ranks.div_ceil(16)) {
        (Pace::Lazy, ..=2) => lazy::<COLUMNS, 2>,
        (Pace::Lazy, ..=4) => lazy::<COLUMNS, 4>,
        (Pace::Lazy, ..=6) => lazy::<COLUMNS, 6>,
        (Pace::Lazy, ..=8) => lazy::<COLUMNS, 8>,
        (Pace::Lazy, _) => lazy::<COLUMNS, 16>,
        (Pace::Eager, ..=8) => eager::<COLUMNS, 8>,
        (Pace::Eager, _) => eager::<COLUMNS, 16>,
    };
    let rest = words.words.get(words.taken..).unwrap_or_default();
    // SAFETY: the `Cpu` token proves the features that each `Loop` enables.
    let (done, taken) = unsafe { decode(code, rest, columns, rows) };

    // The last words are too near the end of the input for whole loads, so use a padded copy.
    let mut padded = [Word::default(); 2 * MOST_WORDS_PER_ROW];
    padded.iter_mut().zip(&rest[taken..]).for_each(|(copy, word)| *copy = *word);
    // SAFETY: as above.
    let (more, more_taken) = unsafe { decode(code, &padded, columns, &mut rows[done..]) };
    words.taken += taken + more_taken;

    // Rows are left only if the payload is damaged and its words have run out.
    portable::decode(code, pace, &mut rows[done + more..], columns, words);
}

/// Decodes both codes of a row from the bits that the lanes already hold, and refills once. If some
/// lane runs dry, a slow path refills that lane and works out the second codes again.
///
/// A row is first stored as ranks. It is turned into bytes during the next row, which gives the
/// processor something to do while it waits for the refill's shuffles to load. That gains 2% to 3%.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn lazy<const COLUMNS: usize, const PARTS: usize>(
    code: &SlotCode,
    words: &[Word],
    columns: &mut [Column; COLUMNS],
    rows: &mut [Row<COLUMNS>],
) -> (usize, usize) {
    align_stack();
    let (tables, byte_of) = (&SlotTables::new(code), Lookup::<PARTS>::new(&code.ranked));
    let mut state = each!(c < COLUMNS => ColumnState::new(Fields::of(&columns[c])));
    // The first row has no previous row, so it converts a dummy.
    let (mut rest, mut done, mut previous_row) = (words, 0, &mut [[0; 2 * WIDTH]; COLUMNS]);
    for row in rows {
        let Some(loadable) = rest.first_chunk::<MOST_WORDS_PER_ROW>() else { break };
        // Decode both codes as if no lane will run dry. `lengths` is for the second codes.
        let firsts = each!(c < COLUMNS => state[c].ahead(tables));
        let first_lengths = each!(c < COLUMNS => firsts[c].lengths(tables));
        let mut seconds = each!(c < COLUMNS => firsts[c].after(first_lengths[c], tables));
        let first_ranks = each!(c < COLUMNS => firsts[c].ranks(first_lengths[c], tables));
        let mut lengths = each!(c < COLUMNS => seconds[c].lengths(tables));
        let mut taken = 0;
        if arch::any_reaching(each!(c < COLUMNS => seconds[c].ends(lengths[c])), 2 * WORD_BITS) {
            cpu::rarely();
            lengths = each!(c < COLUMNS => {
                let mut first = firsts[c];
                let dry = arch::reaching(seconds[c].ends(lengths[c]), 2 * WORD_BITS);
                taken += refill(&mut state[c], dry, &loadable[taken..]);
                // Lanes that were not dry get wrong bits here, but only after their second code.
                first.add_next_word(&state[c], tables);
                seconds[c] = first.after(first_lengths[c], tables);
                seconds[c].lengths(tables)
            });
        }
        // Move past both codes, store the row, and refill the lanes that are low.
        let low = each!(c < COLUMNS => state[c].advance_to(seconds[c].ends(lengths[c])));
        each!(c < COLUMNS => to_bytes(&mut previous_row[c], &byte_of));
        *row = each!(c < COLUMNS => {
            bytes_of_two(arch::zip(first_ranks[c], seconds[c].ranks(lengths[c], tables)))
        });
        each!(c < COLUMNS => taken += refill(&mut state[c], low[c], &loadable[taken..]));
        (rest, done, previous_row) = (&rest[taken..], done + 1, row);
    }
    previous_row.iter_mut().for_each(|ranks| to_bytes(ranks, &byte_of));
    each!(c < COLUMNS => state[c].fields().save(&mut columns[c]));
    (done, words.len() - rest.len())
}

/// Decodes one code from every lane and refills, twice a row.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn eager<const COLUMNS: usize, const PARTS: usize>(
    code: &SlotCode,
    words: &[Word],
    columns: &mut [Column; COLUMNS],
    rows: &mut [Row<COLUMNS>],
) -> (usize, usize) {
    align_stack();
    let (tables, byte_of) = (&SlotTables::new(code), Lookup::<PARTS>::new(&code.ranked));
    let mut state = each!(c < COLUMNS => ColumnState::new(Fields::of(&columns[c])));
    let (mut rest, mut done) = (words, 0);
    for row in rows {
        let Some(loadable) = rest.first_chunk::<MOST_WORDS_PER_ROW>() else { break };
        let mut taken = 0;
        let bytes = each!(_code < 2 => {
            let codes = each!(c < COLUMNS => state[c].ahead(tables));
            let lengths = each!(c < COLUMNS => codes[c].lengths(tables));
            let low = each!(c < COLUMNS => state[c].advance_to(codes[c].ends(lengths[c])));
            let ranks = each!(c < COLUMNS => codes[c].ranks(lengths[c], tables));
            let bytes = each!(c < COLUMNS => byte_of.get(ranks[c]));
            each!(c < COLUMNS => taken += refill(&mut state[c], low[c], &loadable[taken..]));
            bytes
        });
        *row = each!(c < COLUMNS => bytes_of_two(arch::zip(bytes[0][c], bytes[1][c])));
        (rest, done) = (&rest[taken..], done + 1);
    }
    each!(c < COLUMNS => state[c].fields().save(&mut columns[c]));
    (done, words.len() - rest.len())
}

/// Gives the next word to each lane in `mask`, and returns how many were taken. `words` must have
/// at least one for every lane.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn refill(column: &mut ColumnState, mask: Mask, words: &[Word]) -> usize {
    let (words, mut taken) = (&words[..WIDTH], 0);
    column.refill(each!(group < GROUPS => {
        let (shuffle, count) = EXPAND.get(mask, group);
        let source = words[taken..].as_flattened().first_chunk().unwrap();
        taken += count;
        (source, shuffle)
    }));
    taken
}

/// Replaces each rank by its byte.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn to_bytes<const PARTS: usize>(ranks: &mut [u8; 2 * WIDTH], byte_of: &Lookup<PARTS>) {
    let [low, high] = load_two(ranks);
    *ranks = bytes_of_two([byte_of.get(low), byte_of.get(high)]);
}
