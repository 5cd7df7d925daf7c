//! The worked examples of `docs/kit-format.md` and `docs/huffman-block.md`, read from those pages.

use codecs::{Base, block};

use super::*;

const FRAME_PAGE: &str = include_str!("../../../../docs/kit-format.md");
const HUFFMAN_PAGE: &str = include_str!("../../../../docs/huffman-block.md");

/// The lines between `heading` and the next heading.
fn section<'a>(page: &'a str, heading: &str) -> impl Iterator<Item = &'a str> {
    let heading = format!("# {heading}");
    let lines = page.lines().skip_while(move |line| !line.ends_with(&heading));
    lines.skip(1).take_while(|line| !line.starts_with('#'))
}

/// The bytes in a section's `hex` block. On each line, two spaces start a comment.
fn hex(page: &str, heading: &str) -> Vec<u8> {
    let block = section(page, heading).skip_while(|&line| line != "```hex").skip(1);
    let lines = block.take_while(|&line| line != "```");
    let digits = lines.flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
    digits.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// The bits in the first column of a section's table, as bytes.
fn listed_bits(heading: &str) -> Vec<u8> {
    let cells =
        section(HUFFMAN_PAGE, heading).filter_map(|row| row.strip_prefix("| `")?.split('|').next());
    let bits: Vec<_> = cells.flat_map(str::chars).filter_map(|bit| bit.to_digit(2)).collect();
    bits.chunks(8).map(|byte| byte.iter().fold(0, |byte, &bit| 2 * byte + bit as u8)).collect()
}

/// The payload that `block::compress` writes after the varint.
fn huffman_payload(plain: &[u8]) -> Vec<u8> {
    let mut output = vec![0; block::compress_bound(plain.len())];
    let len = block::compress(plain, &mut output).unwrap();
    output[..len].iter().copied().skip_while(|&byte| byte >= 0x80).skip(1).collect()
}

fn assert_payload_decodes(kit: Kit, kind: u8, payload: Vec<u8>, plain: &[u8]) {
    let block = Block { kind, plain_len: plain.len(), checksum: crc32fast::hash(plain), payload };
    assert_eq!(kit.decompress_to_vec(&pieces(&[block]).concat()).unwrap(), plain);
}

#[test]
fn the_huffman_payloads_are_what_kit_writes_and_reads() {
    for (heading, plain) in [
        ("Without lanes", b"abracadabra".to_vec()),
        ("A block with lanes, byte by byte", b"abracadabraa".repeat(86)),
    ] {
        assert_eq!(hex(HUFFMAN_PAGE, heading), huffman_payload(&plain));
        assert_payload_decodes(Kit::new(), 3, hex(HUFFMAN_PAGE, heading), &plain);
    }
}

#[test]
fn the_bits_that_are_explained_are_those_that_kit_writes() {
    let table = |payload: Vec<u8>| payload[1..=payload[0].into()].to_vec();
    assert_eq!(listed_bits("First bit 1: a list"), table(huffman_payload(b"abracadabra")));
    let six_values = huffman_payload(b"aaaaaaaaaaaaaaaabbbbccccddddeeff");
    assert_eq!(listed_bits("First bit 0: deltas"), table(six_values));

    // The page explains 55 bits of the body, so its seventh byte is incomplete.
    let heading = "A block with lanes, byte by byte";
    let (body, listed) = (&hex(HUFFMAN_PAGE, heading)[7..], listed_bits(heading));
    assert_eq!(listed, [&body[..6], &[body[6] >> 1]].concat());
}

#[test]
fn the_whole_files_are_what_kit_writes_and_reads() {
    let small = ["a".repeat(24), "b".repeat(8), "c".repeat(2)].concat();
    for (heading, spans) in [
        ("A small file", &[small.as_str()][..]),
        ("A file with an index", &["abracadabraabracadabra", "Hi"]),
    ] {
        let mut writer = Kit::new().method(Method::Huffman).writer(Vec::new());
        for span in spans {
            writer.write_all(span.as_bytes()).unwrap();
            writer.flush_block().unwrap();
        }
        let file = hex(FRAME_PAGE, heading);
        assert_eq!(file, writer.finish().unwrap(), "{heading}");
        assert_eq!(Kit::new().decompress_to_vec(&file).unwrap(), spans.concat().as_bytes());
    }
}

/// kit would store inputs this short, so these are only decoded.
#[test]
fn the_lzw_planes_and_delta_payloads_decode() {
    assert_payload_decodes(Kit::new(), 4, hex(FRAME_PAGE, "LZW blocks"), b"abababa");
    let numbers = b"\xff\x80\x3f\xc0\x3f\xa0\xbf\xee";
    assert_payload_decodes(Kit::new(), 5, hex(FRAME_PAGE, "Planes blocks"), numbers);
    let with_base = Kit::new().base(Base::from_bytes(b"\x80\x3f\x80\x40\xc0\x3f\xc0\x40"));
    let payload = hex(FRAME_PAGE, "A delta block, byte by byte");
    assert_payload_decodes(with_base, 6, payload, b"\x83\x3f\x80\x40\xbe\x3f\xc1\x40");
}
