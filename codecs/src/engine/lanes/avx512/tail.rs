//! Decoding a block's tail, which is a single bit string, 64 bits at a time.
//!
//! Nothing says where its codes start, so this decodes a code at every one of the 64 bit positions.
//! That gives each position a *jump*, to where the next code would start. The real codes are those
//! that the jumps reach from the first. With the codes a = 1, b = 011 and c = 010:
//!
//! ```text
//!   position   0 1 2 3 4 5 6 7 8
//!   bit        0 1 1 1 0 1 0 1 ...
//!   byte       b a a a c a c a
//!   jump       3 2 3 4 7 6 9 8        from 0 they reach 3, 4 and 7, so the output is b a c a
//! ```
//!
//! Looking the jumps up in themselves gives jumps over two codes, then over four, and so on. So six
//! rounds find all the real codes, and no step waits for a single code. A block of 4 KiB decodes
//! about 1.15 times as fast as with the plain loop.

use core::array::from_fn;

use super::codes::CodeTables;
use crate::base::avx512::{ByteTable, Operations, VECTOR_LEN};
use crate::engine::lanes::Malformed;
use crate::engine::lanes::bits::Reader;
use crate::engine::lanes::code::SlotCode;
use crate::engine::lanes::tail::{MOST_BYTES, MOST_CODES};

/// The bits in a window: one for each byte of a vector.
const WINDOW: usize = VECTOR_LEN;

#[inline(always)]
pub fn decode<O: Operations>(
    cpu: O,
    code: &SlotCode,
    bytes: &[u8],
    tail: &mut [u8],
) -> Result<(), Malformed> {
    if tail.is_empty() {
        return Reader::new(bytes).finish();
    }
    // Both ends get padding, so that every load and store can be a whole vector.
    let mut padded = [0; MOST_BYTES + VECTOR_LEN];
    padded[..MOST_BYTES].get_mut(..bytes.len()).ok_or(Malformed)?.copy_from_slice(bytes);
    let mut output = [0; MOST_CODES + VECTOR_LEN];
    let (tables, byte_of) = (CodeTables::new(cpu, code), ByteTable::<O, 4>::new(cpu, &code.ranked));
    let (mut done, mut first) = (0, cpu.splat_byte(0));
    for offset in (0..bytes.len()).step_by(WINDOW / 8) {
        let window = cpu.load(padded[offset..].first_chunk().unwrap());
        let [even, odd] = each!(parity < 2 => tables.codes(bits_at(cpu, window, parity as u8)));
        let ends = cpu.add_bytes(positions(cpu), tables.zip(even.lengths, odd.lengths));
        let starts = follow(cpu, ends, &mut first);
        let decoded = byte_of.get(cpu, cpu.look_up_64(tables.ranks(even, odd), starts));
        *output[done..].first_chunk_mut().unwrap() = cpu.bytes(decoded);

        let real_ends = cpu.look_up_64(ends, starts);
        let count = leaving(cpu, real_ends).trailing_zeros() as usize + 1;
        if done + count >= tail.len() {
            let last_end = cpu.bytes(real_ends)[tail.len() - done - 1];
            tail.copy_from_slice(&output[..tail.len()]);
            let mut reader = Reader::new(&bytes[offset..]);
            reader.skip(last_end.into());
            return reader.finish();
        }
        done += count;
    }
    Err(Malformed)
}

/// The codes that end in the next window, given where each ends.
#[inline(always)]
fn leaving<O: Operations>(cpu: O, ends: O::Vector) -> u64 {
    cpu.test_bytes(ends, cpu.splat_byte(WINDOW as u8))
}

#[inline(always)]
fn positions<O: Operations>(cpu: O) -> O::Vector {
    cpu.load(&from_fn(|position| position as u8))
}

/// Word `i` of the result is the 16 bits that start at position `2 * i + parity` of `window`.
#[inline(always)]
fn bits_at<O: Operations>(cpu: O, window: O::Vector, parity: u8) -> O::Vector {
    // Eight results start in each pair of bytes. The pair is swapped, as words are little-endian.
    let [high, low] = each!(later < 2 => {
        cpu.look_up_64(window, cpu.load(&from_fn(|i| (2 * (i / 16 + later) + 1 - i % 2) as u8)))
    });
    cpu.funnel_left(high, low, cpu.load(&from_fn(|i| i as u8 + parity)))
}

/// Given where the code at each position ends, returns the positions of the real codes in order. Every
/// byte of `first` is the position of the first, modulo 64, and becomes that of the next window's first.
#[inline(always)]
fn follow<O: Operations>(cpu: O, ends: O::Vector, first: &mut O::Vector) -> O::Vector {
    // A code that ends in the next window jumps to itself, so the list of starts ends by repeating it.
    let mut jumps = cpu.select_bytes(leaving(cpu, ends), positions(cpu), ends);
    let mut starts = *first;
    // Entry `i` of the list needs `i` jumps. Each round makes those for one bit of `i`.
    for bit in 0..WINDOW.ilog2() {
        let has_bit = cpu.test_bytes(positions(cpu), cpu.splat_byte(1 << bit));
        starts = cpu.select_bytes(has_bit, cpu.look_up_64(jumps, starts), starts);
        jumps = cpu.look_up_64(jumps, jumps);
    }
    *first = cpu.look_up_64(cpu.look_up_64(ends, jumps), *first);
    starts
}
