//! The block's hot loops for AVX-512. `rows` and `tail` document the functions.
//!
//! Why this is faster than `vector`:
//!
//! - A vector holds 32 words, which is a whole column. Each step is one instruction.
//! - The 64 slots are one look-up, and a table of 256 bytes is three instructions.
//! - One instruction hands the next words to the lanes that need them, or collects the words that
//!   lanes give up. There are no groups of eight, and no tables of shuffles.
//!
//! The loops are written over [`Operations`], and reach memory only through checked slices.

mod code;
mod codes;
mod decode;
mod encode;
mod present;
pub mod tail;

use core::array::from_fn;

pub use code::code;
pub use decode::decode;
pub use encode::encode;
pub use present::mark_present;

use super::lane::{Column, Lane, WIDTH, WORD_BITS};
use crate::base::avx512::Operations;

/// A column's [`Lane`]s. Each field has a word for each lane.
#[derive(Clone, Copy)]
struct Lanes<O: Operations> {
    current: O::Vector,
    next: O::Vector,
    positions: O::Vector,
}

impl<O: Operations> Lanes<O> {
    #[inline(always)]
    fn of(cpu: O, column: &Column) -> Self {
        let [current, next, positions] = each!(field < 3 => {
            let words: [_; WIDTH] = from_fn(|lane| {
                let Lane { pair, position } = column[lane];
                ([pair >> WORD_BITS, pair, position][field] as u16).to_le_bytes()
            });
            cpu.load(words.as_flattened().try_into().unwrap())
        });
        Self { current, next, positions }
    }

    #[inline(always)]
    fn save(self, cpu: O, column: &mut Column) {
        let fields = [cpu.bytes(self.current), cpu.bytes(self.next), cpu.bytes(self.positions)];
        for (index, lane) in column.iter_mut().enumerate() {
            let word =
                |field: usize| u32::from(u16::from_le_bytes(fields[field].as_chunks().0[index]));
            *lane = Lane { pair: word(0) << WORD_BITS | word(1), position: word(2) };
        }
    }
}
