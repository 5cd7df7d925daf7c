//! Chooses the instruction set for the block's hot loops.
//!
//! Each implementation is a module with the three functions below, and all of them produce the same
//! bytes. `portable` is the easiest to read. To add an instruction set, write one more such module
//! and try it first in `fastest!`. It may hand any rows that it cannot do to another module.

use super::code::SlotCode;
use super::lane::{Column, Row, WordReader, WordWriter};
use super::pace::Pace;
use crate::base::cpu::return_with_avx512;

/// Calls `$function` in the fastest module that this processor can run.
macro_rules! fastest {
    ($function:ident($($argument:ident),*)) => {{
        return_with_avx512!(|cpu| super::avx512::$function(cpu, $($argument),*));
        #[cfg(any(
            target_arch = "x86_64",
            all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
        ))]
        if let Some(cpu) = super::vector::Cpu::detect() {
            return super::vector::$function(cpu, $($argument),*);
        }
        super::portable::$function($($argument),*)
    }};
}

/// Encodes `rows` from the last to the first. `columns` goes from the state in which a decoder ends
/// to the state in which it starts. Returns `None` if `words` runs out of room.
pub fn encode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &[Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordWriter,
) -> Option<()> {
    fastest!(encode(code, pace, rows, columns, words))
}

/// Fills `rows`. This cannot fail: the caller detects damage from the final `columns` and `words`.
pub fn decode<const COLUMNS: usize>(
    code: &SlotCode,
    pace: Pace,
    rows: &mut [Row<COLUMNS>],
    columns: &mut [Column; COLUMNS],
    words: &mut WordReader,
) {
    fastest!(decode(code, pace, rows, columns, words))
}

/// Sets `present[byte]` for every byte of `input`.
pub fn mark_present(input: &[u8], present: &mut [bool; 256]) {
    fastest!(mark_present(input, present))
}
