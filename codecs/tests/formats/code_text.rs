use codecs::{Alphabet, Codec, Detected, Error, Lzw, LzwFormat, Warning, detect};

use crate::support::*;

const PLAIN: &[u8] = b"aaabbbbbbaabaaba";

fn codes() -> Lzw {
    Lzw::new(LzwFormat::Codes(Alphabet::default()))
}

#[test]
fn an_alphabet_numbers_its_bytes_from_zero() {
    let ab = Lzw::new(LzwFormat::Codes(Alphabet::new(b"ab").unwrap()));
    assert_eq!(ab.compress_to_vec(PLAIN).unwrap(), b"0 2 1 4 5 3 7 ");
    assert_eq!(ab.decompress_to_vec(b"0 2 1 4 5 3 7 ").unwrap(), PLAIN);
    assert_fails!(ab.compress_to_vec(b"abc"), Error::NoCode { offset: 2, byte: b'c', .. });
    assert_fails!(Alphabet::new(b"aba"), Error::AlphabetRepeat { byte: b'a', .. });
    assert_fails!(Alphabet::new(b""), Error::Setting { .. });
}

#[test]
fn code_text_reads_the_same_however_it_was_saved_or_pasted() {
    let pasted =
        [b"[97, 256, 98, 258, 259, 257, 261]".to_vec(), b"{97,256,98,258,259,257,261}".to_vec()];
    for form in saved_forms("97 256 98 258\n259 257 261\n").into_iter().chain(pasted) {
        assert_eq!(detect(&form), Some(Detected::Codes));
        assert_eq!(codes().decompress_to_vec(&form).unwrap(), PLAIN);
    }
}

#[test]
fn a_bad_token_is_named_with_its_position() {
    let read = |text: &str| codes().decompress_to_vec(text.as_bytes());
    for bad in ["x9", "-1", "+1", "1.0", "é"] {
        assert_fails!(read(&format!("97 98 {bad} 99")), Error::NotANumber { position: 3, token, .. } if token == bad);
    }
    for bad in ["258", "65633", "99999999999999999999999"] {
        assert_fails!(read(&format!("97 98 {bad}")), Error::UndefinedToken { position: 3, token, .. } if token == bad);
    }
    assert_fails!(read("256"), Error::UndefinedToken { position: 1, .. });
}

#[test]
fn the_table_freezes_after_entry_4095() {
    let filling = "97 ".repeat(3840) + "98 99 ";
    let with = |code: &str| codes().decompress_to_vec((filling.clone() + code).as_bytes());
    assert!(with("4095").unwrap().ends_with(b"abcab"));
    assert_fails!(with("4096"), Error::UndefinedToken { .. });
}

#[test]
fn the_table_can_be_smaller_or_larger() {
    let sized = |size| Alphabet::default().table_size(size).map(LzwFormat::Codes).map(Lzw::new);
    assert_eq!(sized(256).unwrap().compress_to_vec(b"aaaa").unwrap(), b"97 97 97 97 ");
    assert_eq!(sized(257).unwrap().compress_to_vec(b"aaaaaaa").unwrap(), b"97 256 256 256 ");
    let (largest, data) = (sized(65536).unwrap(), noise(100_000).repeat(2));
    let written = largest.compress_to_vec(&data).unwrap();
    assert_eq!(largest.decompress_to_vec(&written).unwrap(), data);
    assert_fails!(codes().decompress_to_vec(&written), Error::UndefinedToken { .. });
    assert_fails!(sized(255), Error::Setting { least: 256, .. });
    assert_fails!(sized(65537), Error::Setting { most: 65536, .. });
}

#[test]
fn the_alphabet_can_start_at_any_code_that_leaves_it_room() {
    let from = |code| Alphabet::new(b"ab").unwrap().first_code(code);
    let from_one = Lzw::new(LzwFormat::Codes(from(1).unwrap()));
    assert_eq!(from_one.compress_to_vec(PLAIN).unwrap(), b"1 3 2 5 6 4 8 ");
    assert_eq!(from_one.decompress_to_vec(b"1 3 2 5 6 4 8 ").unwrap(), PLAIN);
    assert_fails!(from_one.decompress_to_vec(b"1 0"), Error::UndefinedToken { position: 2, .. });
    assert_fails!(from(u32::MAX), Error::Setting { most: 4094, .. });
    assert_fails!(from(4094).unwrap().controls(), Error::Setting { least: 4098, .. });
}

#[test]
fn controls_open_and_close_the_codes_and_a_clear_is_obeyed_anywhere() {
    let codec = Lzw::new(LzwFormat::Codes(Alphabet::default().controls().unwrap()));
    assert_eq!(codec.compress_to_vec(b"abab").unwrap(), b"256 97 98 258 257 ");
    assert_eq!(codec.compress_to_vec(b"").unwrap(), b"256 257 ");
    for (text, plain, warnings) in [
        ("256 97 98 258 257", "abab", &[][..]),
        ("256 97 98 256 99 258 257", "abccc", &[]),
        ("97 98", "ab", &[Warning::NoLeadingClear, Warning::NoEndCode]),
        ("256 97 257 98", "a", &[Warning::CodesAfterEnd]),
    ] {
        assert_eq!(decode(&codec, text.as_bytes()), (plain.into(), warnings.into()));
    }
    assert_fails!(codec.decompress_to_vec(b"97 98 256 258"), Error::UndefinedToken { .. });
}
