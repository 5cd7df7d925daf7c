//! Bytes to bits.
//!
//! The codes of several bytes are joined in a register and written with one store. A group that
//! does not fit in a word, because a code is long or missing, is redone one code at a time.

use std::marker::PhantomData;

use super::code::{Code, Codebook, Symbol};
use crate::base::bits::{BitOrder, BitWriter, Spare};
use crate::base::cpu;
use crate::base::error::{Error, Result};
use crate::driver::sink::Sink;

const PIECE: usize = 16 << 10;
/// After this much input, a table for pairs of bytes is likely to repay its making.
const WORTH_PAIRS: u64 = if cfg!(any(test, fuzzing)) { 64 << 10 } else { 1 << 20 };
/// Stands in for a long or missing code: it overflows any group.
const UNJOINABLE: u64 = 64;
/// A longer code would reach into the half of its entry in which lengths are added up.
const LONGEST_JOINABLE: u32 = 32;

/// A code at the top of a word, and its length at the bottom.
fn entry<O: BitOrder>(Code { value, len }: Code) -> u64 {
    match len {
        1..=LONGEST_JOINABLE => O::value(value as u64, len) << (64 - len) | u64::from(len),
        _ => UNJOINABLE,
    }
}

/// Joins entries, given in the order of their bytes, into one. Each code comes in at the top, and
/// the lengths that come with them stay in the low byte, below any code that fits a group.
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

pub struct Encoder<'a, O> {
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

impl<'a, O: BitOrder> Encoder<'a, O> {
    pub fn new(codebook: &'a Codebook) -> Self {
        let entry_of = |byte| codebook.get(Symbol::Byte(byte as u8)).map_or(UNJOINABLE, entry::<O>);
        Self {
            codebook,
            entries: std::array::from_fn(entry_of),
            pairs: Vec::new(),
            longest: codebook.longest() as usize,
            spare: Spare::default(),
            bytes: 0,
            bits: 0,
            order: PhantomData,
        }
    }

    /// The bits written so far.
    pub fn bits(&self) -> u64 {
        self.bits + u64::from(self.spare.len())
    }

    /// How many more bits would complete the last byte.
    pub fn missing_bits(&self) -> u32 {
        self.spare.missing()
    }

    pub fn encode(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<()> {
        for piece in bytes.chunks(PIECE) {
            // The mean length so far tells how many codes will nearly always fit in a word, and
            // whether the common pairs are few enough to stay in the cache.
            let tenths_of_bits = (self.bits * 10).checked_div(self.bytes).unwrap_or(60);
            if self.bytes >= WORTH_PAIRS && tenths_of_bits <= 60 && self.pairs.is_empty() {
                self.make_pairs();
            }
            let encode_groups = match (tenths_of_bits, self.pairs.is_empty()) {
                (..=52, false) => Self::encode_groups::<8, true>,
                (53..=60, false) => Self::encode_groups::<6, true>,
                (..=52, true) => Self::encode_groups::<8, false>,
                (..=80, _) => Self::encode_groups::<6, false>,
                _ => Self::encode_groups::<4, false>,
            };
            let size = piece.len() * self.longest / 8 + 1 + BitWriter::<O>::SLACK;
            sink.fill(size, |room| encode_groups(self, piece, room))?;
        }
        Ok(())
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

    fn encode_groups<const N: usize, const PAIRS: bool>(
        &mut self,
        piece: &[u8],
        room: &mut [u8],
    ) -> Result<usize> {
        let (groups, rest) = piece.as_chunks::<N>();
        let writer = cpu::tuned(
            #[inline(always)]
            || {
                let (pairs, entries) =
                    (&self.pairs[..if PAIRS { 1 << 16 } else { 0 }], &self.entries);
                let mut writer = BitWriter::<O>::resume(room, self.spare);
                for (index, group) in groups.iter().enumerate() {
                    let (joined, len) = match PAIRS {
                        true => join::<O>(N / 2, |at| {
                            pairs[usize::from(u16::from_le_bytes(group.as_chunks().0[at]))]
                        }),
                        false => join::<O>(N, |at| entries[usize::from(group[at])]),
                    };
                    if !writer.try_put(joined.wrapping_shr(len.wrapping_neg()), len) {
                        writer = self.encode_singly(group, index * N, writer)?;
                    }
                }
                self.encode_singly(rest, piece.len() - rest.len(), writer)
            },
        )?;
        self.bytes += piece.len() as u64;
        Ok(self.pause(writer))
    }

    /// The writer is passed by value so that the fast loop can keep it in registers.
    #[cold]
    fn encode_singly<'w>(
        &self,
        bytes: &[u8],
        start: usize,
        mut writer: BitWriter<'w, O>,
    ) -> Result<BitWriter<'w, O>> {
        for (offset, &byte) in (self.bytes + start as u64..).zip(bytes) {
            let entry = self.entries[usize::from(byte)];
            if entry != UNJOINABLE {
                writer.put(entry >> (64 - entry as u32), entry as u32);
            } else if let Some(code) = self.codebook.get(Symbol::Byte(byte)) {
                code.bits().for_each(|bit| writer.put(bit.into(), 1));
            } else {
                return Err(Error::NoCode { offset, byte });
            }
        }
        Ok(writer)
    }

    #[inline(always)]
    fn pause(&mut self, writer: BitWriter<O>) -> usize {
        let (whole_bytes, spare) = writer.pause();
        self.spare = spare;
        self.bits += 8 * whole_bytes as u64;
        whole_bytes
    }

    /// Writes `last`, then zeros up to a whole byte.
    pub fn finish(self, last: Code, sink: &mut Sink) -> Result<()> {
        sink.fill(last.len as usize / 8 + 2 + BitWriter::<O>::SLACK, |room| {
            let mut writer = BitWriter::<O>::resume(room, self.spare);
            last.bits().for_each(|bit| writer.put(bit.into(), 1));
            writer.align();
            Ok(writer.pause().0)
        })
    }
}
