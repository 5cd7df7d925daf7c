//! Encoding one Huffman stream.
//!
//! The fast path *joins* the codes of four to eight bytes in a register, and writes them with one
//! store. If they do not fit, because a code is long or missing, those bytes are encoded one by one.

use core::marker::PhantomData;

use super::code::{Code, Codebook, Symbol};
use crate::base::bits::{BitOrder, BitWriter, Spare};
use crate::base::cpu;

/// The offset and value of an input byte that has no code.
type NoCode = (u64, u8);

const PIECE: usize = 16 << 10;
/// After this much input, a table with an entry for each pair of bytes is likely to be worth
/// building. It encodes text 15% faster.
const WORTH_PAIRS: u64 = if cfg!(any(test, fuzzing)) { 64 << 10 } else { 1 << 20 };
/// The entry for a long or missing code. Its length is 64, so no join that includes it fits.
const UNJOINABLE: u64 = 64;
/// Lengths are added up in the low 32 bits of the entries, so a code must stay in the high 32.
const LONGEST_JOINABLE: u32 = 32;

/// A table entry: the code in the top bits of a `u64`, and its length in the bottom bits.
fn entry<O: BitOrder>(Code { value, len }: Code) -> u64 {
    match len {
        1..=LONGEST_JOINABLE => O::value(value as u64, len) << (64 - len) | u64::from(len),
        _ => UNJOINABLE,
    }
}

/// Joins `count` entries, and returns the codes (at the top of a `u64`) and their total length.
///
/// Each step shifts the earlier codes down and ORs in a whole entry. The entries' length fields end up
/// as junk in the low byte, which is harmless, because a join that fits uses only the top 56 bits.
#[inline(always)]
fn join<O: BitOrder>(count: usize, entry_at: impl Fn(usize) -> u64) -> (u64, u32) {
    let (mut joined, mut len) = (0u64, 0);
    for index in 0..count {
        let entry = entry_at(if O::MSB_FIRST { count - 1 - index } else { index });
        joined = joined.wrapping_shr(entry as u32) | entry;
        len += entry as u32;
    }
    (joined, len)
}

