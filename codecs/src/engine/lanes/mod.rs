//! The Huffman block of `.kit`: a prefix code laid out for vector decoding.
//!
//! Bytes are dealt to *lanes* in turn, and each lane's codes make a bit string of their own. The
//! strings are cut into 16-bit words, which are stored in just the order that a decoder comes to
//! need them. So a row of lanes refills from one place, with a shuffle and no gather.
//!
//! A code's first six bits, its *slot*, settle its length, which keeps the tables small enough for
//! shuffles too. `docs/kit-format.md` has the exact layout.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod choice;
mod code;
mod lane;
mod lengths;
mod portable;
mod sample;
mod table;

use alloc::vec::Vec;

pub use choice::{Choice, Form};
use code::SlotCode;
use lane::{Backward, Forward, Lane, Word};

#[cfg(target_arch = "x86_64")]
use crate::base::cpu::Avx2;
use crate::base::options::Effort;

const SLOT_BITS: u32 = 6;
const SLOTS: usize = 1 << SLOT_BITS;
const LONGEST_CODE: u32 = 13;

/// Each lane costs about two bytes, so a short block has few.
const LONG_BLOCK: usize = 32 << 10;
const MANY_LANES: usize = 64;
const FEW_LANES: usize = 2;

/// The length of each byte's code, or 0 if it has none.
type Lengths = [u8; 256];

/// The payload does not follow the format.
#[derive(Debug, PartialEq, Eq)]
pub struct Malformed;

/// How a payload is laid out. A [`Plan`] writes the latest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    V1,
    V2,
}

/// The code for a block, and its table as it is stored.
pub struct Plan {
    lengths: Lengths,
    table: Vec<u8>,
    /// About how long the payload will be.
    pub estimate: usize,
}

impl Plan {
    /// `input` must have two distinct bytes at least, and fewer than 2^24 in all.
    pub fn new(input: &[u8], effort: Effort) -> Self {
        let histogram = sample::estimate_counts(input, effort);
        let lengths = lengths::optimal(&histogram);
        let table = table::write(&lengths);
        let bits: u64 = histogram.0.iter().zip(lengths).map(|(n, len)| n * u64::from(len)).sum();
        let lanes = if input.len() < LONG_BLOCK { FEW_LANES } else { MANY_LANES };
        let coded = input.len().saturating_sub(size_of::<Word>() * lanes) as u64;
        let code_bytes = (bits * coded / histogram.total() / 8) as usize;
        // A lane has a word of plain bytes, and about half a word of padding.
        let estimate = 1 + table.len() + code_bytes + 3 * lanes;
        Self { lengths, table, estimate }
    }

    /// Encodes the bytes that this plan was made for. Returns the payload's length, if it fits.
    pub fn encode(&self, input: &[u8], output: &mut [u8]) -> Option<usize> {
        let code = SlotCode::new(&self.lengths).expect("an optimal code fills the slots");
        let (header, room) = output.split_at_mut_checked(1 + self.table.len())?;
        header[0] = self.table.len() as u8;
        header[1..].copy_from_slice(&self.table);
        let room = room.as_chunks_mut().0;
        let mut words = Backward::new(room);
        if input.len() < LONG_BLOCK {
            encode_lanes::<FEW_LANES>(&code, input, &mut words)?;
        } else {
            encode_lanes::<MANY_LANES>(&code, input, &mut words)?;
        }
        Some(header.len() + words.move_to_front())
    }
}

/// The order of the words is known only once the later ones are, so this runs from the end.
fn encode_lanes<const N: usize>(code: &SlotCode, input: &[u8], words: &mut Backward) -> Option<()> {
    let (coded, plain) = input.split_at(input.len().checked_sub(size_of::<Word>() * N)?);
    let mut lanes: [Lane; N] = core::array::from_fn(|lane| Lane::ending(plain.as_chunks().0[lane]));
    let (rows, short_row) = coded.as_chunks::<N>();
    portable::encode(code, short_row, &mut lanes, words)?;
    let rows = rows.as_flattened();
    #[cfg(target_arch = "x86_64")]
    let rows = match (Avx2::detect(), lanes.as_mut_slice().try_into()) {
        (Some(cpu), Ok(lanes)) => &rows[..avx2::encode(cpu, code, rows, lanes, words)],
        _ => rows,
    };
    portable::encode(code, rows, &mut lanes, words)?;
    lanes.iter_mut().rev().try_for_each(|lane| lane.prepend_padding(words))?;
    lanes.iter().rev().try_for_each(|lane| lane.prepend_held_words(words))
}

