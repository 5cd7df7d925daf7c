//! The block's hot loops in plain Rust, one lane at a time. `rows` documents the three functions.
//!
//! They do all the work on processors without AVX2 or NEON, and otherwise the rows that the vector
//! loops leave over.

use super::code::SlotCode;
use super::lane::{Column, Lane, Row, WIDTH, WORD_BITS, WordReader, WordWriter};
use super::pace::Pace;
use crate::base::cpu;

pub fn encode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordWriter,
) -> Option<()> {
    // The loop is compiled once for each pace, so that it does not test the pace for every lane.
    match pace {
        Pace::Lazy => encode_rows(code, Pace::Lazy, rows, columns, words),
        Pace::Eager => encode_rows(code, Pace::Eager, rows, columns, words),
    }
}

pub fn decode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordReader,
) {
    match pace {
        Pace::Lazy => decode_rows(code, Pace::Lazy, rows, columns, words),
        Pace::Eager => decode_rows(code, Pace::Eager, rows, columns, words),
    }
}

pub fn mark_present(input: &[u8], present: &mut [bool; 256]) {
    input.iter().for_each(|&byte| present[usize::from(byte)] = true);
}

#[inline(always)]
fn decode_rows<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordReader,
) {
    // A copy, which the compiler can keep in registers.
    let (lanes, mut local_words) = (columns.as_flattened_mut(), words.clone());
    for row in rows {
        for (bytes, lane) in row.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(&mut *lanes) {
            let mut bits = lane.peek();
            let (first, length) = code.first_in(bits);
            (lane.position, bits) = (lane.position + length, bits << length);
            if pace == Pace::Eager {
                lane.refill(&mut local_words);
                bits = lane.peek();
            }
            // If the lane is too short for the second code, the zeros after its bits may give a wrong
            // length. That length is then too long for the lane as well, so the test below still works.
            let (mut second, mut length) = code.first_in(bits);
            if pace == Pace::Lazy && lane.position + length >= 2 * WORD_BITS {
                cpu::rarely();
                lane.refill(&mut local_words);
                (second, length) = code.first_in(lane.peek());
            }
            lane.position += length;
            *bytes = [first, second];
        }
        lanes.iter_mut().for_each(|lane| lane.refill(&mut local_words));
    }
    words.taken = local_words.taken;
}

#[inline(always)]
fn encode_rows<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordWriter,
) -> Option<()> {
    // A copy, which the compiler can keep in registers.
    let (lanes, mut local_words) =
        (columns.as_flattened_mut(), WordWriter { room: words.room, ..*words });
    // A decoder reads a row's early words (those between the two codes) before the words that follow
    // the row. We write backwards, so the early ones wait here until the others are written.
    let mut early = [0; 2 * WIDTH];
    for row in rows.iter().rev() {
        let mut early_count = 0;
        for (&[first, second], lane) in
            row.as_flattened().as_chunks().0.iter().zip(&mut *lanes).rev()
        {
            let ((first, first_length), (second, second_length)) =
                (code.of(first), code.of(second));
            let (codes, length) = (
                u64::from(first) << second_length | u64::from(second),
                first_length + second_length,
            );
            // Put both codes in front of the lane's bits. A lane holds at most two words, so the
            // lowest 0, 1 or 2 words spill out of it and are written.
            let four_words = codes << (2 * WORD_BITS - lane.position) | u64::from(lane.pair);
            let spilled = (length + WORD_BITS - 1 - lane.position) / WORD_BITS;
            // Whether a decoder reads the lowest word after the row, and not between the codes.
            let after_row = match pace {
                Pace::Lazy => spilled > 0,
                Pace::Eager => second_length > lane.position,
            };
            local_words.prepend_if(after_row, four_words as u16)?;
            let is_early = spilled > u32::from(after_row);
            // At the eager pace `is_early` is unpredictable, so store the word without a branch.
            if is_early || pace == Pace::Eager {
                early[early_count % early.len()] =
                    (four_words >> (WORD_BITS * u32::from(after_row))) as u16;
                early_count += usize::from(is_early);
            }
            let pair = (four_words >> (WORD_BITS * spilled)) as u32;
            *lane = Lane { pair, position: lane.position.wrapping_sub(length) % WORD_BITS };
        }
        early[..early_count].iter().try_for_each(|&word| local_words.prepend_if(true, word))?;
    }
    words.free = local_words.free;
    Some(())
}
