//! The vector decoder.
//!
//! A column's steps make one long chain, and a processor looks only so far ahead. So each step is
//! done for every column before the next one is. The longest wait is for a refill's shuffles, and it
//! is spent in turning the ranks of the row before into bytes.

use super::arch::{self, Lookup, SlotTables, Vectors};
use super::{Fields, GROUPS, Mask, Motion, Shuffles, align_stack, bytes_of_two, load_two};
use crate::base::cpu;
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::{Column, Forward, Row, WIDTH, WORD_BITS, Word};
use crate::engine::lanes::rows::Pace;

/// The most words that a row takes, or loads.
const REACH: usize = 4 * WIDTH;

static DEAL: Shuffles = Shuffles::new(Motion::Deal);

/// Decodes rows while their reach is within the words. Returns the rows done and the words taken.
/// Each of these is for codes of at most `16 * PARTS` ranks.
type Loop<R, const COLUMNS: usize> =
    unsafe fn(&SlotCode, &[Word], &mut [Column; COLUMNS], &mut [R]) -> (usize, usize);

/// Decodes rows unless the words run out, and says how many.
pub fn decode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut Forward,
) -> usize {
    let decode: Loop<_, COLUMNS> = match (pace, code.reachable_ranks.div_ceil(16)) {
        (Pace::Lazy, ..=2) => lazy::<COLUMNS, 2>,
        (Pace::Lazy, ..=4) => lazy::<COLUMNS, 4>,
        (Pace::Lazy, ..=6) => lazy::<COLUMNS, 6>,
        (Pace::Lazy, ..=8) => lazy::<COLUMNS, 8>,
        (Pace::Lazy, _) => lazy::<COLUMNS, 16>,
        (Pace::Eager, ..=8) => eager::<COLUMNS, 8>,
        (Pace::Eager, _) => eager::<COLUMNS, 16>,
    };
    run(decode, code, rows, columns, words)
}

/// Likewise for version 1, in which a row is one code from each lane.
pub fn decode_v1(
    code: &SlotCode,
    rows: &mut [[u8; 2 * WIDTH]],
    columns: &mut [Column; 2],
    words: &mut Forward,
) -> usize {
    let decode: Loop<_, 2> = if code.reachable_ranks <= 6 * 16 { v1::<6> } else { v1::<16> };
    run(decode, code, rows, columns, words)
}

fn run<R, const COLUMNS: usize>(
    decode: Loop<R, COLUMNS>,
    code: &SlotCode,
    rows: &mut [R],
    columns: &mut [Column; COLUMNS],
    words: &mut Forward,
) -> usize {
    let Some(rest) = words.words.get(words.taken..).filter(|_| arch::is_at_hand()) else {
        return 0;
    };
    // SAFETY: the processor has the features that each `Loop` enables.
    let mut decode = |words: &[Word], rows: &mut [R]| unsafe { decode(code, words, columns, rows) };
    let (done, taken) = decode(rest, rows);

    // The last few words are too near the end to load in place.
    let mut padded = [Word::default(); 2 * REACH];
    padded.iter_mut().zip(&rest[taken..]).for_each(|(copy, word)| *copy = *word);
    let (more, more_taken) = decode(&padded, &mut rows[done..]);
    words.taken += taken + more_taken;
    done + more
}