/// Fills `output` from a payload of version 1.
pub fn decode(payload: &[u8], output: &mut [u8]) -> Result<(), Malformed> {
    Layout::V1.decode(payload, output)
}

impl Layout {
    /// Fills `output`.
    pub fn decode(self, payload: &[u8], output: &mut [u8]) -> Result<(), Malformed> {
        let (&table_len, rest) = payload.split_first().ok_or(Malformed)?;
        let (table, rest) = rest.split_at_checked(table_len.into()).ok_or(Malformed)?;
        let code = SlotCode::new(&table::read(table)?)?;
        let (words, []) = rest.as_chunks() else { return Err(Malformed) };
        if output.len() < LONG_BLOCK {
            decode_lanes::<FEW_LANES>(&code, Forward::new(words), output)
        } else {
            decode_lanes::<MANY_LANES>(&code, Forward::new(words), output)
        }
    }
}

fn decode_lanes<const N: usize>(
    code: &SlotCode,
    mut words: Forward,
    output: &mut [u8],
) -> Result<(), Malformed> {
    let coded_len = output.len().checked_sub(size_of::<Word>() * N).ok_or(Malformed)?;
    let (coded, plain) = output.split_at_mut(coded_len);
    let mut lanes: [Lane; N] = core::array::from_fn(|_| Lane::starting(&mut words));
    lanes.iter_mut().try_for_each(|lane| lane.skip_padding(&mut words))?;
    #[cfg(target_arch = "x86_64")]
    let coded = match (Avx2::detect(), lanes.as_mut_slice().try_into()) {
        (Some(cpu), Ok(lanes)) => {
            let done = avx2::decode(cpu, code, coded, lanes, &mut words);
            &mut coded[done..]
        }
        _ => coded,
    };
    portable::decode(code, coded, &mut lanes, &mut words);
    for (bytes, lane) in plain.as_chunks_mut().0.iter_mut().zip(lanes) {
        *bytes = lane.end()?;
    }
    if words.is_used_exactly() { Ok(()) } else { Err(Malformed) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::cpu::portable;

    /// Long enough for the vector path, with a short last row and some long codes.
    fn long_block() -> Vec<u8> {
        let scattered = (1..LONG_BLOCK as u32 + 70).map(|n| n.wrapping_mul(0x9e37_79b9) >> 8);
        scattered.map(|bits| (bits.trailing_zeros() * 7 + (bits >> 22)) as u8).collect()
    }

    fn encoded(input: &[u8], room: usize) -> Option<Vec<u8>> {
        let mut output = vec![0; room];
        let len = Plan::new(input, Effort::Normal).encode(input, &mut output)?;
        Some(output[..len].to_vec())
    }

    fn decoded(payload: &[u8], len: usize) -> Result<Vec<u8>, Malformed> {
        let mut output = vec![0; len];
        decode(payload, &mut output).map(|()| output)
    }

    #[test]
    fn a_payload_fits_just_its_own_length_on_both_paths() {
        let input = long_block();
        let payload = encoded(&input, input.len()).unwrap();
        assert_eq!(decoded(&payload, input.len()), Ok(input.clone()));
        for room in (payload.len() - 400..payload.len() + 3).chain(0..3) {
            let expected = (room >= payload.len()).then(|| payload.clone());
            assert!(encoded(&input, room) == expected);
            assert!(portable(|| encoded(&input, room)) == expected);
        }
    }

    #[test]
    fn both_paths_agree_on_a_damaged_payload() {
        let input = long_block();
        let payload = encoded(&input, input.len()).unwrap();
        for place in (0..400).chain(payload.len() - 400..payload.len()) {
            let mut flipped = payload.clone();
            flipped[place] ^= 1 << (place % 8);
            assert!(decoded(&flipped, input.len()) == portable(|| decoded(&flipped, input.len())));
            assert_eq!(decoded(&payload[..place], input.len()), Err(Malformed));
        }
    }

    #[test]
    fn a_code_whose_value_passes_a_byte_is_refused() {
        // Lengths 1 to 4 leave four slots. A lone 13-bit code takes one, and 12-bit codes the rest.
        let mut lengths = [0; 256];
        lengths[..5].copy_from_slice(&[1, 2, 3, 4, 13]);
        lengths[5..134].fill(12);
        assert!(SlotCode::new(&lengths).is_ok());
        // With five slots, the 12-bit codes would reach 319.
        lengths[..7].copy_from_slice(&[1, 2, 3, 5, 6, 13, 12]);
        lengths[7..199].fill(12);
        assert!(SlotCode::new(&lengths).is_err());
    }
}
