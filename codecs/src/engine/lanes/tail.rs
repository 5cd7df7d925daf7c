//! A block's tail: its last bytes, coded one after another as a single bit string.

use super::Malformed;
use super::bits::{self, Reader};
use super::code::SlotCode;
use crate::base::bits::{BitOrder, Msb};
use crate::base::cpu;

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
