use codecs::{CodeTable, Codec, Error, Huffman, HuffmanFormat, Ties};

use crate::support::*;

fn table(text: &str) -> codecs::Result<CodeTable> {
    CodeTable::read(text.as_bytes())
}

fn hc(table: CodeTable) -> Huffman {
    Huffman::new(HuffmanFormat::Hc(table))
}

#[test]
fn a_built_table_has_a_line_for_every_ascii_value() {
    let counts = std::array::from_fn(|byte| u64::from(byte == 65));
    let text = CodeTable::from_counts(&counts, Ties::Fifo).to_string();
    assert!(
        text.lines().map(|line| line.split_once("    ").unwrap().0.parse()).eq((0..128).map(Ok))
    );
    assert!(text.contains("\n65    1\n") && text.ends_with('\n'));
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let built = CodeTable::from_counts(&std::array::from_fn(|byte| byte as u64), Ties::Heap);
    for form in saved_forms(&built.to_string()) {
        assert_eq!(CodeTable::read(&form[..]).unwrap(), built);
    }
}

#[test]
fn unused_values_may_have_no_code_or_a_placeholder() {
    let used = table("97 00\n98 01\n99 1\n").unwrap();
    assert_eq!(table("0\n1\n97 00\n98 01\n99 1\n").unwrap(), used);
    assert_eq!(table("0 0\n1 0\n97 00\n98 01\n99 1\n").unwrap(), used);
}

#[test]
fn bad_tables_name_their_lines() {
    assert_fails!(
        table("97 0\n\n98 11\n99 110\n"),
        Error::TableConflict { first_line: 3, second_line: 4, .. }
    );
    assert_fails!(
        table("97 0\n98 0\n99 1\n"),
        Error::TableConflict { first_line: 1, second_line: 2, .. }
    );
    assert_fails!(table("97 0\r\n97 1\r\n"), Error::TableRepeat { second_line: 2, byte: 97, .. });
    for line in ["97 012", "a 01", "256 1", "97 0 1", &format!("97 {}", "1".repeat(128))] {
        assert_fails!(table(line), Error::TableLine { line: 1, .. });
    }
    assert_fails!(table("\n"), Error::EmptyTable);
}

#[test]
fn codes_of_127_bits_round_trip_at_every_length_of_filler() {
    let line =
        |byte: usize| format!("{byte} {}{}\n", "1".repeat(byte), if byte < 127 { "0" } else { "" });
    let codec = hc(table(&(0..128).map(line).collect::<String>()).unwrap()).options(strict());
    for len in 0..20 {
        let data = [&[127, 126, 57][..], &vec![0; len]].concat();
        assert_eq!(codec.decompress_to_vec(&codec.compress_to_vec(&data).unwrap()).unwrap(), data);
    }
}

#[test]
fn filler_that_would_be_a_symbol_is_refused() {
    let seven_bits = hc(CodeTable::from_counts(&[1; 128], Ties::Fifo));
    assert_eq!(seven_bits.compress_to_vec(b"123456").unwrap().len(), 6);
    assert_fails!(seven_bits.compress_to_vec(b"1234567"), Error::NoFiller { bits: 7, .. });
}

#[test]
fn an_incomplete_table_refuses_what_it_lacks() {
    let codec = hc(table("97 00000000\n98 00000001\n").unwrap());
    let late = [&[b'a'; 70_000][..], b"\xe9"].concat();
    assert_fails!(codec.compress_to_vec(&late), Error::NoCode { offset: 70_000, byte: 0xe9, .. });
    assert_fails!(codec.decompress_to_vec(&[0, 1, 0x80]), Error::TreeMismatch { offset: 2, .. });
}
