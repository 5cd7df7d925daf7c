//! A byte at a time, on any processor. This also does the rows that the vector path leaves.

use super::SLOT_BITS;
use super::code::SlotCode;
use super::lane::{Backward, Forward, Lane};
use crate::base::cpu;

/// Encodes `input`, which starts a row. Fails if `words` is full.
pub fn encode<const N: usize>(
    code: &SlotCode,
    input: &[u8],
    lanes: &mut [Lane; N],
    words: &mut Backward,
) -> Option<()> {
    cpu::tuned(
        #[inline(always)]
        || {
            // Copies, which the compiler can keep in registers.
            let (mut own_lanes, mut own_words) = (*lanes, Backward { room: words.room, ..*words });
            let mut encode_row = |row: &[u8]| {
                row.iter().zip(&mut own_lanes).rev().try_for_each(|(&byte, lane)| {
                    let byte = usize::from(byte);
                    lane.prepend(code.values[byte], code.lengths[byte].into(), &mut own_words)
                })
            };
            let (rows, short_row) = input.as_chunks::<N>();
            encode_row(short_row)?;
            rows.iter().rev().try_for_each(|row| encode_row(row))?;
            (*lanes, words.free) = (own_lanes, own_words.free);
            Some(())
        },
    )
}

/// Fills `output`, which starts a row.
pub fn decode<const N: usize>(
    code: &SlotCode,
    output: &mut [u8],
    lanes: &mut [Lane; N],
    words: &mut Forward,
) {
    cpu::tuned(
        #[inline(always)]
        || {
            // Copies, which the compiler can keep in registers.
            let (mut own_lanes, mut own_words) = (*lanes, words.clone());
            let mut decode_row = |row: &mut [u8]| {
                for (byte, lane) in row.iter_mut().zip(&mut own_lanes) {
                    let window = lane.window();
                    let length = code.slot_lengths[(window >> (u32::BITS - SLOT_BITS)) as usize];
                    *byte = code.byte_of((window >> (u32::BITS - u32::from(length))) as u8, length);
                    lane.skip(length.into(), &mut own_words);
                }
            };
            let (rows, short_row) = output.as_chunks_mut::<N>();
            rows.iter_mut().for_each(|row| decode_row(row));
            decode_row(short_row);
            (*lanes, words.taken) = (own_lanes, own_words.taken);
        },
    );
}
