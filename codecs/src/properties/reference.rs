//! Slow and plain coders, a bit at a time, for the tuned ones to agree with.

use std::io;

use bitstream_io::{BitRead, BitReader, BitWrite, BitWriter, Endianness};

use crate::engine::huffman::{Codebook, Link, Stop, Symbol, Tree};
use crate::engine::lzw::{Controls, Dialect, Padding, Widening, textbook};

pub fn huffman_encode(order: impl Endianness, codebook: &Codebook, data: &[u8]) -> Vec<u8> {
    let mut writer = BitWriter::endian(Vec::new(), order);
    let bytes = data.iter().map(|&byte| codebook.get(Symbol::Byte(byte)).unwrap());
    for code in bytes.chain(codebook.get(Symbol::End)) {
        code.bits().for_each(|bit| writer.write_bit(bit).unwrap());
    }
    writer.byte_align().unwrap();
    writer.into_writer()
}

/// The bytes, why they ended, and the bits of the whole codes.
pub fn huffman_decode(order: impl Endianness, tree: &Tree, input: &[u8]) -> (Vec<u8>, Stop, u64) {
    let mut reader = BitReader::endian(input, order);
    let (mut output, mut link, mut whole, mut read) = (Vec::new(), tree.root, 0, 0);
    loop {
        link = match link {
            Link::Missing => return (output, Stop::DeadEnd, whole),
            Link::Leaf(Symbol::End) => return (output, Stop::EndSymbol, read),
            Link::Leaf(Symbol::Byte(byte)) => {
                output.push(byte);
                whole = read;
                tree.root
            }
            Link::Branch(branch) => match reader.read_bit() {
                Ok(bit) => {
                    read += 1;
                    tree.child(branch, bit)
                }
                Err(_) if read == whole => return (output, Stop::Exhausted, whole),
                Err(_) => return (output, Stop::InsideCode, whole),
            },
        };
    }
}

fn must_widen(dialect: &Dialect, width: u32, next_entry: usize) -> bool {
    let early = usize::from(dialect.widening == Widening::OneCodeEarly);
    width < dialect.max_width && next_entry + early >= 1 << width
}

/// For the dialects with an end code: the textbook's codes, with a new table whenever one fills.
pub fn lzw_encode(order: impl Endianness, dialect: &Dialect, data: &[u8]) -> Vec<u8> {
    const CLEAR_AT: usize = 4093;
    let (literals, first_width) = (dialect.literals(), dialect.literal_bits + 1);
    let alphabet: Vec<u8> = (0..literals).map(|byte| byte as u8).collect();
    let mut codes = vec![dialect.clear_code()];
    let renumbered = |code: u32| code as u16 + if (code as usize) < literals { 0 } else { 2 };
    let mut textbook = textbook::Encoder::new(&alphabet, textbook::Numbering::plain(literals));
    for &byte in data {
        let Some(step) = textbook.push(byte) else { continue };
        codes.push(renumbered(step.code));
        if usize::from(renumbered(step.entry.unwrap().0)) == CLEAR_AT {
            codes.push(dialect.clear_code());
            textbook.clear();
        }
    }
    codes.extend(textbook.last_step().map(|step| renumbered(step.code)));
    codes.push(dialect.end_code());

    let mut writer = BitWriter::endian(Vec::new(), order);
    let (mut width, mut next_entry) = (first_width, 0);
    for code in codes {
        writer.write_var(width, code).unwrap();
        next_entry += 1;
        if code == dialect.clear_code() {
            (width, next_entry) = (first_width, literals + 1);
        } else if must_widen(dialect, width, next_entry) {
            width += 1;
        }
    }
    writer.byte_align().unwrap();
    writer.into_writer()
}

/// The output, ending once it is over `limit`, and whether all the codes read were defined.
pub fn lzw_decode(
    order: impl Endianness,
    dialect: &Dialect,
    input: &[u8],
    limit: usize,
) -> (Vec<u8>, bool) {
    // Control codes, and literals too large for a byte, have empty strings.
    let string =
        |code| u8::try_from(code).into_iter().filter(|_| code < dialect.literals()).collect();
    let mut table: Vec<Vec<u8>> = (0..dialect.first_entry()).map(string).collect();
    let mut reader = BitReader::endian(input, order);
    let (mut output, mut previous) = (Vec::new(), Vec::new());
    let (mut width, mut codes_at_width) = (dialect.literal_bits + 1, 0);
    while output.len() <= limit {
        let Ok::<u16, io::Error>(code) = reader.read_var(width) else { break };
        codes_at_width += 1;
        let is_clear = dialect.controls != Controls::None && code == dialect.clear_code();
        if is_clear {
            table.truncate(dialect.first_entry());
            previous.clear();
        } else if dialect.has_end() && code == dialect.end_code() {
            break;
        } else {
            let code = usize::from(code);
            if !previous.is_empty() && table.len() < dialect.capacity() {
                let first = table.get(code).unwrap_or(&previous).first().copied();
                table.push(previous.iter().copied().chain(first).collect());
            }
            let Some(string) = table.get(code).filter(|string| !string.is_empty()) else {
                return (output, false);
            };
            output.extend(string);
            previous = string.clone();
        }
        if is_clear || must_widen(dialect, width, table.len()) {
            while dialect.padding == Padding::GroupsOfEight && codes_at_width % 8 != 0 {
                _ = reader.skip(width);
                codes_at_width += 1;
            }
            (width, codes_at_width) =
                (if is_clear { dialect.literal_bits + 1 } else { width + 1 }, 0);
        }
    }
    (output, true)
}
