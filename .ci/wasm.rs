//! The library on wasm32, which has no files or threads. `.ci/cross wasm` runs this in node.

use std::io::{self, Read};

use codecs::{Codec, Error, Huffman, HuffmanFormat, Kit};

fn main() {
    let golden = include_bytes!("../codecs/tests/golden/v1-huffman-64-lanes.kit");
    let plain = Kit::new().decompress_to_vec(golden).unwrap();
    assert_eq!(plain.len(), 33_000);

    let long = plain.repeat(20);
    let packed = Kit::new().compress_to_vec(&long).unwrap();
    assert!(Kit::new().decompress_to_vec(&packed).unwrap() == long);

    // pack reads its input twice, and this is more than it keeps in memory.
    let mut stream = io::repeat(b'a').take(12 << 20);
    let refused = Huffman::new(HuffmanFormat::Pack).compress(&mut stream, &mut io::sink());
    assert!(matches!(refused, Err(Error::Spool(_))));
}
