//! The Huffman block of `.kit`: a prefix code laid out for vector decoding.
//!
//! A code is in two parts. Its first six bits, or fewer, pick one of 64 *slots*; a longer code goes
//! on with *extra* bits that pick among the equally long codes of that slot. Bytes are dealt to
//! *lanes* in turn, and each lane holds the slot of its next byte. Decoding a byte replaces the bits
//! of the slot that its code used with new ones from the *slot stream*, and takes its extra bits
//! from the *extra stream*.
//!
//! So a row of lanes knows how many bits each needs before it reads any. Shuffles look up 32 lanes
//! at a time, and one `pdep` deals the bits to eight. `docs/kit-format.md` has the exact layout.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod code;
mod lengths;
mod portable;
mod sample;
mod streams;
mod table;

use code::SlotCode;
use streams::{Backward, Forward};

#[cfg(target_arch = "x86_64")]
use crate::base::cpu::Avx2;
use crate::base::options::Effort;
use crate::base::source::grown;

const SLOT_BITS: u32 = 6;
const SLOTS: usize = 1 << SLOT_BITS;
const MOST_EXTRA_BITS: u32 = 7;
const LONGEST_CODE: u32 = SLOT_BITS + MOST_EXTRA_BITS;
const MOST_LANES: usize = 256;
/// The lengths of the table and of the extra stream.
const FRAMING: usize = 1 + 3;

/// The length of each byte's code, or 0 if it has none.
type Lengths = [u8; 256];

/// The payload does not follow the format.
#[derive(Debug, PartialEq, Eq)]
pub struct Malformed;

/// Each lane costs a bit or two, so a short block has fewer.
fn lanes_for(len: usize) -> usize {
    match len {
        ..4096 => 1,
        4096..32768 => 32,
        _ => MOST_LANES,
    }
}

/// How many bytes lie in rows whose every lane has another byte to come.
#[cfg(target_arch = "x86_64")]
fn in_full_rows(len: usize, lanes: usize) -> usize {
    if lanes == 1 { 0 } else { (len / lanes - 1) * lanes }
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
        let bits = bits * input.len() as u64 / histogram.total();
        let unused_slot_bits = 2 * lanes_for(input.len());
        let estimate = FRAMING + table.len() + (bits as usize + unused_slot_bits) / 8 + 2;
        Self { lengths, table, estimate }
    }
}

#[derive(Default)]
pub struct Encoder {
    slot_buffer: Vec<u8>,
    extra_buffer: Vec<u8>,
}

impl Encoder {
    /// Encodes the bytes that `plan` was made for. Returns the payload's length, if it fits.
    pub fn encode(&mut self, plan: &Plan, input: &[u8], output: &mut [u8]) -> Option<usize> {
        let code = SlotCode::new(&plan.lengths).expect("an optimal code fills the slots");
        // Neither stream takes a whole byte for a byte.
        let mut slots = Backward::new(grown(&mut self.slot_buffer, input.len() + Backward::SLACK));
        let mut extras =
            Backward::new(grown(&mut self.extra_buffer, input.len() + Backward::SLACK));
        let mut lanes = [0; MOST_LANES];
        let lanes = &mut lanes[..lanes_for(input.len())];

        // A lane's slot depends on its later bytes, so encoding runs from the end.
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = Avx2::with_fast_deposit() {
            let (rows, tail) = input.split_at(in_full_rows(input.len(), lanes.len()));
            portable::encode(&code, tail, lanes, &mut slots, &mut extras);
            avx2::encode(cpu, &code, rows, lanes, &mut slots, &mut extras);
            return assemble(plan, lanes, slots, extras, output);
        }
        portable::encode(&code, input, lanes, &mut slots, &mut extras);
        assemble(plan, lanes, slots, extras, output)
    }
}

fn assemble(
    plan: &Plan,
    lanes: &[u8],
    mut slots: Backward,
    extras: Backward,
    output: &mut [u8],
) -> Option<usize> {
    lanes.iter().rev().for_each(|&slot| slots.prepend(slot.into(), SLOT_BITS));
    let (slots, extras) = (slots.finish(), extras.finish());
    let extras_len = (extras.len() as u32).to_le_bytes();
    let mut len = 0;
    for part in [&[plan.table.len() as u8], &plan.table[..], &extras_len[..3], extras, slots] {
        output.get_mut(len..len + part.len())?.copy_from_slice(part);
        len += part.len();
    }
    Some(len)
}

/// Fills `output`, which must not be empty.
pub fn decode(payload: &[u8], output: &mut [u8]) -> Result<(), Malformed> {
    let (&table_len, rest) = payload.split_first().ok_or(Malformed)?;
    let (table, rest) = rest.split_at_checked(table_len.into()).ok_or(Malformed)?;
    let code = SlotCode::new(&table::read(table)?)?;
    let (&[low, middle, high], streams) = rest.split_first_chunk().ok_or(Malformed)?;
    let extras_len = u32::from_le_bytes([low, middle, high, 0]) as usize;
    let mut extras = Forward::new(streams, 0)?;
    let mut slots = Forward::new(streams, extras_len)?;
    let mut lanes = [0; MOST_LANES];
    let lanes = &mut lanes[..lanes_for(output.len())];
    lanes.fill_with(|| slots.take(SLOT_BITS));

    #[cfg(target_arch = "x86_64")]
    let output = match Avx2::with_fast_deposit() {
        Some(cpu) => {
            let (rows, tail) = output.split_at_mut(in_full_rows(output.len(), lanes.len()));
            avx2::decode(cpu, &code, rows, lanes, &mut slots, &mut extras);
            tail
        }
        None => output,
    };
    portable::decode(&code, output, lanes, &mut slots, &mut extras);
    let used_exactly = extras.position == 8 * extras_len && slots.position == 8 * streams.len();
    if used_exactly { Ok(()) } else { Err(Malformed) }
}
