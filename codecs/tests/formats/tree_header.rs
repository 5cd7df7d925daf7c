//! The formats of Duke, UT Austin, algs4, Stanford's newer course and Purdue.

use std::io::Read;

use bitstream_io::{BigEndian, LittleEndian};
use codecs::HuffmanFormat::{Algs4, Cs106b, Duke, Hbt, Utexas, UtexasCounts};
use codecs::inspect::{Contents, Symbol};
use codecs::{Codec, Detected, Error, Field, Huffman, HuffmanFormat, TreeFault, Warning, detect};

use crate::support::*;

const FORMATS: [HuffmanFormat; 6] = [Duke, Utexas, UtexasCounts, Algs4, Cs106b, Hbt];

/// Packs 0s and 1s, high bit first. Anything else in `text` is for the reader.
fn high_first(text: &str) -> Vec<u8> {
    packed(BigEndian, bits(text))
}

fn low_first(text: &str) -> Vec<u8> {
    packed(LittleEndian, bits(text))
}

fn bits(text: &str) -> impl Iterator<Item = (u16, u32)> {
    text.chars().filter_map(|digit| Some((digit.to_digit(2)? as u16, 1)))
}

fn hbt(sizes: [u64; 3], rest: &[u8]) -> Vec<u8> {
    [sizes.map(u64::to_le_bytes).as_flattened(), rest].concat()
}

fn read(format: HuffmanFormat, file: &[u8]) -> codecs::Result<Vec<u8>> {
    Huffman::new(format).decompress_to_vec(file)
}

/// Worked by hand for "aab". With an end symbol, `a` is 0, `b` is 10 and the end is 11.
#[test]
fn each_layout_is_written_and_read() {
    let with_end = "0 1_001100001 0 1_001100010 1_100000000";
    let tree_and_codes = high_first(&format!("{with_end} 0 0 10 11"));
    let mut counts = [[0; 4]; 256];
    (counts[97][3], counts[98][3]) = (2, 1);
    for (format, file) in [
        (Duke, [b"\xfa\xce\x82\x01", &tree_and_codes[..]].concat()),
        (Utexas, [b"\xfa\xce\x82\x00\xfa\xce\x82\x02\0\0\0\x20", &tree_and_codes[..]].concat()),
        (
            UtexasCounts,
            [b"\xfa\xce\x82\x00\xfa\xce\x82\x01", counts.as_flattened(), &[0b0010_1100]].concat(),
        ),
        (Algs4, high_first(&format!("0 1_01100010 1_01100001 {:032b} 1 1 0", 3))),
        (Cs106b, [b"\xa7\x6b\x10\xc5\x01ba\x06", &low_first("100 1 1 0")[..]].concat()),
        (Hbt, hbt([28, 3, 3], &low_first("0 1_01000110 1_10000110 00000 1 1 0"))),
    ] {
        let codec = Huffman::new(format.clone());
        assert_eq!(codec.compress_to_vec(b"aab").unwrap(), file, "{format:?}");
        assert_eq!(decode(&codec, &file), (b"aab".to_vec(), vec![]), "{format:?}");
    }
}

#[test]
fn any_data_round_trips_and_is_shown() {
    let short = (0..40).map(text).chain([vec![0], vec![1; 9], vec![b'a'; 200_000]]);
    for plain in short.chain([noise(70_001), text(300_000), fibonacci(22)]) {
        for format in FORMATS {
            let codec = Huffman::new(format.clone());
            let file = codec.compress_to_vec(&plain).unwrap();
            assert!(file.len() <= codec.compress_bound(plain.len()));
            assert!(decode(&codec, &file) == (plain.clone(), vec![]), "{format:?} {}", plain.len());
            let mut streamed = Vec::new();
            codec.reader(&file[..]).read_to_end(&mut streamed).unwrap();
            assert!(streamed == plain);
            let count = plain.iter().filter(|&&byte| byte == b'a').count() as u64;
            let model = Contents::read(&codec, &file).unwrap().model;
            assert_eq!(model.count(Symbol::Byte(b'a')), count, "{format:?}");
        }
    }
}

#[test]
fn all_but_algs4_are_detected() {
    use Detected as D;
    let detected = [D::Duke, D::Utexas, D::UtexasCounts].map(Some);
    let detected = detected.into_iter().chain([None, Some(D::Cs106b), Some(D::Hbt)]);
    for (format, expected) in FORMATS.into_iter().zip(detected) {
        for plain in [vec![], vec![b'a'; 5], text(900)] {
            let file = Huffman::new(format.clone()).compress_to_vec(&plain).unwrap();
            assert_eq!(detect(&file[..file.len().min(64)]), expected, "{format:?}");
        }
    }
    assert_eq!(detect(b"\xa8\x6b\x10\xc5"), Some(D::Cs106b));
    assert_eq!(detect(&[0; 64]), None);
    assert_eq!(detect(&hbt([28, 3, 9], &[0; 4])), None);
}

