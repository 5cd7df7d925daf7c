use std::num::NonZeroUsize;

use codecs::{BlockFault, BlockKind, Codec, Detail, Error, Field, Kit, Method, Options};

use crate::support::*;

const FILE_HEADER: usize = 5;
const HEADER: usize = 13;
const BLOCK: usize = 128 << 10;

fn with_threads(count: usize) -> Kit {
    Kit::new().options(Options::new().threads(NonZeroUsize::new(count).unwrap()))
}

fn kinds(file: &[u8]) -> Vec<BlockKind> {
    let details = Kit::new().decompress(&mut &file[..], &mut std::io::sink()).unwrap().details;
    details
        .into_iter()
        .filter_map(|d| if let Detail::Blocks(kind, _) = d { Some(kind) } else { None })
        .collect()
}

/// Mostly a few values, and now and then any.
fn skewed(len: usize) -> Vec<u8> {
    noise(2 * len)
        .chunks(2)
        .map(|pair| if pair[0] < 8 { pair[1] } else { pair[1].trailing_zeros() as u8 })
        .collect()
}

/// Files that released versions wrote, with what they hold. They are never rewritten.
fn golden() -> [(&'static str, BlockKind, Vec<u8>); 7] {
    let cleared = [text(1000).repeat(150), noise(70_000), b"xyz".repeat(100_000)].concat();
    [
        ("v1-stored", BlockKind::Stored, noise(40)),
        ("v1-run", BlockKind::Run, vec![b'r'; 300_000]),
        ("v1-huffman-2-lanes", BlockKind::Huffman, text(300)),
        ("v1-huffman-64-lanes", BlockKind::Huffman, skewed(33_000)),
        ("v1-lzw", BlockKind::Lzw, text(3000)),
        ("v1-lzw-cleared", BlockKind::Lzw, cleared),
        ("v1-empty", BlockKind::Stored, vec![]),
    ]
}

#[test]
fn golden_files_still_open() {
    for (name, kind, plain) in golden() {
        let path = format!("{}/tests/golden/{name}.kit", env!("CARGO_MANIFEST_DIR"));
        let file = std::fs::read(path).unwrap();
        assert!(Kit::new().decompress_to_vec(&file).unwrap() == plain, "{name}");
        assert_eq!(kinds(&file), plain.first().map(|_| kind).as_slice(), "{name}");
    }
}

/// A file of one block for each part, with its plain bytes.
fn assembled(parts: &[(Method, Vec<u8>)]) -> (Vec<Vec<u8>>, Vec<u8>) {
    let plain: Vec<u8> = parts.iter().flat_map(|(_, part)| part.clone()).collect();
    let block = |(method, part): &(Method, Vec<u8>)| {
        let file = Kit::new().method(*method).compress_to_vec(part).unwrap();
        file[FILE_HEADER..file.len() - HEADER].to_vec()
    };
    let end_mark = [&[0], &(plain.len() as u64).to_le_bytes()[..], &[0; 4]].concat();
    (sealed(parts.iter().map(block).chain([end_mark]).collect()), plain)
}

/// Puts the file header first, and the checksums right, as `docs/kit-format.md` has them.
fn sealed(mut blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    blocks.insert(0, b"\x89KIT\x01".to_vec());
    let mut checksum = crc32c::crc32c(&blocks[0]);
    for block in &mut blocks[1..] {
        checksum =
            [&block[..9], &block[HEADER..]].into_iter().fold(checksum, crc32c::crc32c_append);
        block[9..HEADER].copy_from_slice(&checksum.to_le_bytes());
    }
    blocks
}

fn small_file() -> (Vec<Vec<u8>>, Vec<u8>) {
    let run = || (Method::Auto, vec![1; 50]);
    assembled(&[
        (Method::Huffman, text(200)),
        run(),
        run(),
        (Method::Auto, noise(20)),
        (Method::Lzw, text(600)),
    ])
}

fn assert_refused_delivering_only_good_bytes(file: &[u8], plain: &[u8]) {
    for kit in [with_threads(1), with_threads(2)] {
        let mut delivered = Vec::new();
        assert!(kit.decompress(&mut &file[..], &mut delivered).is_err());
        assert!(plain.starts_with(&delivered));
    }
}

#[test]
fn every_cut_and_every_flipped_bit_is_detected() {
    let (pieces, plain) = small_file();
    let file = pieces.concat();
    assert_eq!(
        kinds(&file),
        [BlockKind::Stored, BlockKind::Run, BlockKind::Huffman, BlockKind::Lzw]
    );
    for len in 0..file.len() {
        assert_refused_delivering_only_good_bytes(&file[..len], &plain);
    }
    for bit in 0..8 * file.len() {
        let mut flipped = file.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert_refused_delivering_only_good_bytes(&flipped, &plain);
    }
}

#[test]
fn every_dropped_repeated_or_swapped_block_is_detected() {
    let (pieces, plain) = small_file();
    for first in 1..pieces.len() {
        let (mut dropped, mut repeated) = (pieces.clone(), pieces.clone());
        dropped.remove(first);
        repeated.insert(first, pieces[first].clone());
        assert_refused_delivering_only_good_bytes(&dropped.concat(), &plain);
        assert_refused_delivering_only_good_bytes(&repeated.concat(), &plain);
        for second in 1..first {
            let mut swapped = pieces.clone();
            swapped.swap(first, second);
            assert_refused_delivering_only_good_bytes(&swapped.concat(), &plain);
        }
    }
}

#[test]
fn the_error_gives_the_block_and_its_offset() {
    let (mut pieces, _) = small_file();
    pieces[2][HEADER] ^= 1;
    let start = (pieces[0].len() + pieces[1].len()) as u64;
    let damaged = Kit::new().decompress_to_vec(&pieces.concat());
    assert_fails!(damaged, Error::Block { block: 2, offset, fault: BlockFault::Checksum, .. } if offset == start);
    pieces[1][4] = 0x7f;
    assert_fails!(
        Kit::new().decompress_to_vec(&pieces.concat()),
        Error::Block { fault: BlockFault::Size(_), .. }
    );
}

#[test]
fn an_unknown_version_or_kind_asks_for_a_newer_kit() {
    let (mut pieces, _) = small_file();
    pieces[2][0] = 9;
    let newer_kind = Kit::new().decompress_to_vec(&sealed(pieces[1..].to_vec()).concat());
    assert_fails!(newer_kind, Error::NewerFormat { field: Field::BlockKind, value: 9, .. });
    let newer_version = Kit::new().decompress_to_vec(b"\x89KIT\x02").unwrap_err();
    assert!(newer_version.to_string().contains("a newer kit is needed"));
}

#[test]
fn files_in_a_row_decode_as_one_but_nothing_else_may_follow() {
    let [first, empty, second] =
        [&b"one"[..], b"", b"two"].map(|part| Kit::new().compress_to_vec(part).unwrap());
    assert_eq!(
        Kit::new().decompress_to_vec(&[&first[..], &empty, &second].concat()).unwrap(),
        b"onetwo"
    );
    assert_fails!(
        Kit::new().decompress_to_vec(&[&first[..], b"junk"].concat()),
        Error::TrailingData { .. }
    );
}

#[test]
fn zeros_after_an_end_mark_are_padding() {
    let padded = [Kit::new().compress_to_vec(b"tar").unwrap(), vec![0; 10_240]].concat();
    assert_eq!(decode(&Kit::new().options(strict()), &padded.repeat(2)).0, b"tartar");
    let junk = Kit::new().decompress_to_vec(&[&padded[..], b"junk"].concat());
    assert_fails!(junk, Error::TrailingData { offset, .. } if offset == padded.len() as u64);
    assert_fails!(Kit::new().decompress_to_vec(&[0; 100]), Error::WrongMagic);
}

#[test]
fn noise_grows_by_at_most_a_thousandth_and_32_bytes() {
    for method in [Method::Auto, Method::Huffman, Method::Lzw] {
        for len in [0, 1, 2, 999, BLOCK + 1, 1_500_000] {
            assert!(
                Kit::new().method(method).compress_to_vec(&noise(len)).unwrap().len()
                    <= len + len / 1000 + 32
            );
        }
    }
}

#[test]
fn auto_takes_the_better_coder_span_by_span_on_any_number_of_threads() {
    let data =
        [text(1 << 20), skewed(1 << 20), noise(1 << 20), vec![0; 1 << 20], text(77)].concat();
    let file = with_threads(1).compress_to_vec(&data).unwrap();
    assert_eq!(kinds(&file).len(), 4);
    for method in [Method::Huffman, Method::Lzw] {
        assert!(file.len() < Kit::new().method(method).compress_to_vec(&data).unwrap().len());
    }
    assert!(with_threads(5).compress_to_vec(&data).unwrap() == file);
    assert!(with_threads(5).decompress_to_vec(&file).unwrap() == data);
}

#[test]
fn a_huffman_table_is_never_larger_than_the_packed_tree() {
    for symbols in 2..=256 {
        for steepness in [1.0, 0.97, 0.8, 0.6, 0.4] {
            // Scattered values are the worst case for a table that lists lengths by value.
            let run = |rank: i32| {
                vec![(rank * 73) as u8; 1 + (600.0 * f64::powi(steepness, rank)) as usize]
            };
            let data: Vec<u8> = (0..symbols).flat_map(run).collect();
            let file = Kit::new()
                .method(Method::Huffman)
                .compress_to_vec(&data[..data.len().min(BLOCK)])
                .unwrap();
            let (is_huffman, table_len) =
                (file[FILE_HEADER] == 3, i32::from(file[FILE_HEADER + HEADER]));
            assert!(is_huffman || steepness == 1.0, "{symbols} symbols");
            assert!(!is_huffman || 8 * table_len < 10 * symbols - 1 + 8, "{symbols} symbols");
        }
    }
}