pub struct SymbolWriter<'a, O> {
    codebook: &'a Codebook,
    entries: [u64; 256],
    /// Indexed by two bytes as a little-endian number. Empty until it is worth making.
    pairs: Vec<u64>,
    longest: usize,
    spare: Spare,
    bytes: u64,
    bits: u64,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> SymbolWriter<'a, O> {
    pub fn new(codebook: &'a Codebook) -> Self {
        let entry_of = |byte| codebook.get(Symbol::Byte(byte as u8)).map_or(UNJOINABLE, entry::<O>);
        Self {
            codebook,
            entries: core::array::from_fn(entry_of),
            pairs: Vec::new(),
            longest: codebook.longest() as usize,
            spare: Spare::default(),
            bytes: 0,
            bits: 0,
            order: PhantomData,
        }
    }

    /// Puts `bits`, of which there are fewer than 8, before the first code.
    pub fn starting_with(mut self, bits: Code) -> Self {
        let mut scratch = vec![0; self.best_room(1)];
        let mut writer = BitWriter::<O>::resume(&mut scratch, self.spare);
        bits.bits().for_each(|bit| writer.put(bit.into(), 1));
        self.pause(writer.pause());
        self
    }

    /// The bits written so far.
    pub fn bits(&self) -> u64 {
        self.bits + u64::from(self.spare.len())
    }

    /// How many more bits would complete the last byte.
    pub fn missing_bits(&self) -> u32 {
        self.spare.missing()
    }

    /// The output length with which `len` bytes are encoded in the fewest calls.
    pub fn best_room(&self, len: usize) -> usize {
        len.min(PIECE) * self.longest / 8 + 2 + BitWriter::<O>::SLACK
    }

    /// Encodes as much of `input` as is sure to fit. Returns the number of bytes read and written.
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<(usize, usize), NoCode> {
        let room = output.len().saturating_sub(1 + BitWriter::<O>::SLACK);
        let piece = &input[..input.len().min(PIECE).min(room * 8 / self.longest.max(1))];
        // The mean code length so far tells how many codes will nearly always fit in a register,
        // and whether the common pairs are few enough to stay in the cache.
        let tenths_of_bits = (self.bits * 10).checked_div(self.bytes).unwrap_or(60);
        if self.bytes >= WORTH_PAIRS && tenths_of_bits <= 60 && self.pairs.is_empty() {
            self.make_pairs();
        }
        let encode_joined = match (tenths_of_bits, self.pairs.is_empty()) {
            (..=52, false) => Self::encode_joined::<8, true>,
            (53..=60, false) => Self::encode_joined::<6, true>,
            (..=52, true) => Self::encode_joined::<8, false>,
            (..=80, _) => Self::encode_joined::<6, false>,
            _ => Self::encode_joined::<4, false>,
        };
        Ok((piece.len(), encode_joined(self, piece, output)?))
    }

    fn make_pairs(&mut self) {
        self.pairs.reserve_exact(1 << 16);
        for second in self.entries {
            self.pairs.extend(self.entries.map(|first| {
                match join::<O>(2, |at| [first, second][at]) {
                    (joined, len @ ..=LONGEST_JOINABLE) => joined >> 32 << 32 | u64::from(len),
                    _ => UNJOINABLE,
                }
            }));
        }
    }

    fn encode_joined<const N: usize, const PAIRS: bool>(
        &mut self,
        piece: &[u8],
        room: &mut [u8],
    ) -> Result<usize, NoCode> {
        let (joins, rest) = piece.as_chunks::<N>();
        let paused = cpu::tuned(
            #[inline(always)]
            || {
                let (pairs, entries) =
                    (&self.pairs[..if PAIRS { 1 << 16 } else { 0 }], &self.entries);
                let mut writer = BitWriter::<O>::resume(room, self.spare);
                for (index, bytes) in joins.iter().enumerate() {
                    let (joined, len) = match PAIRS {
                        true => join::<O>(N / 2, |at| {
                            pairs[usize::from(u16::from_le_bytes(bytes.as_chunks().0[at]))]
                        }),
                        false => join::<O>(N, |at| entries[usize::from(bytes[at])]),
                    };
                    if !writer.try_put(joined.wrapping_shr(len.wrapping_neg()), len) {
                        let outcome;
                        (writer, outcome) = self.encode_singly(bytes, index * N, writer);
                        outcome?;
                    }
                }
                let (writer, outcome) = self.encode_singly(rest, piece.len() - rest.len(), writer);
                outcome.map(|()| writer.pause())
            },
        )?;
        self.bytes += piece.len() as u64;
        Ok(self.pause(paused))
    }

    /// The writer is passed by value so that the fast loop can keep it in registers. It is returned
    /// beside the `Result`: inside it, a field would be split in two, which is about 8% slower.
    #[cold]
    fn encode_singly<'w>(
        &self,
        bytes: &[u8],
        start: usize,
        mut writer: BitWriter<'w, O>,
    ) -> (BitWriter<'w, O>, Result<(), NoCode>) {
        for (offset, &byte) in (self.bytes + start as u64..).zip(bytes) {
            let entry = self.entries[usize::from(byte)];
            if entry != UNJOINABLE {
                writer.put(entry >> (64 - entry as u32), entry as u32);
            } else if let Some(code) = self.codebook.get(Symbol::Byte(byte)) {
                code.bits().for_each(|bit| writer.put(bit.into(), 1));
            } else {
                return (writer, Err((offset, byte)));
            }
        }
        (writer, Ok(()))
    }

    #[inline(always)]
    fn pause(&mut self, (whole_bytes, spare): (usize, Spare)) -> usize {
        self.spare = spare;
        self.bits += 8 * whole_bytes as u64;
        whole_bytes
    }

    /// Writes `last`, which is no longer than the longest code, and then zeros up to a whole byte.
    /// `output` must be `best_room(1)` long. Returns the number of bytes written.
    pub fn finish(self, last: Code, output: &mut [u8]) -> usize {
        let mut writer = BitWriter::<O>::resume(output, self.spare);
        last.bits().for_each(|bit| writer.put(bit.into(), 1));
        writer.align();
        writer.pause().0
    }
}
