//! Decoding 32 codes at once, from the 16 bits that each starts with.
//!
//! Every field is a word for each code. A length is in the word's low byte, and the high byte holds
//! junk: shifts ignore it, and clearing it would make a row a tenth slower.

use core::array::from_fn;

use crate::base::avx512::Operations;
use crate::engine::lanes::SLOT_BITS;
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::lane::WORD_BITS;

/// The low byte of every word.
const LOW_BYTES: u64 = 0x5555_5555_5555_5555;

#[derive(Clone, Copy)]
pub struct Codes<O: Operations> {
    /// 16 bits, which start with the code.
    pub bits: O::Vector,
    pub slots: O::Vector,
    pub lengths: O::Vector,
}

/// Both tables are indexed by slot.
pub struct CodeTables<O: Operations> {
    cpu: O,
    pub lengths: O::Vector,
    rank_offsets: O::Vector,
}

impl<O: Operations> CodeTables<O> {
    #[inline(always)]
    pub fn new(cpu: O, code: &SlotCode) -> Self {
        let lengths = cpu.load(&code.slot_lengths);
        let rank_offsets =
            cpu.look_up_16(cpu.load(&from_fn(|i| code.rank_offsets[i % 16])), lengths);
        Self { cpu, lengths, rank_offsets }
    }

    #[inline(always)]
    pub fn codes(&self, bits: O::Vector) -> Codes<O> {
        let cpu = self.cpu;
        let slots = cpu.shift_words_right::<{ WORD_BITS - SLOT_BITS }>(bits);
        Codes { bits, slots, lengths: cpu.look_up_64(self.lengths, slots) }
    }

    /// The ranks of both codes, in the two bytes of each word.
    #[inline(always)]
    pub fn ranks(&self, first: Codes<O>, second: Codes<O>) -> O::Vector {
        let cpu = self.cpu;
        let [first, second] = each!(index < 2 => {
            let Codes { bits, slots, lengths } = [first, second][index];
            let values = cpu.funnel_left(cpu.splat_word(0), bits, lengths);
            cpu.add_bytes(values, cpu.look_up_64(self.rank_offsets, slots))
        });
        self.zip(first, second)
    }

    /// Interleaves the low bytes of two vectors of words.
    #[inline(always)]
    pub fn zip(&self, first: O::Vector, second: O::Vector) -> O::Vector {
        self.cpu.select_bytes(LOW_BYTES, first, self.cpu.shift_words_left::<8>(second))
    }
}
