//! A block's tail: its last bytes, coded one after another as a single bit string.

use super::bits::{self, Reader};
use super::code::SlotCode;
use super::lane::Row;
use super::{LONGEST_CODE, Malformed, SHORTEST_WITH_LANES};
use crate::base::bits::{BitOrder, Msb};
use crate::base::cpu::{self, return_with_avx512};

/// The width in bits of the field that gives the number of whole rows in the tail.
pub const ROWS_FIELD: u32 = 4;
/// The most bytes that a tail is coded in. The longest is a whole block without lanes.
pub const MOST_BYTES: usize = SHORTEST_WITH_LANES * LONGEST_CODE as usize / 8;
/// The most codes that a payload can claim for its tail: the whole rows that it names, and part of one.
#[allow(dead_code, reason = "only the AVX-512 decoder needs it")]
pub const MOST_CODES: usize = size_of::<Row<2>>() << ROWS_FIELD;
/// Four codes of 13 bits fit in the 56 bits that one load or store is sure to cover.
const CODES_AT_ONCE: usize = 4;

/// Returns how many bytes of `buffer` it used.
pub fn encode(code: &SlotCode, tail: &[u8], buffer: &mut [u8]) -> usize {
    let code_of = |byte: u8| (code.of(byte).0.into(), code.of(byte).1);
    let (batches, rest) = tail.as_chunks::<CODES_AT_ONCE>();
    bits::write_to(buffer, |writer| {
        let joined =
            batches.iter().map(|batch| Msb::join::<CODES_AT_ONCE>(|index| code_of(batch[index])));
        joined.for_each(|(value, count)| writer.put(value, count));
        rest.iter().map(|&byte| code_of(byte)).for_each(|(value, count)| writer.put(value, count));
    })
}

/// Fills `tail`. Fails unless that uses all of `bytes`, apart from padding.
pub fn decode(code: &SlotCode, bytes: &[u8], tail: &mut [u8]) -> Result<(), Malformed> {
    return_with_avx512!(|cpu| super::avx512::tail::decode(cpu, code, bytes, tail));
    cpu::tuned(
        #[inline(always)]
        || {
            let mut reader = Reader::new(bytes);
            let mut decode_batch = |batch: &mut [u8]| {
                let mut bits = reader.peek();
                for byte in batch {
                    let length;
                    (*byte, length) = code.first_in(bits);
                    bits <<= length;
                    reader.skip(length);
                }
            };
            let (batches, rest) = tail.as_chunks_mut::<CODES_AT_ONCE>();
            batches.iter_mut().for_each(|batch| decode_batch(batch));
            decode_batch(rest);
            reader.finish()
        },
    )
}
