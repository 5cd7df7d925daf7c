mod build;
mod delta;
mod golden;
mod numbers;
mod payloads;
mod ranges;
mod salvage;
mod salvage_trials;
mod specification;

use std::io::{Cursor, Read, Write};
use std::num::NonZeroUsize;

use build::*;
use codecs::{BlockFault, BlockKind, Codec, Detail, Element, Error, Field, Kit, Method, Options};

use crate::support::*;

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

/// The pieces of a small file in each version, and its plain bytes.
fn small_files() -> [(Vec<Vec<u8>>, Vec<u8>); 2] {
    let (blocks, plain) = small_blocks();
    let old = [noise(20), vec![1; 40], noise(7)].concat();
    [(pieces(&blocks), plain), (v1_pieces(&v1_blocks(&old, 20), 0), old)]
}

fn assert_refused_delivering_only_good_bytes(file: &[u8], plain: &[u8]) {
    for kit in [with_threads(1), with_threads(2)] {
        let mut delivered = Vec::new();
        assert!(kit.decompress(&mut &file[..], &mut delivered).is_err());
        assert!(plain.starts_with(&delivered));
    }
}

#[test]
fn every_cut_is_detected_and_no_flipped_bit_changes_the_output() {
    assert_eq!(kinds(&small_files()[0].0.concat()).len(), 5);
    for (pieces, plain) in small_files() {
        let file = pieces.concat();
        for len in 0..file.len() {
            assert_refused_delivering_only_good_bytes(&file[..len], &plain);
        }
        let mut harmless = 0;
        for bit in 0..8 * file.len() {
            let mut flipped = file.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            match Kit::new().decompress_to_vec(&flipped) {
                Ok(same) if same == plain => harmless += 1,
                _ => assert_refused_delivering_only_good_bytes(&flipped, &plain),
            }
        }
        // Only the bits that fill out a Huffman payload have no say in the plain bytes.
        assert!(harmless < file.len() / 8, "{harmless}");
    }
}

#[test]
fn every_reader_says_where_a_cut_file_ends() {
    for (pieces, _) in small_files() {
        let (file, kit) = (pieces.concat(), Kit::new());
        for len in FILE_HEADER..file.len() {
            let (cut, nowhere) = (&file[..len], &mut std::io::sink());
            for outcome in [
                kit.decompress(&mut &cut[..], nowhere),
                kit.measure(Cursor::new(cut)),
                kit.measure(ranges::Watched::pipe(cut)),
                kit.decompress_range(Cursor::new(cut), 9999.., nowhere),
            ] {
                assert_fails!(
                    outcome,
                    Error::Block { fault: BlockFault::Truncated, offset, input_len, .. }
                        if offset <= len as u64 && input_len == Some(len as u64)
                );
            }
        }
    }
}

#[test]
fn every_dropped_repeated_or_swapped_block_is_detected() {
    for (pieces, plain) in small_files() {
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
}

#[test]
fn a_block_from_the_same_place_in_another_file_is_detected() {
    let file = |parts: [&[u8]; 3]| pieces(&parts.map(|part| Block::of(Kit::new(), part)));
    let (ours, theirs) = (file([b"same", b"ours", b"left"]), file([b"same", b"them", b"west"]));
    let spliced = [&ours[..3], &theirs[3..]].concat().concat();
    assert_refused_delivering_only_good_bytes(&spliced, b"sameours");
}

#[test]
fn a_payload_that_decodes_to_other_bytes_is_detected() {
    let (mut blocks, plain) = small_blocks();
    blocks[1].payload[0] ^= 2;
    let mut output = [7; 2000];
    let damaged = Kit::new().decompress_to_slice(&pieces(&blocks).concat(), &mut output);
    let start = pieces(&blocks)[..2].concat().len() as u64;
    assert_fails!(damaged, Error::Block { block: 2, offset, fault: BlockFault::Checksum, .. } if offset == start);
    let (good, rest) = output.split_at(blocks[0].plain_len);
    let (bad, untouched) = rest.split_at(blocks[1].plain_len);
    assert_eq!(good, &plain[..good.len()]);
    assert!(bad.iter().all(|&byte| byte == 0) && untouched.iter().all(|&byte| byte == 7));
}

#[test]
fn threads_deliver_all_that_comes_before_the_damage() {
    let plain = [vec![0; BEFORE_THREADS], skewed(3 * SPAN)].concat();
    let file = huffman(&plain);
    let block = &extents(&file)[12 + 19];
    for at in [block.stored.start + 2, block.stored.start + 1000] {
        let mut flipped = file.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped[..], &file[..at]] {
            let mut delivered = Vec::new();
            let outcome = with_threads(3).decompress(&mut &damaged[..], &mut delivered);
            assert_fails!(outcome, Error::Block { block: 32, .. });
            assert!(delivered == plain[..block.plain.start]);
        }
    }
}

