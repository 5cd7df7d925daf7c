//! The AVX-512 decoder. `vector/decode.rs` has a picture of one row, which holds here too.
//!
//! A row's speed is set by the chain from one refill to the next, so each step is done for both
//! columns before the next one.
//!
//! At the start of every row:
//!
//! - every position is under 16, so every lane holds at least 17 bits, which covers its first code;
//! - `rest` is the words not yet taken, and `done` is the number of rows decoded;
//! - `loadable` is the first `MOST_WORDS_PER_ROW` of `rest`. No load in the row goes past it.

use core::array::from_fn;

use super::Lanes;
use super::codes::{CodeTables, Codes};
use crate::base::avx512::{ByteTable, Operations};
use crate::base::cpu::{prefetch, rarely};
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::{Column, Row, WIDTH, WORD_BITS, Word, WordReader};
use crate::engine::lanes::pace::Pace;
use crate::engine::lanes::{Upcoming, portable};

/// Two columns refill at most twice each in a row, and a refill loads a word for each lane.
const MOST_WORDS_PER_ROW: usize = 4 * WIDTH;

#[inline(always)]
pub fn decode<O: Operations, const COLUMNS: usize>(
    cpu: O,
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordReader,
) {
    let mut lanes = each!(c < COLUMNS => Lanes::of(cpu, &columns[c]));
    let decoder = Decoder::new(cpu, code, words.upcoming);
    let (mut rest, mut done) = (words.words.get(words.taken..).unwrap_or_default(), 0);
    let mut padded = [Word::default(); 2 * MOST_WORDS_PER_ROW];
    let mut padded = Some(&mut padded);
    loop {
        let (rows, lanes) = (&mut rows[done..], &mut lanes);
        let (decoded, taken) = match (pace, code.reachable_ranks) {
            (Pace::Lazy, ..=64) => {
                decoder.decode_rows::<COLUMNS, 1>(Pace::Lazy, code, rest, lanes, rows)
            }
            (Pace::Lazy, ..=128) => {
                decoder.decode_rows::<COLUMNS, 2>(Pace::Lazy, code, rest, lanes, rows)
            }
            (Pace::Lazy, _) => {
                decoder.decode_rows::<COLUMNS, 4>(Pace::Lazy, code, rest, lanes, rows)
            }
            (Pace::Eager, _) => {
                decoder.decode_rows::<COLUMNS, 4>(Pace::Eager, code, rest, lanes, rows)
            }
        };
        (done, words.taken) = (done + decoded, words.taken + taken);
        // The last words are too near the end of the input for whole loads, so use a padded copy.
        let Some(padded) = padded.take() else { break };
        let last = &rest[taken..rest.len().min(taken + MOST_WORDS_PER_ROW)];
        padded[..last.len()].copy_from_slice(last);
        rest = padded;
    }
    each!(c < COLUMNS => lanes[c].save(cpu, &mut columns[c]));
    // Rows are left only if the payload is damaged and its words have run out.
    portable::decode(code, pace, &mut rows[done..], columns, words);
}

struct Decoder<O: Operations> {
    cpu: O,
    tables: CodeTables<O>,
    /// Indexed by position: the slots below this one have a code that ends at bit 16 or later.
    slots_reaching_next_word: O::Vector,
    upcoming: Upcoming,
}

impl<O: Operations> Decoder<O> {
    #[inline(always)]
    fn new(cpu: O, code: &SlotCode, upcoming: Upcoming) -> Self {
        let tables = CodeTables::new(cpu, code);
        // Longer codes have lower slots, so the slots that reach any length are the first few.
        let reaching = each!(position < 16 => {
            let needed = cpu.splat_word((WORD_BITS - position as u32) as u16 * 0x0101);
            cpu.equal_bytes(cpu.min_bytes(tables.lengths, needed), needed).count_ones() as u8
        });
        let slots_reaching_next_word = cpu.load(&from_fn(|i| reaching[i % 16]));
        Self { cpu, tables, slots_reaching_next_word, upcoming }
    }

    #[inline(always)]
    fn next_codes(&self, lanes: &Lanes<O>) -> Codes<O> {
        self.tables.codes(self.cpu.funnel_left(lanes.current, lanes.next, lanes.positions))
    }

    /// The lanes whose code, which starts at `starts`, ends at bit 16 or later. Comparing slots gives
    /// that without waiting for the look-up of the lengths, which gains 3%. `starts` must be under 16.
    #[inline(always)]
    fn low_lanes(&self, codes: Codes<O>, starts: O::Vector) -> u32 {
        self.cpu
            .greater_words(self.cpu.look_up_16(self.slots_reaching_next_word, starts), codes.slots)
    }

