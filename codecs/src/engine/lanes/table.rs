//! Code lengths as they are stored: in whichever of two forms is shorter, high bit first.
//!
//! The list form never takes more than the tree would, at a bit a node and a byte a leaf.

use alloc::vec::Vec;

use super::code::ranked;
use super::{LONGEST_CODE, Lengths, Malformed};

const IS_LIST: u8 = 1;

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    bits: usize,
}

impl Writer {
    fn put(&mut self, value: u8, count: u32) {
        for bit in (0..count).rev() {
            self.bytes.resize(self.bits / 8 + 1, 0);
            self.bytes[self.bits / 8] |= (value >> bit & 1) << (7 - self.bits % 8);
            self.bits += 1;
        }
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    bits: usize,
}

impl Reader<'_> {
    fn take(&mut self, count: u32) -> Result<u8, Malformed> {
        (0..count).try_fold(0, |value, _| {
            let bit = self.bytes.get(self.bits / 8).ok_or(Malformed)? >> (7 - self.bits % 8) & 1;
            self.bits += 1;
            Ok(value << 1 | bit)
        })
    }

    /// Only the zeros that fill the last byte may be left.
    fn finish(mut self) -> Result<(), Malformed> {
        let fill = self.take(self.bits.wrapping_neg() as u32 % 8)?;
        if fill == 0 && self.bits / 8 == self.bytes.len() { Ok(()) } else { Err(Malformed) }
    }
}

pub fn write(lengths: &Lengths) -> Vec<u8> {
    let ranked = ranked(lengths);
    let longest = lengths.iter().max().copied().unwrap_or(0);
    let list_bits = 9 * ranked.len() + usize::from(longest);
    let changes = changes(lengths).flatten().count();
    let mut writer = Writer::default();
    if list_bits <= 1 + 256 + 4 * changes {
        write_list(lengths, &ranked, &mut writer);
    } else {
        write_changes(lengths, &mut writer);
    }
    writer.bytes
}

/// By rank, from length 1: a 1 and a byte of this length, or a 0 to go on to the next length.
fn write_list(lengths: &Lengths, ranked: &[u8], writer: &mut Writer) {
    writer.put(IS_LIST, 1);
    let mut current = 1;
    for &byte in ranked {
        let length = lengths[usize::from(byte)];
        (current..length).for_each(|_| writer.put(0, 1));
        writer.put(1, 1);
        writer.put(byte, 8);
        current = length;
    }
}

/// Each byte's length, where it differs from that of the byte before.
fn changes(lengths: &Lengths) -> impl Iterator<Item = Option<u8>> {
    let before = [0].iter().chain(lengths);
    lengths.iter().zip(before).map(|(&length, &before)| (length != before).then_some(length))
}

/// By value: a 0 for the length of the byte before, or a 1 and four bits of length.
fn write_changes(lengths: &Lengths, writer: &mut Writer) {
    writer.put(1 - IS_LIST, 1);
    changes(lengths).for_each(|change| match change {
        None => writer.put(0, 1),
        Some(length) => writer.put(0b1_0000 | length, 5),
    });
}

pub fn read(table: &[u8]) -> Result<Lengths, Malformed> {
    let mut reader = Reader { bytes: table, bits: 0 };
    if reader.take(1)? == IS_LIST { read_list(reader) } else { read_changes(reader) }
}

fn read_list(mut reader: Reader) -> Result<Lengths, Malformed> {
    let (mut lengths, mut current) = ([0; 256], 1);
    while let Ok(bit) = reader.take(1) {
        if bit == 0 {
            current += 1;
            continue;
        }
        let byte = usize::from(reader.take(8)?);
        if current > LONGEST_CODE || lengths[byte] != 0 {
            return Err(Malformed);
        }
        lengths[byte] = current as u8;
    }
    Ok(lengths)
}

fn read_changes(mut reader: Reader) -> Result<Lengths, Malformed> {
    let (mut lengths, mut current) = ([0; 256], 0);
    for length in &mut lengths {
        if reader.take(1)? == 1 {
            current = reader.take(4)?;
        }
        *length = current;
    }
    reader.finish().map(|()| lengths)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_of_changes_ends_with_its_zero_fill() {
        let mut table = write(&[8; 256]);
        assert_eq!(read(&table), Ok([8; 256]));
        assert_eq!(read(&[&table[..], &[0]].concat()), Err(Malformed));
        *table.last_mut().unwrap() |= 1;
        assert_eq!(read(&table), Err(Malformed));
    }
}
