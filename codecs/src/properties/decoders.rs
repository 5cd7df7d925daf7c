//! Any bytes at all, given to each decoder.

use std::io::Read;
use std::num::NonZeroUsize;

use bitstream_io::{BigEndian, LittleEndian};

use super::{lzw_format, parameters, reference, trickle};
use crate::base::cpu::portable;
use crate::base::report::Context;
use crate::driver::source::{SliceSource, Source};
use crate::engine::lzw::Order;
use crate::lzw::Coding;
use crate::*;

const LIMIT: usize = 1 << 20;
/// Past the span after which `.kit` turns to threads.
const KIT_LIMIT: usize = 3 << 20;
/// Past the most text that the LZW decoder keeps.
const LZW_LIMIT: usize = 5 << 20;

fn limited(limit: usize) -> Options {
    Options::new().max_output(limit as u64)
}

fn outcome(
    codec: &dyn Codec,
    input: &mut dyn Read,
) -> std::result::Result<(Vec<u8>, Report), String> {
    let mut output = Vec::new();
    let report = codec.decompress(input, &mut output).map_err(|error| error.to_string())?;
    assert_eq!(report.bytes_written, output.len() as u64);
    Ok((output, report))
}

/// The outcome is the same on both paths, however the input is split, and whatever a slice held.
fn decode_every_way(codec: &dyn Codec, input: &[u8], limit: usize) -> Option<Vec<u8>> {
    let whole = outcome(codec, &mut &input[..]);
    let seed = input.len() as u8;
    let split = portable(|| outcome(codec, &mut trickle(input, seed)));
    // Which of a passed limit and damage soon after it is met first may depend on the split.
    let is_limit = |outcome: &std::result::Result<_, String>| {
        outcome.as_ref().is_err_and(|e| e.contains("limit"))
    };
    if is_limit(&whole) || is_limit(&split) {
        assert!(whole.is_err() && split.is_err());
    } else {
        assert!(
            whole == split,
            "{:?} against {:?}",
            whole.map(|done| done.1),
            split.map(|done| done.1)
        );
    }
    let (output, _) = whole.ok()?;
    assert!(output.len() <= limit);
    let mut stale = vec![0xa5; output.len()];
    codec.decompress_to_slice(input, &mut stale).unwrap();
    assert!(stale == output);
    Some(output)
}

fn huffman(format: HuffmanFormat, input: &[u8]) {
    decode_every_way(&Huffman::new(format).options(limited(LIMIT)), input, LIMIT);
}

pub fn zap(input: &[u8]) {
    huffman(HuffmanFormat::Zap, input);
}

pub fn huf(input: &[u8]) {
    huffman(HuffmanFormat::Huf, input);
}

pub fn pack(input: &[u8]) {
    huffman(HuffmanFormat::Pack, input);
}

/// The formats whose header gives the tree.
pub const TREE_HEADER_FORMATS: [HuffmanFormat; 6] = {
    use HuffmanFormat::*;
    [Duke, Utexas, UtexasCounts, Algs4, Cs106b, Hbt]
};

/// A byte that picks one of [`TREE_HEADER_FORMATS`], and the file.
pub fn tree_header(input: &[u8]) {
    let ([choice], file) = parameters(input);
    huffman(TREE_HEADER_FORMATS[usize::from(choice) % 6].clone(), file);
    let _ = detect(file);
}

pub fn algs4_lzw(input: &[u8]) {
    decode_every_way(&Lzw::new(LzwFormat::Algs4).options(limited(LIMIT)), input, LIMIT);
}

/// A `.hi` table, the byte `#`, and an `.hc` file.
pub fn hc(input: &[u8]) {
    let (text, data) =
        input.split_at(input.iter().position(|&byte| byte == b'#').unwrap_or(input.len()));
    let Ok(table) = CodeTable::read(trickle(text, input.len() as u8)) else { return };
    assert_eq!(CodeTable::read(table.to_string().as_bytes()).unwrap(), table);
    let codec = Huffman::new(HuffmanFormat::Hc(table));
    if let Some(plain) = decode_every_way(&codec, data, usize::MAX)
        && let Ok(again) = codec.compress_to_vec(&plain)
    {
        assert!(codec.decompress_to_vec(&again).unwrap() == plain);
    }
}

pub fn codes(input: &[u8]) {
    let codec = Lzw::new(LzwFormat::Codes(Alphabet::default())).options(limited(LIMIT));
    decode_every_way(&codec, input, LIMIT);
    let _ = detect(input);
}

pub fn z(input: &[u8]) {
    let format = LzwFormat::Z(MaxBits::default());
    packed_lzw(&format, input);
    let with = |threads| Lzw::new(format.clone()).options(limited(LZW_LIMIT).threads(threads));
    let [one, three] =
        [1, 3].map(|threads| outcome(&with(NonZeroUsize::new(threads).unwrap()), &mut &input[..]));
    assert!(one == three || one.is_err() && three.is_err());
}

/// A byte that picks GIF, TIFF or PDF and its parameter, and the stream.
pub fn raw_stream(input: &[u8]) {
    let ([choice], stream) = parameters(input);
    match lzw_format(choice) {
        LzwFormat::Z(_) | LzwFormat::Codes(_) => {
            packed_lzw(&LzwFormat::Gif(MinCodeSize::new(1 + choice / 8 % 11).unwrap()), stream);
        }
        format => packed_lzw(&format, stream),
    }
}

fn packed_lzw(format: &LzwFormat, input: &[u8]) {
    let codec = Lzw::new(format.clone()).options(limited(LZW_LIMIT));
    let decoded = decode_every_way(&codec, input, LZW_LIMIT);
    let source = &mut SliceSource::new(input);
    let Ok(Coding::Binary(dialect)) = format.to_read(source, &mut Context::new(Options::new()))
    else {
        return assert!(decoded.is_none());
    };
    let codes = &input[source.offset() as usize..];
    let (expected, is_valid) = match dialect.order {
        Order::MsbFirst => reference::lzw_decode(BigEndian, &dialect, codes, LZW_LIMIT),
        Order::LsbFirst => reference::lzw_decode(LittleEndian, &dialect, codes, LZW_LIMIT),
    };
    assert!(decoded.as_ref() == (is_valid && expected.len() <= LZW_LIMIT).then_some(&expected));

    // Whatever comes later, the bytes before it can be had by asking for just so many.
    let mut decoder = codec.decoder();
    for size in [expected.len().min(LZW_LIMIT), expected.len() / 3] {
        let mut slice = vec![0x5a; size];
        assert_eq!(decoder.decode(input, &mut slice).unwrap().bytes_written, size);
        assert!(slice == expected[..size]);
        assert!(codec.clone().size(size as u64).decompress_to_vec(input).unwrap() == slice);
    }
}

/// As it is, and with its headers' checksums put right, or no change to a header would get past them.
pub fn kit(input: &[u8]) {
    for file in [input, &super::kit::with_correct_checksums(input)] {
        let decoded = decode_every_way(&Kit::new().options(limited(KIT_LIMIT)), file, KIT_LIMIT);
        let threaded =
            Kit::new().options(limited(KIT_LIMIT).threads(NonZeroUsize::new(2).unwrap()));
        assert!(threaded.decompress_to_vec(file).ok() == decoded);
        super::kit::every_reader_agrees(&threaded, file, decoded.as_deref());
    }
}
