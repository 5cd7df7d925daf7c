//! Storing the code lengths: a size byte, and then a table in whichever form is shorter.
//!
//! The *list* form names each byte that has a code, which suits small alphabets. It is never larger
//! than the textbook tree, at one bit a node and one byte a leaf. The *delta* form gives each length
//! as its difference from the previous one. Version 1 had a *changes* form instead of deltas.

use super::alphabet::Alphabet;
use super::bits::{self, Reader, Writer};
use super::{LONGEST_CODE, Layout, Lengths, Malformed};
use crate::base::bits::{BitOrder, Msb};
use crate::base::cpu;

const IS_LIST: u32 = 1;
const EDGE_BEFORE_FIRST: i32 = -1;
const EDGE_AFTER_LAST: i32 = 256;
/// The first delta is relative to this length.
const LENGTH_BEFORE_FIRST: u8 = 8;
/// The width of the Rice parameter, which is how many low bits of a delta are stored in binary.
const LOW_BITS_FIELD: u32 = 2;

pub struct Table([u8; 256 + Writer::SLACK]);

impl Table {
    pub fn new(lengths: &Lengths) -> Self {
        let alphabet = Alphabet::of(lengths);
        let mut table = [0; 256 + Writer::SLACK];
        let mut size = cpu::tuned(
            #[inline(always)]
            || write_deltas(lengths, alphabet, &mut table[1..]),
        );
        let longest = lengths.iter().fold(0, |longest, &length| length.max(longest));
        if (9 * alphabet.len() + usize::from(longest)).div_ceil(8) < size {
            size = bits::write_to(&mut table[1..], |writer| write_list(lengths, alphabet, writer));
        }
        // The size fits in a byte. At most 64 codes are shorter than 7 bits, so large deltas are few,
        // and with a Rice parameter of 2 the deltas average under 7 bits.
        table[0] = size as u8;
        Self(table)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[..=usize::from(self.0[0])]
    }
}

/// Returns the lengths that `payload` starts with, and the rest of it.
pub fn read(layout: Layout, payload: &[u8]) -> Result<(Lengths, &[u8]), Malformed> {
    let (&size, rest) = payload.split_first().ok_or(Malformed)?;
    let (table, rest) = rest.split_at_checked(size.into()).ok_or(Malformed)?;
    let (mut reader, mut lengths) = (Reader::new(table), [0; 256]);
    match (reader.take(1), layout) {
        (IS_LIST, _) => read_list(&mut reader, &mut lengths)?,
        (_, Layout::V1) => read_changes(&mut reader, &mut lengths),
        (_, Layout::V2) => {
            reader = cpu::tuned(
                #[inline(always)]
                || read_deltas(reader, &mut lengths),
            )?
        }
    }
    reader.finish().map(|()| (lengths, rest))
}

/// Lists the bytes in order of rank, starting at length 1. A 1 bit is followed by a byte that has the
/// current length, and a 0 bit raises the current length.
fn write_list(lengths: &Lengths, alphabet: Alphabet, writer: &mut Writer) {
    writer.put(IS_LIST.into(), 1);
    let mut current = 1;
    for length in 1..=LONGEST_CODE as u8 {
        alphabet.for_each(|byte| {
            if lengths[usize::from(byte)] == length {
                writer.put(1 << 8 | u64::from(byte), u32::from(length - current) + 9);
                current = length;
            }
        });
    }
}

fn read_list(reader: &mut Reader, lengths: &mut Lengths) -> Result<(), Malformed> {
    let mut current = 1;
    while reader.has_more() {
        if reader.take(1) == 0 {
            current += 1;
            continue;
        }
        let length = &mut lengths[reader.take(8) as usize];
        if current > LONGEST_CODE || *length != 0 {
            return Err(Malformed);
        }
        *length = current as u8;
    }
    Ok(())
}

/// For each byte value: a 0 bit to repeat the previous length, or a 1 bit and a four-bit length.
fn read_changes(reader: &mut Reader, lengths: &mut Lengths) {
    let mut current = 0;
    for length in lengths {
        if reader.take(1) == 1 {
            current = reader.take(4) as u8;
        }
        *length = current;
    }
}

/// Writes which bytes have a code, as Elias gamma codes of the distances between the alphabet's
/// edges. Then writes those bytes' lengths, as Rice codes of zigzagged deltas. Returns the size.
#[inline(always)]
fn write_deltas(lengths: &Lengths, alphabet: Alphabet, buffer: &mut [u8]) -> usize {
    let (mut in_order, mut len) = ([LENGTH_BEFORE_FIRST; 257], 0);
    alphabet.for_each(|byte| {
        len += 1;
        in_order[len] = lengths[usize::from(byte)];
    });
    let mut deltas = [0; 256];
    for (delta, (&length, &before)) in
        deltas.iter_mut().zip(in_order[1..=len].iter().zip(&in_order))
    {
        *delta = zigzag(length as i8 - before as i8);
    }
    let mut cheapest = (u16::MAX, 0);
    for low_bits in 0..=2 {
        let high_parts: u16 = deltas.iter().map(|&delta| u16::from(delta >> low_bits)).sum();
        cheapest = cheapest.min((high_parts + (low_bits * len as u32) as u16, low_bits));
    }
    let low_bits = cheapest.1;
    let rice = |delta: u8| {
        // The high part in unary (zeros and then a 1), followed by the low bits.
        let marked_low = 1 << low_bits | u64::from(delta) & ((1 << low_bits) - 1);
        (marked_low, u32::from(delta >> low_bits) + 1 + low_bits)
    };

    bits::write_to(
        buffer,
        #[inline(always)]
        |writer| {
            writer.put(low_bits.into(), 1 + LOW_BITS_FIELD);
            let mut before = EDGE_BEFORE_FIRST;
            let mut put_edge = |edge: i32| {
                writer.put((edge - before) as u64, 2 * (edge - before).ilog2() + 1);
                before = edge;
            };
            alphabet.edges().for_each(|edge| put_edge(edge.into()));
            put_edge(EDGE_AFTER_LAST);
            let (pairs, odd) = deltas[..len].as_chunks::<2>();
            for pair in pairs {
                let (value, count) = Msb::join::<2>(|index| rice(pair[index]));
                writer.put(value, count);
            }
            odd.iter().for_each(|&delta| writer.put(rice(delta).0, rice(delta).1));
        },
    )
}

