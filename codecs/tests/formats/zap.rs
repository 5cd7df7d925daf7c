use std::io::{self, Cursor, Read, Seek, SeekFrom};

use bitstream_io::BigEndian;
use codecs::{Codec, Detected, Error, Field, Huffman, HuffmanFormat, Warning, detect};

use crate::support::*;

fn zap() -> Huffman {
    Huffman::new(HuffmanFormat::Zap)
}

fn file(tree: &[u8], bits: &str) -> Vec<u8> {
    let payload = packed(BigEndian, bits.bytes().map(|digit| ((digit - b'0').into(), 1)));
    let [tree_len, bit_count] = [tree.len(), bits.len()].map(|len| (len as u32).to_le_bytes());
    [b"ZAP", &tree_len[..], tree, &bit_count, &payload].concat()
}

const TREE: &[u8] = b"IIILaLbILeLfILcLd";

#[test]
fn the_handouts_tree_decodes() {
    assert_eq!(zap().decompress_to_vec(&file(TREE, "10000011010")).unwrap(), b"cafe");
    assert_eq!(zap().decompress_to_vec(&file(TREE, "01100010010")).unwrap(), b"face");
    assert_fails!(zap().decompress_to_vec(&file(TREE, "00101")), Error::TreeMismatch { .. });
}

#[test]
fn the_bit_count_is_the_optimal_cost() {
    // The last has codes of 29 bits: the sum of every merged weight, with no limit on length.
    let deep = fibonacci(30);
    let mut weights: Vec<u64> =
        (0..30).map(|byte| deep.iter().filter(|&&b| b == byte).count() as u64).collect();
    let mut deep_cost = 0;
    while let [.., second, first] = {
        weights.sort_by(|a, b| b.cmp(a));
        &weights[..]
    } {
        let merged = first + second;
        weights.splice(weights.len() - 2.., [merged]);
        deep_cost += merged;
    }
    for (text, bits) in [
        (&b"BaNana"[..], 11),
        (b"Apple apple.\nBanana?", 66),
        (b"hi hi\nhi", 15),
        (&deep, deep_cost),
    ] {
        assert_eq!(zap().compress(&mut &text[..], &mut io::sink()).unwrap().bits, Some(bits));
    }
}

#[test]
fn one_distinct_byte_takes_a_bit_each_of_either_value() {
    assert_eq!(zap().compress_to_vec(b"aaa").unwrap(), b"ZAP\x02\0\0\0La\x03\0\0\0\0");
    assert_eq!(zap().decompress_to_vec(&file(b"La", "101")).unwrap(), b"aaa");
}

#[test]
fn the_form_without_magic_is_detected_and_read() {
    let old = &file(TREE, "10000011010")[3..];
    assert_eq!(detect(old), Some(Detected::Zap));
    assert_eq!(zap().decompress_to_vec(old).unwrap(), b"cafe");
}

#[test]
fn a_tree_may_be_255_deep() {
    let tree: Vec<u8> = (0..255).flat_map(|byte| [b'I', b'L', byte]).chain([b'L', 255]).collect();
    let bits = format!("{0}0{0}10", "1".repeat(254)).repeat(200);
    assert_eq!(zap().decompress_to_vec(&file(&tree, &bits)).unwrap(), [254, 255, 0].repeat(200));
}

#[test]
fn malformed_trees_are_refused() {
    let read = |tree: &[u8]| zap().decompress_to_vec(&file(tree, "0"));
    assert_fails!(
        read(b"ILaXb"),
        Error::Invalid { field: Field::TreeByte, offset: 10, value: 88, .. }
    );
    for tree in [&b""[..], b"ILa", b"LaLb", b"IL", &[b'I'; 767], &[b'I'; 768]] {
        assert_fails!(read(tree), Error::Invalid { field: Field::TreeLength, offset: 3, .. });
    }
}

#[test]
fn every_cut_is_an_error_and_extra_bytes_are_a_warning() {
    let whole = zap().compress_to_vec(b"Apple apple.\nBanana?").unwrap();
    for len in 0..whole.len() {
        assert_fails!(zap().decompress_to_vec(&whole[..len]), Error::Truncated { offset, .. } if offset == len as u64);
    }
    let (_, warnings) = decode(&zap(), &[&whole[..], b"!"].concat());
    assert!(
        matches!(warnings[..], [Warning::TrailingData { offset, .. }] if offset == whole.len() as u64)
    );
}

/// Has other contents once it has been rewound.
struct Changing(Cursor<&'static [u8]>, &'static [u8]);

impl Read for Changing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Changing {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        *self.0.get_mut() = self.1;
        self.0.seek(to)
    }
}

#[test]
fn any_change_between_the_passes_is_noticed() {
    for after in [&b"abca"[..], b"ab", b"abx", b"cba"] {
        let input = Changing(Cursor::new(b"abc"), after);
        assert_fails!(zap().compress_seekable(input, &mut io::sink()), Error::InputChanged);
    }
}
