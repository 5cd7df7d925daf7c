use bitstream_io::BigEndian;
use codecs::{Codec, Error, Lzw, LzwFormat, Warning};

use crate::support::*;

fn codec() -> Lzw {
    Lzw::new(LzwFormat::Algs4)
}

fn file(codes: &[u16]) -> Vec<u8> {
    packed(BigEndian, codes.iter().map(|&code| (code, 12)))
}

#[test]
fn entries_start_at_257_and_256_ends_the_data() {
    for (plain, codes) in
        [(&b""[..], &[256][..]), (b"A", &[65, 256]), (b"ABABABA", &[65, 66, 257, 259, 256])]
    {
        assert_eq!(codec().compress_to_vec(plain).unwrap(), file(codes));
        assert_eq!(decode(&codec(), &file(codes)), (plain.to_vec(), vec![]));
    }
}

#[test]
fn a_full_table_is_kept() {
    let plain = [noise(5000), noise(5000)].concat();
    let file = codec().compress_to_vec(&plain).unwrap();
    assert!(file.len() < plain.len() * 3 / 2 * 9 / 10);
    assert_eq!(decode(&codec(), &file), (plain, vec![]));
}

#[test]
fn faults_are_reported() {
    let whole = file(&[65, 66, 257, 256]);
    for len in 0..whole.len() {
        assert_fails!(codec().decompress_to_vec(&whole[..len]), Error::Truncated { .. });
    }
    let undefined = codec().decompress_to_vec(&file(&[65, 66, 300, 256]));
    assert_fails!(undefined, Error::UndefinedCode { offset: 3, code: 300, .. });
    let (_, warnings) = decode(&codec(), &[&whole[..], b"x"].concat());
    assert!(matches!(warnings[..], [Warning::TrailingData { offset: 6, .. }]));
}
