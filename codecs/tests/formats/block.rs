use codecs::block::{self, Error};

use crate::support::*;

const PART: usize = 128 << 10;

fn compressed(plain: &[u8]) -> Vec<u8> {
    let mut output = vec![0xa5; block::compress_bound(plain.len())];
    let len = block::compress(plain, &mut output).unwrap();
    output.truncate(len);
    output
}

fn assert_round_trip(plain: &[u8]) {
    let block = compressed(plain);
    assert_eq!(block::decompressed_len(&block), Ok(plain.len()));
    let mut output = vec![0x5a; plain.len() + 1];
    assert_eq!(block::decompress(&block, &mut output), Ok(plain.len()));
    assert!(output == [plain, &[0x5a]].concat(), "{} bytes", plain.len());
}

#[test]
fn any_input_comes_back() {
    let (text, noise) = (text(2 * PART + 1), noise(2 * PART + 1));
    let edges = (9..=18).flat_map(|power| (1 << power) - 1..=(1 << power) + 1);
    for len in (0..300).chain(edges) {
        assert_round_trip(&text[..len]);
        assert_round_trip(&noise[..len]);
        assert_round_trip(&vec![7; len]);
    }
    assert_round_trip(&[&text[..PART], &noise[..PART], &[0; PART], &fibonacci(22)].concat());
}

#[test]
fn runs_and_noise_are_ordinary_outcomes() {
    assert_eq!(compressed(b""), [0]);
    assert_eq!(compressed(b"ab"), b"\x02ab");
    assert_eq!(compressed(&[b'r'; 300]), b"\xac\x02r");
    assert_eq!(compressed(&[b'r'; PART + 1]), b"\x81\x80\x08\x01\0\0rr");
    for len in [1, 127, 128, 4096, PART, PART + 1] {
        assert_eq!(compressed(&noise(len)).len(), block::compress_bound(len));
    }
    assert_eq!(block::compress_bound(usize::MAX), usize::MAX);
}

#[test]
fn a_short_output_is_refused_untouched() {
    let (plain, mut output) = (text(1000), [0; 999]);
    assert_fails!(block::compress(&plain, &mut output), Error::OutputTooShort { needed: 1002, .. });
    let result = block::decompress(&compressed(&plain), &mut output);
    assert_fails!(result, Error::OutputTooShort { needed: 1000, .. });
    assert_eq!(output, [0; 999]);
}

#[test]
fn what_is_not_one_block_is_refused() {
    let huge = b"\xff\xff\xff\x7fr";
    for header in [&b""[..], b"\x80", b"\x01", huge, &[0xff; 11]] {
        assert_fails!(block::decompressed_len(header), Error::Malformed { offset: 0, .. });
    }
    let output = &mut vec![0; PART + 1];
    assert_fails!(block::decompress(b"\0\0", output), Error::Malformed { offset: 1, .. });
    assert_fails!(block::decompress(b"\x02abc", output), Error::Malformed { offset: 1, .. });
    let long_prefix = b"\x81\x80\x08\x03\0\0rr";
    assert_fails!(block::decompress(long_prefix, output), Error::Malformed { offset: 3, .. });
    let block = compressed(&text(5000));
    for damaged in [&block[..block.len() - 2], &[&block[..], &[0, 0]].concat()] {
        assert_fails!(block::decompress(damaged, output), Error::Malformed { offset: 2, .. });
    }
}
