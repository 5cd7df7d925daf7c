use codecs::{Codec, Detected, Error, Field, Huffman, HuffmanFormat, Ties, Warning, detect};

use crate::support::*;

fn huf() -> Huffman {
    Huffman::new(HuffmanFormat::Huf)
}

fn payload(file: &[u8]) -> &[u8] {
    &file[file.iter().position(|&byte| byte == b'}').unwrap() + 1..]
}

#[test]
fn each_tie_rule_writes_its_courses_bytes() {
    for (ties, bytes) in
        [(Ties::Fifo, b"\x4c\xbd\xd9\xcc\x25"), (Ties::Heap, b"\xd4\xb7\x89\x4d\x2e")]
    {
        assert_eq!(payload(&huf().ties(ties).compress_to_vec(b"happy hip hop").unwrap()), bytes);
    }
    assert_eq!(huf().compress_to_vec(b"").unwrap(), b"{256:1}");
    assert_eq!(huf().compress_to_vec(&[b'a'; 32]).unwrap(), b"{97:32, 256:1}\xff\xff\xff\xff\0");
}

#[test]
fn every_spelling_of_the_header_is_read() {
    for header in [
        "{32:2, 97:3, 98:3, 99:1, 256:1}",
        "{32:2,97:3,98:3,99:1,256:1}",
        "32:2,97:3,98:3,99:1,256:1,}",
        "{32:2, 97:3, 98:3, 99:1, \n:1}",
        "{ 32:2, 97:3, 98:3, 99:1, 256:1}",
        "{32:2,97:3,98:3,99:1,256:1}\n",
    ] {
        let file = [header.as_bytes(), b"\x4d\xa3\x36"].concat();
        assert_eq!(detect(&file), Some(Detected::Huf), "{header}");
        assert_eq!(decode(&huf(), &file), (b"ab ab cab".into(), vec![]), "{header}");
    }
    assert_eq!(huf().decompress_to_vec(b"").unwrap(), b"");
}

#[test]
fn keys_enter_the_queue_in_header_order_and_may_be_negative() {
    let fifo = huf().ties(Ties::Fifo);
    assert_eq!(fifo.decompress_to_vec(b"{98:2, 97:2, 256:1}\x4f").unwrap(), b"bbaa");
    assert_eq!(fifo.decompress_to_vec(b"{-128:2, -1:2, 256:1}\x4f").unwrap(), b"\x80\x80\xff\xff");
}

#[test]
fn a_payload_may_start_with_a_line_feed() {
    let files = (0..2000).map(|skip| text(2030)[skip..skip + 30].to_vec());
    let mut files = files.map(|plain| (huf().compress_to_vec(&plain).unwrap(), plain));
    let (file, plain) = files.find(|(file, _)| payload(file)[0] == b'\n').unwrap();
    let header = &file[..file.len() - payload(&file).len()];
    for (before, after) in [("", ""), ("", "\n"), ("\n", ""), ("\n", "\n")] {
        let file = [header, before.as_bytes(), payload(&file), after.as_bytes()].concat();
        assert_eq!(huf().ties(Ties::Fifo).decompress_to_vec(&file).unwrap(), plain);
    }
}

#[test]
fn the_rule_that_fits_is_found() {
    for ties in [Ties::Fifo, Ties::Heap] {
        let file = huf().ties(ties).compress_to_vec(b"happy hip hop").unwrap();
        assert_eq!(decode(&huf(), &file), (b"happy hip hop".into(), vec![]));
    }
}

#[test]
fn when_both_rules_fit_fifo_is_used_with_a_warning() {
    let file = b"{97:2, 98:2, 256:1}\x4f";
    assert_eq!(decode(&huf(), file), (b"aabb".into(), vec![Warning::AmbiguousTies]));
    assert_eq!(decode(&huf().ties(Ties::Heap), file), (b"bbaa".into(), vec![]));
    assert_fails!(
        huf().options(strict()).decompress_to_vec(file),
        Error::Strict(Warning::AmbiguousTies)
    );
}

#[test]
fn the_output_must_have_the_headers_counts() {
    let read = |file: &[u8]| huf().ties(Ties::Fifo).decompress_to_vec(file);
    assert_fails!(
        read(b"{97:2, 98:2, 256:1}\x7f"),
        Error::CountMismatch { byte: b'a', expected: 2, found: 3, .. }
    );
    assert_fails!(read(b"{97:2, 98:2, 256:1}\x01"), Error::CountMismatch { found: 0, .. });
    assert_fails!(read(b"{97:99999999999, 256:1}\xff"), Error::Truncated { .. });
}

#[test]
fn bad_headers_are_refused() {
    let read = |file: &[u8]| huf().decompress_to_vec(file);
    assert_fails!(read(b"{97:1, 256:, }"), Error::HeaderEntry { offset: 6, text, .. } if text == "256:");
    assert_fails!(read(b"{257:1, 256:1}"), Error::HeaderEntry { .. });
    assert_fails!(read(b"{-1:1, 255:1, 256:1}"), Error::RepeatedKey { key: 255, .. });
    assert_fails!(read(b"{97:1}"), Error::Invalid { field: Field::EndCount, value: 0, .. });
    assert_fails!(
        read(b"{97:18446744073709551615, 256:1}"),
        Error::Invalid { field: Field::Count, .. }
    );
    assert_fails!(read(b"{97:1, 2"), Error::Truncated { .. });
}

const RULES: [Ties; 5] = [Ties::Fifo, Ties::Heap, Ties::Libcxx, Ties::Textbook, Ties::Lifo];

#[test]
fn a_rarer_rule_is_found_if_neither_usual_rule_fits() {
    let plain = b"this is an example of a huffman tree, with ties";
    let huf = || Huffman::new(HuffmanFormat::Huf);
    let files = RULES.map(|ties| huf().ties(ties).compress_to_vec(plain).unwrap());
    for (index, file) in files.iter().enumerate() {
        assert!(!files[..index].contains(file));
        assert_eq!(decode(&huf(), file), (plain.to_vec(), vec![]), "{:?}", RULES[index]);
    }
}

#[test]
fn a_file_that_a_usual_rule_fits_is_read_as_before() {
    let huf = || Huffman::new(HuffmanFormat::Huf);
    let file = huf().compress_to_vec(b"acada").unwrap();
    // Under `Lifo` these bits fit too, and mean something else.
    assert_eq!(huf().ties(Ties::Lifo).decompress_to_vec(&file).unwrap(), b"dcaaa");
    assert_eq!(decode(&huf(), &file), (b"acada".to_vec(), vec![]));
}

#[test]
fn a_header_in_a_syntax_of_its_own_is_not_called_cut_short() {
    let message = |file: &[u8]| {
        Huffman::new(HuffmanFormat::Huf).decompress_to_vec(file).unwrap_err().to_string()
    };
    assert!(message(b"97 3 256 1 \x80").contains("looks like {32:2, 97:3, 256:1}"));
    assert!(message(b"97:3 256:1 \x80").contains("looks like {32:2, 97:3, 256:1}"));
    assert!(message(b"{\n:4, 97:3, 256:1}").contains("raw line feed"));
    assert!(message(b"{97:3, 25").contains("cut short"));
}
