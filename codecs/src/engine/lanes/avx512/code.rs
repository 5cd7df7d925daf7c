//! Building a [`SlotCode`] one length at a time, instead of one byte at a time.

use core::array::from_fn;

use crate::base::avx512::{Operations, VECTOR_LEN};
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::{LONGEST_CODE, Lengths, Malformed};

/// A table of 256 bytes is this many vectors.
const PARTS: usize = 256 / VECTOR_LEN;

#[inline(always)]
pub fn code<O: Operations>(cpu: O, lengths: &Lengths) -> Result<SlotCode, Malformed> {
    let mut code = SlotCode::blank(lengths)?;
    let lengths = each!(part < PARTS => cpu.load(&lengths.as_chunks().0[part]));
    let bytes =
        each!(part < PARTS => cpu.load(&from_fn(|index| (part * VECTOR_LEN + index) as u8)));
    let (mut ranked, mut ranks) = ([0; 256 + VECTOR_LEN], [cpu.splat_byte(0); PARTS]);
    let (mut counts, mut rank) = ([0; 16], 0);
    for length in 1..=LONGEST_CODE as u8 {
        let first_rank = rank;
        each!(part < PARTS => {
            // The bytes with this length get the next ranks, in order.
            let members = cpu.equal_bytes(lengths[part], cpu.splat_byte(length));
            let next_ranks = cpu.add_bytes(bytes[0], cpu.splat_byte(rank as u8));
            ranks[part] = cpu.expand_bytes(ranks[part], members, next_ranks);
            *ranked[rank..].first_chunk_mut().unwrap() = cpu.bytes(cpu.compress_bytes(members, bytes[part]));
            rank += members.count_ones() as usize;
        });
        counts[usize::from(length)] = rank - first_rank;
    }
    ranked[rank..][..VECTOR_LEN].fill(0);
    code.ranked.copy_from_slice(&ranked[..256]);
    code.assign_slots(&counts)?;
    let to_value = cpu.load(&from_fn(|index| code.rank_offsets[index % 16].wrapping_neg()));
    for (part, values) in code.values.as_chunks_mut().0.iter_mut().enumerate() {
        *values = cpu.bytes(cpu.add_bytes(ranks[part], cpu.look_up_16(to_value, lengths[part])));
    }
    Ok(code)
}