    /// Gives the next words to the lanes in `mask`, and returns how many were taken.
    #[inline(always)]
    fn refill(&self, lanes: &mut Lanes<O>, mask: u32, words: &[Word]) -> usize {
        let cpu = self.cpu;
        let words = cpu.opaque(cpu.load(words.as_flattened().first_chunk().unwrap()));
        lanes.current = cpu.select_words(mask, lanes.next, lanes.current);
        lanes.next = cpu.expand_words(lanes.next, mask, words);
        mask.count_ones() as usize
    }

    /// Decodes rows for as long as `MOST_WORDS_PER_ROW` words are left. Returns the number of rows
    /// decoded and of words taken.
    #[inline(always)]
    fn decode_rows<const COLUMNS: usize, const PARTS: usize>(
        &self,
        pace: Pace,
        code: &SlotCode,
        words: &[Word],
        saved_lanes: &mut [Lanes<O>; COLUMNS],
        rows: &mut [Row<COLUMNS>],
    ) -> (usize, usize) {
        let cpu = self.cpu;
        let byte_of = ByteTable::<O, PARTS>::new(cpu, &code.ranked);
        let (last_position, two_words) = (cpu.splat_word(15), cpu.splat_word(32));
        let (mut lanes, mut rest, mut done) = (*saved_lanes, words, 0);
        for row in rows {
            let Some(loadable) = rest.first_chunk::<MOST_WORDS_PER_ROW>() else { break };
            // Gains 2% on data that is not in the cache.
            prefetch(loadable.as_ptr(), 512);
            each!(c < COLUMNS => prefetch(row.as_ptr(), 16 + c));
            self.upcoming.prefetch::<COLUMNS>(done);
            let mut taken = 0;
            let firsts = each!(c < COLUMNS => self.next_codes(&lanes[c]));
            let mut starts =
                each!(c < COLUMNS => cpu.add_bytes(lanes[c].positions, firsts[c].lengths));
            let mut seconds = each!(c < COLUMNS => match pace {
                Pace::Lazy => {
                    let Lanes { current, next, positions } = lanes[c];
                    // The bits after the next word are junk. If the second code needs them, its length
                    // may be wrong, but is too long in any case, and the lane is found to be dry.
                    let after = cpu.funnel_left(next, current, positions);
                    self.tables.codes(cpu.funnel_left(firsts[c].bits, after, firsts[c].lengths))
                }
                Pace::Eager => {
                    let low = self.low_lanes(firsts[c], lanes[c].positions);
                    taken += self.refill(&mut lanes[c], low, &loadable[taken..]);
                    starts[c] = cpu.and(starts[c], last_position);
                    self.tables.codes(cpu.funnel_left(lanes[c].current, lanes[c].next, starts[c]))
                }
            });
            let mut ends = each!(c < COLUMNS => cpu.add_bytes(starts[c], seconds[c].lengths));
            if pace == Pace::Lazy
                && cpu.test_words(cpu.or(ends[0], ends[COLUMNS - 1]), two_words) != 0
            {
                // Some lane ran dry. Refill it, and decode the second codes again.
                rarely();
                each!(c < COLUMNS => {
                    let dry = cpu.test_words(ends[c], two_words);
                    taken += self.refill(&mut lanes[c], dry, &loadable[taken..]);
                    starts[c] = cpu.select_words(dry, cpu.and(starts[c], last_position), starts[c]);
                    let bits = cpu.funnel_left(lanes[c].current, lanes[c].next, starts[c]);
                    seconds[c] = self.tables.codes(cpu.select_words(dry, bits, seconds[c].bits));
                    ends[c] = cpu.add_bytes(starts[c], seconds[c].lengths);
                });
            }
            each!(c < COLUMNS => {
                let start = if pace == Pace::Lazy { cpu.min_bytes(starts[c], last_position) } else { starts[c] };
                taken += self.refill(&mut lanes[c], self.low_lanes(seconds[c], start), &loadable[taken..]);
                lanes[c].positions = cpu.and(ends[c], last_position);
            });
            *row = each!(c < COLUMNS => cpu.bytes(byte_of.get(cpu, self.tables.ranks(firsts[c], seconds[c]))));
            (rest, done) = (&rest[taken..], done + 1);
        }
        *saved_lanes = lanes;
        (done, words.len() - rest.len())
    }
}