#[inline(always)]
fn read_deltas<'a>(mut reader: Reader<'a>, lengths: &mut Lengths) -> Result<Reader<'a>, Malformed> {
    let low_bits = reader.take(LOW_BITS_FIELD);
    let (mut edges, mut edge) = (Alphabet::default(), EDGE_BEFORE_FIRST);
    loop {
        match reader.peek().leading_zeros() {
            zeros @ ..=8 => edge += reader.take(2 * zeros + 1) as i32,
            _ => return Err(Malformed),
        }
        if edge == EDGE_AFTER_LAST {
            break;
        }
        edges.insert(edge.try_into().or(Err(Malformed))?);
    }

    let alphabet = edges.between_edges();
    let mut deltas = [0; 256];
    read_rice_codes(&mut reader, low_bits, &mut deltas[..alphabet.len()]);
    let (mut current, mut in_range, mut index) = (i32::from(LENGTH_BEFORE_FIRST), true, 0);
    alphabet.for_each(
        #[inline(always)]
        |byte| {
            current += unzigzag(deltas[index % 256].into());
            in_range &= (1..=LONGEST_CODE as i32).contains(&current);
            lengths[usize::from(byte)] = current as u8;
            index += 1;
        },
    );
    if in_range { Ok(reader) } else { Err(Malformed) }
}

/// A code that is too long for a valid table gives a number that is too large, but no error.
#[inline(always)]
fn read_rice_codes(reader: &mut Reader, low_bits: u32, numbers: &mut [u16]) {
    const AT_ONCE: usize = 8;
    const BITS_IN_A_PEEK: u32 = 56;
    // Decodes from `bits`, and returns how many it used.
    let read = |mut bits: u64, numbers: &mut [u16]| {
        let mut used = 0;
        for number in numbers {
            let high = bits.leading_zeros();
            let marked_low = (bits.wrapping_shl(high) >> (63 - low_bits)) as u32;
            *number = (high << low_bits | marked_low & ((1 << low_bits) - 1)) as u16;
            used += high + 1 + low_bits;
            bits = (bits << (1 + low_bits)).wrapping_shl(high);
        }
        used
    };
    // Eight codes nearly always fit in one load, which halves the time that a table takes to read.
    let (batches, rest) = numbers.as_chunks_mut::<AT_ONCE>();
    let one_by_one = |reader: &mut Reader, numbers: &mut [u16]| {
        numbers.chunks_mut(1).for_each(|one| reader.skip(read(reader.peek(), one)));
    };
    for batch in batches {
        match read(reader.peek(), batch) {
            used @ ..=BITS_IN_A_PEEK => reader.skip(used),
            _ => one_by_one(reader, batch),
        }
    }
    one_by_one(reader, rest);
}

/// Zigzag encoding: maps 0, -1, 1, -2, 2... to 0, 1, 2, 3, 4...
fn zigzag(delta: i8) -> u8 {
    (delta << 1 ^ delta >> 7) as u8
}

fn unzigzag(number: u32) -> i32 {
    (number >> 1) as i32 ^ -((number & 1) as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_whole(layout: Layout, table: &[u8]) -> Result<Lengths, Malformed> {
        read(layout, &[&[table.len() as u8], table].concat()).map(|(lengths, _)| lengths)
    }

    #[test]
    fn a_table_by_value_ends_with_its_zero_padding() {
        let changes = [&[0b0110_0000][..], &[0; 32]].concat();
        let deltas = Table::new(&[8; 256]).bytes()[1..].to_vec();
        for (layout, mut table) in [(Layout::V1, changes), (Layout::V2, deltas)] {
            assert_eq!(read_whole(layout, &table), Ok([8; 256]));
            assert_eq!(read_whole(layout, &[&table[..], &[0]].concat()), Err(Malformed));
            assert_eq!(read_whole(layout, &table[..table.len() - 1]), Err(Malformed));
            *table.last_mut().unwrap() |= 1;
            assert_eq!(read_whole(layout, &table), Err(Malformed));
        }
    }

    #[test]
    fn the_widest_deltas_and_any_gaps_come_back() {
        let zigzags = |byte: usize| {
            if byte % 2 == 1 {
                13
            } else if byte < 124 {
                6
            } else {
                7
            }
        };
        for kept in [1, 2, 3, 5, 51, 255] {
            for gap_first in [false, true] {
                let has_code = |byte: usize| byte.is_multiple_of(kept) != (gap_first && kept > 1);
                let lengths = core::array::from_fn(|byte| u8::from(has_code(byte)) * zigzags(byte));
                assert_eq!(read(Layout::V2, Table::new(&lengths).bytes()), Ok((lengths, &[][..])));
            }
        }
    }
}
