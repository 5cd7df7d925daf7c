//! Ranges, sizes and the output limit mean the same in every format.

use std::io::{self, Cursor, Read};

use codecs::{
    Codec, Error, Huffman, HuffmanFormat, Kit, Lzw, LzwFormat, Options, decompress_range,
};

use crate::support::{assert_fails, text};

const LEN: usize = 200_000;

fn codecs(options: Options) -> Vec<Box<dyn Codec>> {
    let lzw = |format| Box::new(Lzw::new(format).options(options));
    let huffman = |format| Box::new(Huffman::new(format).options(options));
    vec![
        Box::new(Kit::new().options(options)),
        lzw(LzwFormat::Z(Default::default())),
        lzw(LzwFormat::Tiff),
        lzw(LzwFormat::Codes(Default::default())),
        huffman(HuffmanFormat::Pack),
        huffman(HuffmanFormat::Zap),
        huffman(HuffmanFormat::Huf),
    ]
}

#[test]
fn a_range_gives_the_bytes_of_it_that_exist() {
    let plain = text(LEN);
    for codec in codecs(Options::new()) {
        let file = codec.compress_to_vec(&plain).unwrap();
        for (start, end) in
            [(0, 0), (0, 1), (9, 3), (70_000, 140_000), (7, LEN + 9), (LEN + 1, LEN + 2)]
        {
            let (range, mut part) = (start as u64..end as u64, Vec::new());
            let report = decompress_range(&*codec, Cursor::new(&file), range, &mut part).unwrap();
            assert!(part == plain.get(start..end.min(LEN)).unwrap_or_default(), "{start}..{end}");
            assert_eq!(report.bytes_written, part.len() as u64);
        }
    }
}

#[test]
fn a_size_stops_decoding_and_too_few_bytes_are_an_error() {
    let plain = text(LEN);
    for size in [0, 1000, LEN, LEN + 1] {
        for codec in codecs(Options::new().size(size as u64)) {
            let decoded = codec.decompress_to_vec(&codec.compress_to_vec(&plain).unwrap());
            match plain.get(..size) {
                Some(expected) => assert!(decoded.unwrap() == expected),
                None => {
                    assert_fails!(decoded, Error::LengthMismatch { found, .. } if found == LEN as u64)
                }
            }
        }
    }
    let (kit, file) =
        (Kit::new().options(Options::new().size(3)), Kit::new().compress_to_vec(b"sized"));
    assert_eq!(io::read_to_string(kit.reader(&file.unwrap()[..])).unwrap(), "siz");
}

#[test]
fn the_limit_applies_to_a_range() {
    for codec in codecs(Options::new().max_output(1000)) {
        let file = Cursor::new(codec.compress_to_vec(&text(5000)).unwrap());
        let mut part = Vec::new();
        assert_fails!(
            decompress_range(&*codec, file, ..1001, &mut part),
            Error::OutputLimit { .. }
        );
        assert!(part.len() <= 1000);
    }
}

/// A non-blocking pipe whose writer has not finished.
struct Stalled;

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::WouldBlock.into())
    }
}

#[test]
fn an_input_that_would_block_is_an_error_and_not_the_end() {
    for codec in codecs(Options::new()) {
        let file = codec.compress_to_vec(&text(5000)).unwrap();
        let outcome = codec.decompress(&mut file[..file.len() / 2].chain(Stalled), &mut io::sink());
        assert_fails!(outcome, Error::Read(cause) if cause.kind() == io::ErrorKind::WouldBlock);
        let outcome = codec.compress(&mut b"half".chain(Stalled), &mut io::sink());
        assert_fails!(outcome, Error::Read(cause) if cause.kind() == io::ErrorKind::WouldBlock);
    }
}
