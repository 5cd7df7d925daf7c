//! Files that released versions wrote, with what they hold. They are never rewritten.

use super::delta::{against, trained};
use super::*;

fn read(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/{name}.kit", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn golden() -> Vec<(&'static str, BlockKind, Vec<u8>)> {
    let cleared = [text(1000).repeat(150), noise(70_000), b"xyz".repeat(100_000)].concat();
    // A plane of each form: stored, Huffman, and two runs.
    let integers = noise(4000).chunks(2).flat_map(|two| [two[0], two[1] % 3, 0, 0]).collect();
    vec![
        ("v1-stored", BlockKind::Stored, noise(40)),
        ("v1-run", BlockKind::Run, vec![b'r'; 300_000]),
        ("v1-huffman-2-lanes", BlockKind::Huffman, text(300)),
        ("v1-huffman-64-lanes", BlockKind::Huffman, skewed(33_000)),
        ("v1-lzw", BlockKind::Lzw, text(3000)),
        ("v1-lzw-cleared", BlockKind::Lzw, cleared.clone()),
        ("v1-empty", BlockKind::Stored, vec![]),
        ("v2-stored", BlockKind::Stored, noise(40)),
        ("v2-run", BlockKind::Run, vec![b'r'; 300_000]),
        ("v2-huffman-no-lanes", BlockKind::Huffman, text(300)),
        ("v2-huffman-32-lanes", BlockKind::Huffman, skewed(5000)),
        ("v2-huffman-64-lanes", BlockKind::Huffman, text(33_000)),
        ("v2-huffman-eager", BlockKind::Huffman, [vec![0; 17_000], noise(17_000)].concat()),
        ("v2-huffman-two-blocks", BlockKind::Huffman, b"aab".repeat(44_000)),
        ("v2-planes-bf16", BlockKind::Planes, weights(2, 4000)),
        ("v2-planes-fp32-unaligned", BlockKind::Planes, weights(4, 2000)[1..7998].to_vec()),
        ("v2-planes-fp64", BlockKind::Planes, weights(8, 1000)),
        ("v2-planes-integers", BlockKind::Planes, integers),
        ("v2-lzw", BlockKind::Lzw, text(3000)),
        ("v2-lzw-cleared", BlockKind::Lzw, cleared),
        ("v2-empty", BlockKind::Stored, vec![]),
    ]
}

#[test]
fn golden_files_still_open() {
    for (name, kind, plain) in golden() {
        assert!(Kit::new().decompress_to_vec(&read(name)).unwrap() == plain, "{name}");
        assert_eq!(kinds(&read(name)), plain.first().map(|_| kind).as_slice(), "{name}");
    }
}

/// Each name, base and plain bytes.
fn golden_deltas() -> Vec<(&'static str, Vec<u8>, Vec<u8>)> {
    let [bf16, fp32, fp64] =
        [(2, 12_000), (4, 8000), (8, 1000)].map(|(size, count)| weights(size, count));
    let mut edited = noise(5000);
    edited[4321] += 1;
    let shifted = [&[7; 3], &trained(4, &fp32, 1, 1e-5)[..], &[7]].concat();
    vec![
        ("v2-delta-bytes", noise(5000), edited),
        ("v2-delta-bf16-sparse", bf16.clone(), trained(2, &bf16, 200, 1e-2)),
        ("v2-delta-bf16-groups", bf16.clone(), trained(2, &bf16, 1, 5e-4)),
        ("v2-delta-fp32-shifted", [&[9; 102], &fp32[..], &[9]].concat(), shifted),
        ("v2-delta-fp64", fp64.clone(), trained(8, &fp64, 3, 1e-9)),
    ]
}

#[test]
fn golden_deltas_still_open() {
    for (name, base, plain) in golden_deltas() {
        assert!(against(&base).decompress_to_vec(&read(name)).unwrap() == plain, "{name}");
        assert_fails!(Kit::new().decompress_to_vec(&read(name)), Error::MissingBase { .. });
    }
}

/// Each of its 260 spans is a run of its own number.
#[test]
fn the_golden_index_of_two_levels_leads_to_each_span() {
    let file = read("v2-index");
    let blocks = extents(&file);
    for span in [0, 1, 200, 255, 256, 259] {
        // Only the index can lead past the other blocks' headers.
        let mut holed = file.clone();
        let others =
            blocks.iter().filter(|block| block.kind != INDEX && block.plain.start != span * SPAN);
        others.for_each(|block| holed[block.stored.clone()].fill(0xff));
        let (joined, mut part) = ([&holed[..], &holed, &[0; 3000]].concat(), Vec::new());
        let start = ((260 + span) * SPAN + 5) as u64;
        Kit::new().decompress_range(Cursor::new(joined), start..start + 3, &mut part).unwrap();
        assert_eq!(part, [span as u8; 3]);
    }
}