/// Passes one code in each lane. Gives their ranks, and the lanes that are then low.
macro_rules! one_code {
    ($columns:ident, $count:expr, $tables:expr) => {{
        let aheads = each!(c < $count => $columns[c].ahead($tables));
        let lengths = each!(c < $count => aheads[c].lengths($tables));
        let low = each!(c < $count => $columns[c].advance_to(aheads[c].ends(lengths[c])));
        (each!(c < $count => aheads[c].ranks(lengths[c], $tables)), low)
    }};
}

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
    let mut own = each!(c < COLUMNS => Vectors::new(Fields::of(&columns[c])));
    let (mut rest, mut done, mut before) = (words, 0, &mut [[0; 2 * WIDTH]; COLUMNS]);
    for row in rows {
        let Some(reach) = rest.first_chunk::<REACH>() else { break };
        let firsts = each!(c < COLUMNS => own[c].ahead(tables));
        let first_lengths = each!(c < COLUMNS => firsts[c].lengths(tables));
        let mut seconds = each!(c < COLUMNS => firsts[c].after(first_lengths[c], tables));
        let first_ranks = each!(c < COLUMNS => firsts[c].ranks(first_lengths[c], tables));
        let mut lengths = each!(c < COLUMNS => seconds[c].lengths(tables));
        let mut taken = 0;
        if arch::any_reaching(each!(c < COLUMNS => seconds[c].ends(lengths[c])), 2 * WORD_BITS) {
            cpu::rarely();
            lengths = each!(c < COLUMNS => {
                // Worked out afresh, so that the usual path need not keep it.
                let mut first = core::hint::black_box(own[c]).ahead(tables);
                let dry = arch::reaching(seconds[c].ends(lengths[c]), 2 * WORD_BITS);
                taken += refill(&mut own[c], dry, &reach[taken..]);
                // The other lanes get wrong bits here, but only after their codes.
                first.add_next_word(&own[c], tables);
                seconds[c] = first.after(first_lengths[c], tables);
                seconds[c].lengths(tables)
            });
        }
        let low = each!(c < COLUMNS => own[c].advance_to(seconds[c].ends(lengths[c])));
        each!(c < COLUMNS => to_bytes(&mut before[c], &byte_of));
        *row = each!(c < COLUMNS => {
            bytes_of_two(arch::zip(first_ranks[c], seconds[c].ranks(lengths[c], tables)))
        });
        each!(c < COLUMNS => taken += refill(&mut own[c], low[c], &reach[taken..]));
        (rest, done, before) = (&rest[taken..], done + 1, row);
    }
    before.iter_mut().for_each(|ranks| to_bytes(ranks, &byte_of));
    each!(c < COLUMNS => own[c].fields().save(&mut columns[c]));
    (done, words.len() - rest.len())
}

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
    let mut own = each!(c < COLUMNS => Vectors::new(Fields::of(&columns[c])));
    let (mut rest, mut done) = (words, 0);
    for row in rows {
        let Some(reach) = rest.first_chunk::<REACH>() else { break };
        let mut taken = 0;
        let bytes = each!(_code < 2 => {
            let (ranks, low) = one_code!(own, COLUMNS, tables);
            let bytes = each!(c < COLUMNS => byte_of.get(ranks[c]));
            each!(c < COLUMNS => taken += refill(&mut own[c], low[c], &reach[taken..]));
            bytes
        });
        *row = each!(c < COLUMNS => bytes_of_two(arch::zip(bytes[0][c], bytes[1][c])));
        (rest, done) = (&rest[taken..], done + 1);
    }
    each!(c < COLUMNS => own[c].fields().save(&mut columns[c]));
    (done, words.len() - rest.len())
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn v1<const PARTS: usize>(
    code: &SlotCode,
    words: &[Word],
    columns: &mut [Column; 2],
    rows: &mut [[u8; 2 * WIDTH]],
) -> (usize, usize) {
    align_stack();
    let (tables, byte_of) = (&SlotTables::new(code), Lookup::<PARTS>::new(&code.ranked));
    let mut own = each!(c < 2 => Vectors::new(Fields::of(&columns[c])));
    let (mut rest, mut done) = (words, 0);
    for row in rows {
        let Some(reach) = rest.first_chunk::<REACH>() else { break };
        let (ranks, low) = one_code!(own, 2, tables);
        *row = bytes_of_two(each!(c < 2 => arch::in_lane_order(byte_of.get(ranks[c]))));
        let mut taken = refill(&mut own[0], low[0], reach);
        taken += refill(&mut own[1], low[1], &reach[taken..]);
        (rest, done) = (&rest[taken..], done + 1);
    }
    each!(c < 2 => own[c].fields().save(&mut columns[c]));
    (done, words.len() - rest.len())
}

/// Deals a word to each lane in `mask`, and returns how many. `words` has one for every lane.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn refill(column: &mut Vectors, mask: Mask, words: &[Word]) -> usize {
    let (words, mut taken) = (&words[..WIDTH], 0);
    column.refill(each!(group < GROUPS => {
        let (shuffle, count) = DEAL.get(mask, group);
        let source = words[taken..].as_flattened().first_chunk().unwrap();
        taken += count;
        (source, shuffle)
    }));
    taken
}

#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn to_bytes<const PARTS: usize>(ranks: &mut [u8; 2 * WIDTH], byte_of: &Lookup<PARTS>) {
    let [low, high] = load_two(ranks);
    *ranks = bytes_of_two([byte_of.get(low), byte_of.get(high)]);
}
