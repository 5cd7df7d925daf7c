//! The unsafe loops stay inside their slices, and awkward input causes only a bounded amount of work.

use std::cell::Cell;

use super::split::{self, SLACK};
use super::tests::noise;
use super::*;
use crate::base::cpu;
use crate::base::guarded::{Guarded, Side};
use crate::{Effort, MaxBits};

fn z(bits: u8) -> Dialect {
    MaxBits::new(bits).unwrap().dialect()
}

fn expander(dialect: &Dialect) -> Expander {
    let mut expander = Expander::default();
    expander.begin(dialect);
    expander
}

/// Codes whose strings are runs of `x`, of every length from 1 to `longest`.
fn growing_runs(dialect: &Dialect, longest: u16) -> Vec<u16> {
    (1..=longest).map(|len| run_code(dialect, len)).collect()
}

/// The code for a run of `len` bytes, after [`growing_runs`].
fn run_code(dialect: &Dialect, len: u16) -> u16 {
    if len == 1 { b'x'.into() } else { dialect.first_entry() as u16 + len - 2 }
}

/// Expands `start` and then `codes` into guarded slices, of every length that cuts `codes` short
/// and a few more. The textbook decoder says what they should hold.
fn expand_to_every_length(dialect: &Dialect, start: &[u16], codes: &[u16]) {
    let (first_entry, table_size) = (dialect.first_entry() as u32, dialect.capacity() as u32);
    let numbering = textbook::Numbering { first_code: 0, first_entry, table_size };
    let mut textbook = textbook::Decoder::new(&Vec::from_iter(0..=255), numbering);
    let [before, after] = [start, codes].map(|codes| {
        let mut plain = Vec::new();
        for &code in codes {
            match dialect.is_clear(code) {
                true => textbook.clear(),
                false => plain.extend(textbook.push(code.into()).unwrap().string),
            }
        }
        plain
    });
    let (codes, plain) = ([start, codes].concat(), [&before[..], &after].concat());
    for (len, side) in (before.len()..plain.len() + 70).zip(Side::BOTH.into_iter().cycle()) {
        let (codes, mut output) = (Guarded::new(&codes, side), Guarded::new(&vec![0; len], side));
        let (_, halt) = expander(dialect).expand(&codes, &mut output);
        assert_eq!(halt, (len < plain.len()).then_some(Halt::NoRoom));
        assert!(output.iter().zip(&plain).all(|(found, expected)| found == expected), "{len}");
    }
}

#[test]
fn expanding_never_leaves_the_output_whatever_its_length() {
    // A growing table and a full one.
    for (dialect, literals) in [(z(12), 0), (z(9), 300)] {
        let mut start = growing_runs(&dialect, 50);
        start.extend(noise(literals).into_iter().map(u16::from));
        // Strings of just under, at and over a whole number of strides, at each place among four.
        let lengths =
            [16, 16, 16, 16, 16, 17, 16, 16, 16, 15, 33, 16, 16, 16, 1, 32, 16, 16, 49, 16];
        let codes = lengths.map(|len| run_code(&dialect, len));
        for skipped in 0..4 {
            expand_to_every_length(&dialect, &start, &codes[skipped..]);
        }
    }
}

#[test]
fn clears_and_entries_that_name_themselves_never_leave_the_output() {
    for dialect in [z(12), Dialect::TWELVE_BIT] {
        let table =
            |longest| [growing_runs(&dialect, longest), vec![dialect.clear_code()]].concat();
        let codes = [table(35), table(0), table(1), table(18), vec![0, 255]].concat();
        expand_to_every_length(&dialect, &[], &codes);
    }
}

#[test]
fn the_first_undefined_code_stops_the_fast_loop() {
    let dialect = z(9);
    for count in 0..300 {
        let undefined = (dialect.first_entry() + count).min(dialect.capacity()) as u16;
        for code in [undefined, undefined + 1, u16::MAX] {
            let codes = [vec![7; count], vec![code; 5]].concat();
            let outcome = expander(&dialect).expand(&codes, &mut [0; 1000]);
            assert_eq!(outcome, (count, Some(Halt::Undefined(code))));
        }
    }
}

