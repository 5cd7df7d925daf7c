//! Stands in for the vector paths where there are none: each leaves all the work to its caller.

use super::code::SlotCode;
use super::lane::{Backward, Column, Forward, Row, WIDTH};
use super::rows::Pace;

pub fn encode<const COLUMNS: usize>(
    _: &SlotCode,
    _: Pace,
    rows: &[Row<COLUMNS>],
    _: &mut [Column; COLUMNS],
    _: &mut Backward,
) -> usize {
    rows.len()
}

pub fn decode<const COLUMNS: usize>(
    _: &SlotCode,
    _: Pace,
    _: &mut [Row<COLUMNS>],
    _: &mut [Column; COLUMNS],
    _: &mut Forward,
) -> usize {
    0
}

pub fn decode_v1(
    _: &SlotCode,
    _: &mut [[u8; 2 * WIDTH]],
    _: &mut [Column; 2],
    _: &mut Forward,
) -> usize {
    0
}

pub fn note_present(_: &[u8], _: &mut [bool; 256]) -> usize {
    0
}
