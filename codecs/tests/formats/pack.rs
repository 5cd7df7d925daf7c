use bitstream_io::BigEndian;
use codecs::{Codec, Error, Field, Huffman, HuffmanFormat, Warning};

use crate::support::*;

const ABRACADABRA: &[u8] = b"\x1f\x1e\0\0\0\x0b\x04\x01\0\x03\0abdrc\x97\x0a\x97\x10";

fn pack() -> Huffman {
    Huffman::new(HuffmanFormat::Pack)
}

/// One leaf on each level, and the deepest byte once.
fn of_depth(depth: u8) -> Vec<u8> {
    let counts = (1..depth).map(|_| 1).chain([0]);
    let bits = (1..2 * depth).map(|_| (0, 1)).chain([(1, 1)]);
    let header = [0x1f, 0x1e, 0, 0, 0, 1, depth].into_iter().chain(counts).chain(1..=depth);
    header.chain(packed(BigEndian, bits)).collect()
}

#[test]
fn leaves_follow_branches_in_the_order_given() {
    assert_eq!(pack().decompress_to_vec(ABRACADABRA).unwrap(), b"abracadabra");
    let reordered = [&ABRACADABRA[..11], b"ardbc", &ABRACADABRA[16..]].concat();
    assert_eq!(pack().decompress_to_vec(&reordered).unwrap(), b"arbacadarba");
}

#[test]
fn one_distinct_byte_and_none_have_the_forms_that_gzip_reads() {
    assert_eq!(pack().compress_to_vec(b"aaaa").unwrap(), b"\x1f\x1e\0\0\0\x04\x01\0a\x08");
    assert_eq!(pack().compress_to_vec(b"").unwrap(), b"\x1f\x1e\0\0\0\0\x01\0\0\x80");
}

#[test]
fn depth_25_is_read_and_24_is_the_most_written() {
    assert_eq!(pack().decompress_to_vec(&of_depth(25)).unwrap(), [25]);
    assert_fails!(
        pack().decompress_to_vec(&of_depth(26)),
        Error::Invalid { field: Field::TreeDepth, value: 26, .. }
    );
    let deep = fibonacci(27);
    let file = pack().compress_to_vec(&deep).unwrap();
    assert_eq!(file[6], 24);
    assert_eq!(pack().decompress_to_vec(&file).unwrap(), deep);
}

#[test]
fn the_deepest_level_may_hold_256_leaves() {
    let data: Vec<u8> = (0..=255).chain([0; 1000]).collect();
    let file = pack().compress_to_vec(&data).unwrap();
    assert_eq!(file[6..16], [9, 1, 0, 0, 0, 0, 0, 0, 0, 254]);
    assert_eq!(pack().decompress_to_vec(&file).unwrap(), data);
}

#[test]
fn spare_code_space_a_wrong_length_and_any_cut_are_refused() {
    let changed = |index: usize, value| {
        let mut file = ABRACADABRA.to_vec();
        file[index] = value;
        pack().decompress_to_vec(&file)
    };
    assert_fails!(changed(9, 2), Error::Invalid { field: Field::LeafCount, .. });
    assert_fails!(changed(8, 1), Error::Invalid { field: Field::LeafCount, .. });
    assert_fails!(changed(6, 0), Error::Invalid { field: Field::TreeDepth, .. });
    assert_fails!(changed(5, 12), Error::LengthMismatch { expected: 12, found: 11, .. });
    assert_fails!(changed(1, 0x1f), Error::WrongMagic);
    for len in 0..ABRACADABRA.len() {
        assert_fails!(pack().decompress_to_vec(&ABRACADABRA[..len]), Error::Truncated { .. });
    }
}

#[test]
fn zeros_and_another_file_may_follow_but_anything_else_is_a_warning() {
    let twice = [ABRACADABRA, ABRACADABRA, &[0; 500]].concat();
    assert_eq!(decode(&pack(), &twice), (b"abracadabra".repeat(2), vec![]));
    let (_, warnings) = decode(&pack(), &[ABRACADABRA, b"\0junk"].concat());
    assert!(matches!(warnings[..], [Warning::TrailingData { offset: 21, .. }]));
}