#[test]
fn unpacking_needs_no_more_than_its_slack() {
    let widths = [Order::LsbFirst, Order::MsbFirst].map(|order| (3..=16).map(move |w| (order, w)));
    for (order, width) in widths.into_iter().flatten() {
        // With no control codes, every code is unpacked.
        let dialect = Dialect { order, controls: Controls::None, ..Dialect::TWELVE_BIT };
        for count in 1..=34usize {
            let start = if width == 16 { 8 } else { count % 11 };
            let bytes = noise((start + count * width).div_ceil(8) + SLACK);
            let bit = |index: usize| match order {
                Order::LsbFirst => u16::from(bytes[index / 8] >> (index % 8) & 1),
                Order::MsbFirst => u16::from(bytes[index / 8] >> (7 - index % 8) & 1),
            };
            let place = |index| if order == Order::LsbFirst { index } else { width - 1 - index };
            let code = |n| (0..width).map(|i| bit(start + n * width + i) << place(i)).sum::<u16>();
            let check = |side| {
                let bytes = Guarded::new(&bytes, side);
                let mut codes = Guarded::new(&vec![0; count + SLACK], side);
                let read =
                    split::into_codes(&dialect, &bytes, start, width as u32, count, &mut codes);
                assert_eq!(codes[..read], Vec::from_iter((0..count).map(code)));
            };
            Side::BOTH.into_iter().for_each(check);
            cpu::portable(|| check(Side::End));
        }
    }
}

#[test]
fn a_window_makes_large_pieces_in_bounded_memory_however_long_its_strings() {
    const WANTED: usize = 64 << 10;
    let dialect = z(16);
    // The text of the first is just under the window's limit, and that of the second far over it.
    for longest in [2870, 6000] {
        let mut codes = growing_runs(&dialect, longest);
        codes.resize(dialect.codes_to_fill(), 0);
        codes.extend([run_code(&dialect, longest); 2000]);
        let (mut window, mut rest) = (Window::new(dialect), &codes[..]);
        let (mut pieces, mut total) = (0, 0);
        while !rest.is_empty() {
            window.renew(WANTED);
            rest = &rest[window.expand(rest).0..];
            (pieces, total) = (pieces + 1, total + window.fresh().len());
        }
        assert!(total > 9 << 20 && pieces < total / (WANTED / 2), "{pieces} for {total}");
        assert!(window.memory() < 5 << 20, "{}", window.memory());
    }
}

thread_local! {
    /// The bytes that the planner has parsed on this thread, and that looking ahead has looked up.
    pub static PLANNED: Cell<usize> = const { Cell::new(0) };
    pub static LOOKED_AHEAD: Cell<usize> = const { Cell::new(0) };
}

#[test]
fn the_best_effort_reads_each_byte_a_bounded_number_of_times() {
    const LEN: usize = 4 * frozen::SLAB;
    // On zeros many candidates tie and matches are long. On noise no table is much the best.
    let inputs = [vec![0; LEN], noise(LEN), noise(33).repeat(LEN / 33)];
    for dialect in [Dialect::TWELVE_BIT, Dialect::TWELVE_BIT.deferring_clears(u64::MAX), z(9)] {
        for input in &inputs {
            let mut compressor = Compressor::new(dialect, Effort::Best);
            compressor.push(&input[1..], &mut Vec::new());
            compressor.finish(&mut Vec::new());
            let [planned, looked_ahead] = [PLANNED.take(), LOOKED_AHEAD.take()];
            assert!((LEN..60 * LEN).contains(&planned), "{}", planned / LEN);
            assert!((1..30 * LEN).contains(&looked_ahead), "{}", looked_ahead / LEN);
        }
    }
}
