//! Code lengths as they are stored: in whichever of two forms is shorter, high bit first.
//!
//! The list form never takes more than the tree would, at a bit a node and a byte a leaf.

use std::io;

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};

use super::code::ranked;
use super::{LONGEST_CODE, Lengths, Malformed};

type Writer = BitWriter<Vec<u8>, BigEndian>;
type Reader<'a> = BitReader<&'a [u8], BigEndian>;

const IS_LIST: bool = true;

pub fn write(lengths: &Lengths) -> Vec<u8> {
    let ranked = ranked(lengths);
    let longest = lengths.iter().max().copied().unwrap_or(0);
    let list_bits = 9 * ranked.len() + usize::from(longest);
    let changes = changes(lengths).flatten().count();
    let mut writer = Writer::new(Vec::new());
    let written = if list_bits <= 1 + 256 + 4 * changes {
        write_list(lengths, &ranked, &mut writer)
    } else {
        write_changes(lengths, &mut writer)
    };
    written.and_then(|()| writer.byte_align()).expect("a vector takes any write");
    writer.into_writer()
}

/// By rank, from length 1: a 1 and a byte of this length, or a 0 to go on to the next length.
fn write_list(lengths: &Lengths, ranked: &[u8], writer: &mut Writer) -> io::Result<()> {
    writer.write_bit(IS_LIST)?;
    let mut current = 1;
    for &byte in ranked {
        let length = lengths[usize::from(byte)];
        writer.write_unary::<1>((length - current).into())?;
        writer.write::<8, u8>(byte)?;
        current = length;
    }
    Ok(())
}

/// Each byte's length, where it differs from that of the byte before.
fn changes(lengths: &Lengths) -> impl Iterator<Item = Option<u8>> {
    let before = [0].iter().chain(lengths);
    lengths.iter().zip(before).map(|(&length, &before)| (length != before).then_some(length))
}

/// By value: a 0 for the length of the byte before, or a 1 and four bits of length.
fn write_changes(lengths: &Lengths, writer: &mut Writer) -> io::Result<()> {
    writer.write_bit(!IS_LIST)?;
    changes(lengths).try_for_each(|change| match change {
        None => writer.write_bit(false),
        Some(length) => writer.write::<5, u8>(0b1_0000 | length),
    })
}

pub fn read(table: &[u8]) -> Result<Lengths, Malformed> {
    let mut reader = Reader::new(table);
    match reader.read_bit() {
        Ok(IS_LIST) => read_list(&mut reader),
        _ => read_changes(&mut reader).map_err(|_| Malformed),
    }
}

fn read_list(reader: &mut Reader) -> Result<Lengths, Malformed> {
    let (mut lengths, mut current) = ([0; 256], 1);
    while let Ok(step) = reader.read_unary::<1>() {
        current += step;
        let byte = usize::from(reader.read::<8, u8>().map_err(|_| Malformed)?);
        if current > LONGEST_CODE || lengths[byte] != 0 {
            return Err(Malformed);
        }
        lengths[byte] = current as u8;
    }
    Ok(lengths)
}

fn read_changes(reader: &mut Reader) -> io::Result<Lengths> {
    let (mut lengths, mut current) = ([0; 256], 0);
    for length in &mut lengths {
        if reader.read_bit()? {
            current = reader.read::<4, u8>()?;
        }
        *length = current;
    }
    Ok(lengths)
}
