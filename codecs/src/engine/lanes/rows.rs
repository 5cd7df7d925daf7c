//! Coding rows: with vectors as far as they go, and the rest a lane at a time.
//!
//! A row is two codes from each lane. After it, the lanes that are *low* take a word. Between the two
//! codes some take one *early*, as the block's [`Pace`] says.

use super::code::SlotCode;
use super::lane::{Backward, Column, Forward, Lane, Row, WIDTH, WORD_BITS};
use super::vector;
use crate::base::cpu;

/// Which lanes take a word between the two codes of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Those that the second code would leave *dry*, with no bits. If that is rare, most rows need
    /// just one refill.
    Lazy,
    /// All that are low.
    Eager,
}

impl Pace {
    /// Lazy, unless a sample shows that a lane would run dry in about a third of the rows.
    pub fn fastest<const COLUMNS: usize>(code: &SlotCode, rows: &[Row<COLUMNS>]) -> Self {
        const SAMPLES: usize = 256;
        let pairs = rows.as_flattened().as_flattened().as_chunks::<2>().0;
        // Each bit of two codes beyond a word's makes a lane run dry at one position in sixteen.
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

/// The order of the words is known only once the later ones are, so this runs from the last row.
/// Fails if `words` is full.
pub fn encode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut Backward,
) -> Option<()> {
    let left = vector::encode(code, pace, rows, columns, words);
    cpu::tuned(
        #[inline(always)]
        || match pace {
            // Each is compiled with its pace as a constant.
            Pace::Lazy => encode_portably(code, Pace::Lazy, &rows[..left], columns, words),
            Pace::Eager => encode_portably(code, Pace::Eager, &rows[..left], columns, words),
        },
    )
}

pub fn decode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut Forward,
) {
    let done = vector::decode(code, pace, rows, columns, words);
    cpu::tuned(
        #[inline(always)]
        || match pace {
            Pace::Lazy => decode_portably(code, Pace::Lazy, &mut rows[done..], columns, words),
            Pace::Eager => decode_portably(code, Pace::Eager, &mut rows[done..], columns, words),
        },
    );
}

#[inline(always)]
fn decode_portably<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut Forward,
) {
    // A copy, which the compiler can keep in registers.
    let (lanes, mut own_words) = (columns.as_flattened_mut(), words.clone());
    for row in rows {
        for (bytes, lane) in row.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(&mut *lanes) {
            let mut bits = lane.peek();
            let (first, length) = code.first_in(bits);
            (lane.position, bits) = (lane.position + length, bits << length);
            if pace == Pace::Eager {
                lane.refill(&mut own_words);
                bits = lane.peek();
            }
            // The zeros after a lane's bits may pass for the wrong code, but never for one that fits.
            let (mut second, mut length) = code.first_in(bits);
            if pace == Pace::Lazy && lane.position + length >= 2 * WORD_BITS {
                cpu::rarely();
                lane.refill(&mut own_words);
                (second, length) = code.first_in(lane.peek());
            }
            lane.position += length;
            *bytes = [first, second];
        }
        lanes.iter_mut().for_each(|lane| lane.refill(&mut own_words));
    }
    words.taken = own_words.taken;
}

#[inline(always)]
fn encode_portably<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut Backward,
) -> Option<()> {
    // A copy, which the compiler can keep in registers.
    let (lanes, mut own_words) =
        (columns.as_flattened_mut(), Backward { room: words.room, ..*words });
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
            let four_words = codes << (2 * WORD_BITS - lane.position) | u64::from(lane.pair);
            let spilled = (length + WORD_BITS - 1 - lane.position) / WORD_BITS;
            let after_row = match pace {
                Pace::Lazy => spilled > 0,
                Pace::Eager => second_length > lane.position,
            };
            own_words.prepend_if(after_row, four_words as u16)?;
            let is_early = spilled > u32::from(after_row);
            // At the eager pace, a branch could not be predicted.
            if is_early || pace == Pace::Eager {
                early[early_count % early.len()] =
                    (four_words >> (WORD_BITS * u32::from(after_row))) as u16;
                early_count += usize::from(is_early);
            }
            let pair = (four_words >> (WORD_BITS * spilled)) as u32;
            *lane = Lane { pair, position: lane.position.wrapping_sub(length) % WORD_BITS };
        }
        early[..early_count].iter().try_for_each(|&word| own_words.prepend_if(true, word))?;
    }
    words.free = own_words.free;
    Some(())
}