#[test]
fn lzw_codes_that_come_short_never_deliver_stale_bytes() {
    // A count, and stored planes of the low and the high bytes of the codes for `a` and `b`.
    let payload = [&[2, 0, 0, 0][..], &[1, 2, 0, b'a', b'b'], &[1, 2, 0, 0, 0]].concat();
    let file = |plain_len| {
        v1_pieces(&[Block { kind: 4, plain_len, checksum: 0, payload: payload.clone() }], 0)
            .concat()
    };
    assert_eq!(Kit::new().decompress_to_vec(&file(2)).unwrap(), b"ab");
    for plain_len in [1, 3] {
        let mut output = [7; 4];
        let outcome = Kit::new().decompress_to_slice(&file(plain_len), &mut output);
        assert_fails!(outcome, Error::Block { fault: BlockFault::Malformed, .. });
        assert_eq!(output[..], [vec![0; plain_len], vec![7; 4 - plain_len]].concat());
    }
}

#[test]
fn an_end_mark_with_a_wrong_total_is_refused() {
    let old = Kit::new().decompress_to_vec(&v1_pieces(&v1_blocks(b"abc", 3), 1).concat());
    assert_fails!(old, Error::LengthMismatch { expected: 4, found: 3, .. });
    let [short, long] = [3, 4].map(|len| huffman(&vec![9; len]));
    let spliced = [&short[..short.len() - 11], &long[long.len() - 11..]].concat();
    assert_fails!(Kit::new().decompress_to_vec(&spliced), Error::Block { block: 2, .. });
}

#[test]
fn an_end_mark_must_have_its_own_files_length_and_form() {
    let [run, stored] = [b"aaa", b"abc"].map(|plain| huffman(plain));
    let other_length = [&run[..run.len() - 11], &stored[stored.len() - 11..]].concat();
    let mut pieces = pieces(&vec![Block::of(Kit::new(), b"aaa"); 2]);
    pieces.pop();
    let blocks = pieces.concat();
    let short_form = [&blocks[..], &with_crc(&[127, blocks.len() as u8, 0, 0, 6, 0, 0])].concat();
    for file in [other_length, short_form] {
        let outcome = Kit::new().decompress_to_vec(&file);
        assert_fails!(outcome, Error::Block { fault: BlockFault::Checksum, .. });
    }
}

#[test]
fn a_block_may_not_be_empty_or_huge() {
    for plain_len in [0, (4 << 20) + 1] {
        let blocks = vec![Block { kind: 2, plain_len, checksum: 0, payload: vec![1] }; 2];
        for pieces in [pieces(&blocks), v1_pieces(&blocks, 0)] {
            let outcome = Kit::new().decompress_to_vec(&pieces.concat());
            assert_fails!(outcome, Error::Block { fault: BlockFault::Size(_), .. });
        }
    }
}

