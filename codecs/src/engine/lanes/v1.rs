//! The body of a version 1 payload, which is still read but no longer written.
//!
//! Lanes get one byte at a time, and refill after each. A lane starts with padding: zeros, and then a
//! one. Its spare bits hold two of the block's last bytes, as they are.

use core::array::from_fn;

use super::code::SlotCode;
use super::lane::{Forward, Lane, WORD_BITS, Word};
use super::{Malformed, vector};
use crate::base::cpu;

/// Fills `output`.
pub fn decode<const LANES: usize>(
    code: &SlotCode,
    body: &[u8],
    output: &mut [u8],
) -> Result<(), Malformed> {
    let (all_words, []) = body.as_chunks() else { return Err(Malformed) };
    let coded_len = output.len().checked_sub(size_of::<Word>() * LANES).ok_or(Malformed)?;
    let (coded, plain) = output.split_at_mut(coded_len);
    let mut words = Forward::new(all_words);
    let mut lanes: [Lane; LANES] =
        from_fn(|_| Lane { pair: words.take() << WORD_BITS | words.take(), position: 0 });
    for lane in &mut lanes {
        match lane.pair.leading_zeros() {
            zeros @ ..WORD_BITS => lane.position = zeros + 1,
            _ => return Err(Malformed),
        }
        lane.refill(&mut words);
    }
    let done = match (&mut *lanes.as_chunks_mut().0).try_into() {
        Ok(columns) => {
            LANES * vector::decode_v1(code, coded.as_chunks_mut().0, columns, &mut words)
        }
        Err(_) => 0,
    };
    let (lanes, words) = cpu::tuned(
        #[inline(always)]
        || decode_bytes(code, &mut coded[done..], lanes, words),
    );
    for (bytes, lane) in plain.as_chunks_mut().0.iter_mut().zip(lanes) {
        *bytes = (lane.spare().ok_or(Malformed)? as u16).to_le_bytes();
    }
    if words.taken == all_words.len() { Ok(()) } else { Err(Malformed) }
}

#[inline(always)]
fn decode_bytes<'a, const LANES: usize>(
    code: &SlotCode,
    output: &mut [u8],
    mut lanes: [Lane; LANES],
    mut words: Forward<'a>,
) -> ([Lane; LANES], Forward<'a>) {
    let mut decode_row = |row: &mut [u8]| {
        for (byte, lane) in row.iter_mut().zip(&mut lanes) {
            let length;
            (*byte, length) = code.first_in(lane.peek());
            lane.position += length;
            lane.refill(&mut words);
        }
    };
    let (rows, short_row) = output.as_chunks_mut::<LANES>();
    rows.iter_mut().for_each(|row| decode_row(row));
    decode_row(short_row);
    (lanes, words)
}
