//! Files that released versions wrote, with what they hold. They are never rewritten.

use super::*;

fn golden() -> [(&'static str, BlockKind, Vec<u8>); 7] {
    let cleared = [text(1000).repeat(150), noise(70_000), b"xyz".repeat(100_000)].concat();
    [
        ("v1-stored", BlockKind::Stored, noise(40)),
        ("v1-run", BlockKind::Run, vec![b'r'; 300_000]),
        ("v1-huffman-2-lanes", BlockKind::Huffman, text(300)),
        ("v1-huffman-64-lanes", BlockKind::Huffman, skewed(33_000)),
        ("v1-lzw", BlockKind::Lzw, text(3000)),
        ("v1-lzw-cleared", BlockKind::Lzw, cleared),
        ("v1-empty", BlockKind::Stored, vec![]),
    ]
}

#[test]
fn golden_files_still_open() {
    for (name, kind, plain) in golden() {
        let path = format!("{}/tests/golden/{name}.kit", env!("CARGO_MANIFEST_DIR"));
        let file = std::fs::read(path).unwrap();
        assert!(Kit::new().decompress_to_vec(&file).unwrap() == plain, "{name}");
        assert_eq!(kinds(&file), plain.first().map(|_| kind).as_slice(), "{name}");
    }
}
