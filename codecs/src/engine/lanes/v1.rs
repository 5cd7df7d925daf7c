//! The body of a version 1 payload. kit no longer writes these, so the decoder is simple, not fast.
//!
//! The lanes take turns to give one byte, and each refills straight after its code. A lane starts
//! with padding (zeros, and then a one). Its leftover bits hold two of the block's last bytes, uncoded.

use core::array::from_fn;

use super::Malformed;
use super::code::SlotCode;
use super::lane::{Lane, WORD_BITS, Word, WordReader};

/// Decodes `body` into `output`, which must have exactly the plain length.
pub fn decode<const LANES: usize>(
    code: &SlotCode,
    body: &[u8],
    output: &mut [u8],
) -> Result<(), Malformed> {
    let (all_words, []) = body.as_chunks() else { return Err(Malformed) };
    let coded_len = output.len().checked_sub(size_of::<Word>() * LANES).ok_or(Malformed)?;
    let (coded, plain) = output.split_at_mut(coded_len);
    let mut words = WordReader::new(all_words);
    let mut lanes: [Lane; LANES] =
        from_fn(|_| Lane { pair: words.take() << WORD_BITS | words.take(), position: 0 });
    for lane in &mut lanes {
        match lane.pair.leading_zeros() {
            zeros @ ..WORD_BITS => lane.position = zeros + 1,
            _ => return Err(Malformed),
        }
        lane.refill(&mut words);
    }
    for row in coded.chunks_mut(LANES) {
        for (byte, lane) in row.iter_mut().zip(&mut lanes) {
            let length;
            (*byte, length) = code.first_in(lane.peek());
            lane.position += length;
            lane.refill(&mut words);
        }
    }
    for (bytes, lane) in plain.as_chunks_mut().0.iter_mut().zip(lanes) {
        *bytes = (lane.leftover().ok_or(Malformed)? as u16).to_le_bytes();
    }
    if words.taken == all_words.len() { Ok(()) } else { Err(Malformed) }
}
