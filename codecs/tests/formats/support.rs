//! Inputs to build tests from.

use bitstream_io::{BitWrite, BitWriter, Endianness};
use codecs::{Codec, Options, Strictness, Warning};

/// Asserts that a result is an error of this pattern.
macro_rules! assert_fails {
    ($result:expr, $pattern:pat $(if $guard:expr)?) => {
        match $result.map(drop) {
            Err($pattern) $(if $guard)? => {}
            other => panic!("expected {}, got {other:?}", stringify!($pattern)),
        }
    };
}
pub(crate) use assert_fails;

pub fn strict() -> Options {
    Options::new().strictness(Strictness::Strict)
}

pub fn decode(codec: &dyn Codec, mut input: &[u8]) -> (Vec<u8>, Vec<Warning>) {
    let mut output = Vec::new();
    let report = codec.decompress(&mut input, &mut output).unwrap();
    (output, report.warnings)
}

/// The golden files were made from this and from `text`, so neither may change.
pub fn noise(len: usize) -> Vec<u8> {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let next = |_| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 32) as u8
    };
    (0..len).map(next).collect()
}

/// Words from a small vocabulary.
pub fn text(len: usize) -> Vec<u8> {
    let words: Vec<_> =
        "the a of tree code leaf byte Huffman LZW table, clear. 4096\n".split(' ').collect();
    let word = |pick: u8| [words[usize::from(pick) % words.len()], " "].concat().into_bytes();
    noise(len).into_iter().flat_map(word).take(len).collect()
}

/// Bytes whose counts are Fibonacci numbers, which give the deepest tree for their total.
pub fn fibonacci(symbols: u8) -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b)));
    (0..symbols).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect()
}

/// Packs `(code, width)` pairs.
pub fn packed(order: impl Endianness, codes: impl IntoIterator<Item = (u16, u32)>) -> Vec<u8> {
    let mut writer = BitWriter::endian(Vec::new(), order);
    codes.into_iter().for_each(|(code, width)| writer.write_var(width, code).unwrap());
    writer.byte_align().unwrap();
    writer.into_writer()
}

/// Each byte as its own code.
pub fn literals(bytes: &[u8], width: u32) -> Vec<(u16, u32)> {
    bytes.iter().map(|&byte| (byte.into(), width)).collect()
}

/// Text as people save it.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    vec![
        text.into(),
        windows.clone().into(),
        text.replace('\n', "\r").into(),
        marked.clone().into(),
        format!("\n\n  {}\n\n", text.replace(' ', " \t").replace('\n', " \n\n")).into(),
        text.replace(' ', "\u{a0}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        [&b"\xef\xbf\xbd"[..], &utf16(&windows, u16::to_le_bytes)].concat(),
    ]
}
