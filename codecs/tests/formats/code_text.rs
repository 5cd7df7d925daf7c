use codecs::{Alphabet, Codec, Detected, Error, Lzw, LzwFormat, detect};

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
