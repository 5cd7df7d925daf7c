//! Bytes to bits.
//!
//! The codes of several bytes are joined in a register and written with one store. A group that
//! does not fit in a word, because a code is long or missing, is redone one code at a time.

use std::marker::PhantomData;

use super::code::{Code, Codebook, Symbol};
use crate::base::bits::{BitOrder, BitWriter, Spare, WORD_BITS};
use crate::base::cpu;
use crate::base::error::{Error, Result};
use crate::base::sink::Sink;

const PIECE: usize = 16 << 10;
/// The length that stands in for a long or missing code: it overflows any group.
const UNJOINABLE: u32 = 64;

pub struct Encoder<'a, O> {
    codebook: &'a Codebook,
    values: [u64; 256],
    lengths: [u32; 256],
    longest: usize,
    spare: Spare,
    bytes: u64,
    bits: u64,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> Encoder<'a, O> {
    pub fn new(codebook: &'a Codebook) -> Self {
        let (mut values, mut lengths) = ([0; 256], [UNJOINABLE; 256]);
        for (symbol, code) in codebook.iter() {
            if let (Symbol::Byte(byte), 1..=WORD_BITS) = (symbol, code.len) {
                values[usize::from(byte)] = O::value(code.value as u64, code.len);
                lengths[usize::from(byte)] = code.len;
            }
        }
        let longest = codebook.longest() as usize;
        let (spare, order) = (Spare::default(), PhantomData);
        Self { codebook, values, lengths, longest, spare, bytes: 0, bits: 0, order }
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
            // The mean length so far tells how many codes will nearly always fit in a word.
            let tenths_of_bits = (self.bits * 10).checked_div(self.bytes).unwrap_or(60);
            sink.fill(piece.len() * self.longest / 8 + 1 + BitWriter::<O>::SLACK, |room| {
                cpu::tuned(
                    #[inline(always)]
                    || match tenths_of_bits {
                        ..=52 => self.encode_groups::<8>(piece, room),
                        53..=80 => self.encode_groups::<6>(piece, room),
                        _ => self.encode_groups::<4>(piece, room),
                    },
                )
            })?;
        }
        Ok(())
    }

    #[inline(always)]
    fn encode_groups<const N: usize>(&mut self, piece: &[u8], room: &mut [u8]) -> Result<usize> {
        let mut writer = BitWriter::<O>::resume(room, self.spare);
        let (groups, rest) = piece.as_chunks::<N>();
        for (index, group) in groups.iter().enumerate() {
            let (value, len) = O::join::<N>(|at| {
                (self.values[usize::from(group[at])], self.lengths[usize::from(group[at])])
            });
            if len <= WORD_BITS {
                writer.put(value, len);
            } else {
                writer = self.encode_singly(group, index * N, writer)?;
            }
        }
        let writer = self.encode_singly(rest, piece.len() - rest.len(), writer)?;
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
            let index = usize::from(byte);
            if self.lengths[index] != UNJOINABLE {
                writer.put(self.values[index], self.lengths[index]);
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
