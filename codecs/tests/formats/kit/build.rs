//! Files taken apart and put together by hand, as `docs/kit-format.md` has them.

use std::ops::Range;

use codecs::{Codec, Kit, Method};

use crate::support::*;

pub const FILE_HEADER: usize = 5;
pub const BLOCK: usize = 128 << 10;
pub const SPAN: usize = 1 << 20;
/// Decoding starts threads only after this many plain bytes.
pub const BEFORE_THREADS: usize = 12 * SPAN;
pub const INDEX: u8 = 64;
const END_MARK: u8 = 127;
const LONG: u8 = 128;

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

fn bytes_of(number: usize, len: usize) -> Vec<u8> {
    (number as u64).to_le_bytes()[..len].to_vec()
}

/// Mostly a few values, and now and then any. Golden files were made from this.
pub fn skewed(len: usize) -> Vec<u8> {
    noise(2 * len)
        .chunks(2)
        .map(|pair| if pair[0] < 8 { pair[1] } else { pair[1].trailing_zeros() as u8 })
        .collect()
}

/// The top `size` bytes of small floats, spread like trained weights. Golden files were made from this.
pub fn weights(size: usize, count: usize) -> Vec<u8> {
    let weight = |random: &[u8]| {
        let sum: i64 =
            random.as_chunks().0.iter().map(|&four| i64::from(i32::from_le_bytes(four))).sum();
        let value = sum as f64 / 1e11;
        match size {
            8 => value.to_le_bytes().to_vec(),
            _ => (value as f32).to_le_bytes()[4 - size..].to_vec(),
        }
    };
    noise(12 * count).chunks(12).flat_map(weight).collect()
}

pub fn huffman(plain: &[u8]) -> Vec<u8> {
    Kit::new().method(Method::Huffman).compress_to_vec(plain).unwrap()
}

/// A record with these fields.
pub fn with_crc(fields: &[u8]) -> Vec<u8> {
    [fields, &(crc32fast::hash(fields) | 1 << 31).to_le_bytes()].concat()
}

#[derive(Clone)]
pub struct Block {
    pub kind: u8,
    pub plain_len: usize,
    pub checksum: u32,
    pub payload: Vec<u8>,
}

impl Block {
    /// The one block that `kit` makes of `plain`.
    pub fn of(kit: Kit, plain: &[u8]) -> Self {
        let file = kit.compress_to_vec(plain).unwrap();
        let payload = file[FILE_HEADER + 15..file.len() - 11].to_vec();
        let checksum = crc32fast::hash(plain);
        Self { kind: file[FILE_HEADER], plain_len: plain.len(), checksum, payload }
    }

    pub fn skippable(kind: u8, payload: &[u8]) -> Self {
        Self { kind, plain_len: 0, checksum: crc32fast::hash(payload), payload: payload.to_vec() }
    }
}

/// The file header, each of two or more blocks, and the end mark of a version 2 file with no index.
pub fn pieces(blocks: &[Block]) -> Vec<Vec<u8>> {
    let mut pieces = vec![b"\x89KIT\x02".to_vec()];
    let (mut crcs, mut total) = (Vec::<[u8; 4]>::new(), 0);
    let mut finished = |mut record: Vec<u8>, total| {
        if let (Some(first), Some(last)) = (crcs.first(), crcs.last()) {
            record[0] |= LONG;
            record.extend([&bytes_of(total, 8)[..], first, last].concat());
        }
        crcs.push((crc32fast::hash(&record) | 1 << 31).to_le_bytes());
        [&record[..], &crcs[crcs.len() - 1]].concat()
    };
    for Block { kind, plain_len, checksum, payload } in blocks {
        let lengths = [*plain_len, payload.len()].map(|len| bytes_of(len, 3)).concat();
        let header = [&[*kind][..], &lengths, &checksum.to_le_bytes()].concat();
        pieces.push([finished(header, total), payload.clone()].concat());
        total += plain_len;
    }
    let end_mark = [vec![END_MARK], bytes_of(pieces.concat().len(), 8), vec![0; 3]].concat();
    pieces.push(finished(end_mark, total));
    pieces
}

/// The same for version 1, with `more` added to the end mark's total.
pub fn v1_pieces(blocks: &[Block], more: usize) -> Vec<Vec<u8>> {
    let mut pieces = vec![b"\x89KIT\x01".to_vec()];
    let mut checksum = crc32c::crc32c(&pieces[0]);
    let mut add = |fields: Vec<u8>, payload: &[u8]| {
        checksum = [&fields[..], payload].into_iter().fold(checksum, crc32c::crc32c_append);
        pieces.push([&fields[..], &checksum.to_le_bytes(), payload].concat());
    };
    for Block { kind, plain_len, payload, .. } in blocks {
        add([vec![*kind], bytes_of(*plain_len, 4), bytes_of(payload.len(), 4)].concat(), payload);
    }
    let total: usize = blocks.iter().map(|block| block.plain_len).sum();
    add([vec![0], bytes_of(total + more, 8)].concat(), &[]);
    pieces
}

/// Version 1's stored and run blocks for `plain`.
pub fn v1_blocks(plain: &[u8], block_len: usize) -> Vec<Block> {
    let block = |plain: &[u8]| {
        let is_run = plain.iter().all(|&byte| byte == plain[0]);
        let (kind, payload) = if is_run { (2, &plain[..1]) } else { (1, plain) };
        Block { kind, plain_len: plain.len(), checksum: 0, payload: payload.to_vec() }
    };
    plain.chunks(block_len).map(block).collect()
}

pub fn v1_file(plain: &[u8]) -> Vec<u8> {
    v1_pieces(&v1_blocks(plain, BLOCK), 0).concat()
}

/// A block of each kind, and their plain bytes.
pub fn small_blocks() -> (Vec<Block>, Vec<u8>) {
    let parts = [
        (Kit::new().method(Method::Huffman), text(200)),
        (Kit::new(), vec![1; 50]),
        (Kit::new(), vec![1; 50]),
        (Kit::new(), noise(20)),
        (Kit::new().element(codecs::Element::Two), weights(2, 200)),
        (Kit::new().method(Method::Lzw), text(600)),
    ];
    let plain = parts.iter().flat_map(|(_, plain)| plain.clone()).collect();
    (parts.into_iter().map(|(kit, plain)| Block::of(kit, &plain)).collect(), plain)
}

/// Where a block stands in its file, and where its plain bytes do.
pub struct Extent {
    pub kind: u8,
    pub stored: Range<usize>,
    pub plain: Range<usize>,
}

/// Of one version 2 file.
pub fn extents(file: &[u8]) -> Vec<Extent> {
    let (mut extents, mut start, mut plain) = (Vec::new(), FILE_HEADER, 0);
    while file[start] & !LONG != END_MARK {
        let header = if file[start] & LONG == 0 { 15 } else { 31 };
        let end = start + header + number(&file[start + 4..start + 7]);
        let plain_end = plain + number(&file[start + 1..start + 4]);
        extents.push(Extent {
            kind: file[start] & !LONG,
            stored: start..end,
            plain: plain..plain_end,
        });
        (start, plain) = (end, plain_end);
    }
    extents
}