#[test]
fn an_unknown_version_or_kind_asks_for_a_newer_kit() {
    let (mut blocks, _) = small_blocks();
    blocks[0].kind = 9;
    for pieces in [pieces(&blocks), v1_pieces(&blocks, 0)] {
        let newer_kind = Kit::new().decompress_to_vec(&pieces.concat());
        assert_fails!(newer_kind, Error::NewerFormat { field: Field::BlockKind, value: 9, .. });
    }
    let newer_version = Kit::new().decompress_to_vec(b"\x89KIT\x03").unwrap_err();
    assert!(newer_version.to_string().contains("a newer kit is needed"));
}

#[test]
fn a_skippable_block_is_verified_and_skipped() {
    let (mut blocks, plain) = small_blocks();
    for at in [blocks.len(), 2, 0] {
        blocks.insert(at, Block::skippable(100, b"for a later reader"));
    }
    let file = pieces(&blocks).concat();
    assert_eq!(Kit::new().decompress_to_vec(&file).unwrap(), plain);
    let mut read = Vec::new();
    std::io::copy(&mut Kit::new().reader(&file[..]), &mut read).unwrap();
    std::io::copy(&mut Kit::new().seekable_reader(Cursor::new(&file)), &mut read).unwrap();
    assert_eq!(read, plain.repeat(2));
    blocks[3].payload[0] ^= 1;
    assert_refused_delivering_only_good_bytes(&pieces(&blocks).concat(), &plain);
}

#[test]
fn a_skippable_block_may_not_claim_plain_bytes() {
    let claiming = Block { plain_len: 5, ..Block::skippable(100, b"") };
    let outcome = Kit::new().decompress_to_vec(&pieces(&[claiming.clone(), claiming]).concat());
    assert_fails!(outcome, Error::Block { fault: BlockFault::Size(5), .. });
}

#[test]
fn threads_deliver_what_precedes_a_read_error_and_read_no_further() {
    struct Failing(usize);
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            self.0 += 1;
            Err(std::io::Error::other("the disk is gone"))
        }
    }
    let plain = vec![1; BEFORE_THREADS + SPAN];
    let (file, mut failing, mut delivered) = (huffman(&plain), Failing(0), Vec::new());
    let mut input = file[..file.len() - 1].chain(&mut failing);
    assert_fails!(with_threads(3).decompress(&mut input, &mut delivered), Error::Read(_));
    assert!(delivered == plain && failing.0 == 1);
}

#[test]
fn a_limit_keeps_the_rest_of_a_slice_untouched() {
    let (file, mut output) = (huffman(&skewed(100_000)), vec![0xa5; 100_000]);
    let outcome =
        Kit::new().options(Options::new().max_output(10)).decompress_to_slice(&file, &mut output);
    assert_fails!(outcome, Error::OutputLimit { limit: 10, .. });
    assert!(output[10..].iter().all(|&byte| byte == 0xa5));
}

#[test]
fn a_small_file_has_31_bytes_of_framing() {
    assert_eq!(huffman(b"").len(), 16);
    for len in [1, 100, BLOCK] {
        assert_eq!(Kit::new().compress_to_vec(&noise(len)).unwrap().len(), len + 31);
    }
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
            let kit = Kit::new().method(method);
            let size = kit.compress_to_vec(&noise(len)).unwrap().len();
            assert!(size <= kit.compress_bound(len).min(len + len / 1000 + 32));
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
    let mut writer = with_threads(2).writer(Vec::new());
    (0..3).for_each(|_| writer.write_all(&data).unwrap());
    let thrice = writer.finish().unwrap();
    assert!(with_threads(1).compress_to_vec(&data.repeat(3)).unwrap() == thrice);
    let joined = [thrice, file].concat();
    assert!(with_threads(5).decompress_to_vec(&joined).unwrap() == data.repeat(4));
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
                (file[FILE_HEADER] == 3, i32::from(file[FILE_HEADER + 15]));
            assert!(is_huffman || steepness == 1.0, "{symbols} symbols");
            assert!(!is_huffman || 8 * table_len < 10 * symbols - 1 + 8, "{symbols} symbols");
        }
    }
}