#[test]
fn a_cut_file_is_an_error_and_extra_bytes_are_a_warning() {
    // Stanford's format runs to the end of the file, so it can show neither.
    for format in FORMATS.into_iter().filter(|format| *format != Cs106b) {
        let codec = Huffman::new(format);
        let file = codec.compress_to_vec(&text(60)).unwrap();
        for len in 0..file.len() {
            assert_fails!(codec.decompress_to_vec(&file[..len]), Error::Truncated { .. });
        }
        let (plain, warnings) = decode(&codec, &[&file[..], &[0; 3]].concat());
        let end = file.len() as u64;
        assert!(matches!(warnings[..], [Warning::TrailingData { offset, .. }] if offset == end));
        assert_eq!(plain, text(60));
    }
}

#[test]
fn bad_trees_are_named() {
    let duke = |tree: &str| [b"\xfa\xce\x82\x01", &high_first(tree)[..]].concat();
    for (format, file, expected) in [
        (Duke, duke("0 1_001100001 1_001100001"), TreeFault::RepeatedSymbol(97)),
        (Duke, duke("0 1_001100001 1_001100010"), TreeFault::NoEndSymbol),
        (Duke, duke("0 1_100000001"), TreeFault::UnknownSymbol(257)),
        (Duke, duke(&"0".repeat(20_000)), TreeFault::TooDeep),
        (Algs4, vec![0; 99], TreeFault::TooDeep),
        (Cs106b, b"\xa7\x6b\x10\xc5\x01aa\x03\x01".to_vec(), TreeFault::RepeatedSymbol(97)),
        (Cs106b, b"\xa7\x6b\x10\xc5\x01ab\x05\x03".to_vec(), TreeFault::TooManyLeaves),
    ] {
        assert_fails!(read(format, &file), Error::Tree { fault, .. } if fault == expected);
    }
}

#[test]
fn headers_that_lie_are_refused() {
    let changed = |format: HuffmanFormat, at: usize, value: u8| {
        let mut file = Huffman::new(format.clone()).compress_to_vec(b"aab").unwrap();
        file[at] = value;
        read(format, &file)
    };
    use Error::{HeaderMismatch, Invalid};
    assert_fails!(
        changed(Utexas, 11, 33),
        HeaderMismatch { field: Field::TreeLength, actual: 32, .. }
    );
    assert_fails!(changed(Hbt, 0, 99), HeaderMismatch { field: Field::FileLength, actual: 28, .. });
    assert_fails!(changed(Hbt, 8, 4), HeaderMismatch { field: Field::TreeLength, .. });
    assert_fails!(changed(Hbt, 8, 0), Error::TreeMismatch { .. });
    assert_fails!(changed(Hbt, 23, 1), Error::Truncated { .. });
    assert_fails!(changed(UtexasCounts, 8, 128), Invalid { field: Field::Count, .. });
    assert_fails!(changed(UtexasCounts, 8 + 4 * 97 + 3, 1), Error::CountMismatch { .. });
    assert_fails!(changed(Cs106b, 7, 9), Invalid { field: Field::BitCount, .. });
    let unused_leaf = read(Cs106b, b"\xa7\x6b\x10\xc5\x02abc\x03\x01");
    assert_fails!(unused_leaf, HeaderMismatch { field: Field::LeafCount, .. });
    assert_fails!(
        read(Cs106b, b"\xa7\x6b\x10\xc5\0a\x01\0"),
        Invalid { field: Field::LeafCount, .. }
    );
}

#[test]
fn a_lone_leaf_cannot_stand_for_endless_output() {
    let leaf = low_first("1_10000110");
    assert_eq!(read(Hbt, &hbt([26, 2, 4], &leaf)).unwrap(), b"aaaa");
    assert_fails!(read(Hbt, &hbt([26, 2, 1 << 60], &leaf)), Error::Invalid { .. });
    assert_eq!(read(Algs4, &high_first(&format!("1_01100001 {:032b}", 4))).unwrap(), b"aaaa");
    assert_fails!(
        read(Algs4, b"\x89PNG\r\n\x1a\n"),
        Error::TreeMismatch { .. } | Error::Invalid { .. }
    );
    assert_fails!(read(Algs4, b"\x80\0\0\0\0\0 and more"), Error::TreeMismatch { .. });
}
