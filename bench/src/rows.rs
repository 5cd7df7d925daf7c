//! Who is measured against whom.

use std::path::Path;

use codecs::{
    Codec, Element, Huffman, HuffmanFormat, Kit, Lzw, LzwFormat, Method, MinCodeSize, Ties,
};

use crate::contest::{Entry, Row};
use crate::ffi::{BLOCK, Huff0, PivCo};
use crate::in_memory::{self, BlockCall, Resumable, Reused, Slices, Weezl, WeezlInRows};
use crate::process::{self, Program};

const WHOLE: usize = usize::MAX;
const STRIP: usize = 8 << 10;

pub fn all(kit: &Path) -> Vec<Row> {
    huffman_rows()
        .into_iter()
        .chain(block_rows())
        .chain(lzw_rows())
        .chain(process_rows(kit))
        .collect()
}

fn whole(codec: impl Codec + Clone + 'static) -> Entry {
    in_memory::entry(WHOLE, move || Ok(Slices(codec.clone())))
}

fn huffman_rows() -> [Row; 5] {
    let against_huff0 = |name, kit| Row {
        name,
        peer_name: "huff0",
        kit,
        peers: vec![in_memory::entry(BLOCK, Huff0::new)],
    };
    // The peers code plain bytes, so kit does not look for planes either.
    let blocks = || whole(Kit::new().method(Method::Huffman).element(Element::One));
    [
        against_huff0(".kit Huffman, in memory", blocks()),
        Row {
            name: ".kit Huffman, in memory",
            peer_name: "PivCo",
            kit: blocks(),
            peers: vec![in_memory::entry(BLOCK, PivCo::new)],
        },
        against_huff0(".zap, in memory", whole(Huffman::new(HuffmanFormat::Zap))),
        against_huff0(".huf, in memory", whole(Huffman::new(HuffmanFormat::Huf).ties(Ties::Fifo))),
        against_huff0("pack, in memory", whole(Huffman::new(HuffmanFormat::Pack))),
    ]
}

fn block_rows() -> [Row; 4] {
    let row = |name, piece, peer_name, peer| Row {
        name,
        peer_name,
        kit: in_memory::entry(piece, || Ok(BlockCall)),
        peers: vec![peer],
    };
    let against_huff0 =
        |name, piece| row(name, piece, "huff0", in_memory::entry(piece, Huff0::new));
    [
        against_huff0("Huffman block call, 4 KiB", 4 << 10),
        against_huff0("Huffman block call, 16 KiB", 16 << 10),
        against_huff0("Huffman block call, 128 KiB", BLOCK),
        row("Huffman block call, 128 KiB", BLOCK, "PivCo", in_memory::entry(BLOCK, PivCo::new)),
    ]
}

fn lzw_rows() -> [Row; 5] {
    let row = |name, piece, format, weezl: fn() -> _| {
        let lzw = Lzw::new(format);
        let kit = in_memory::entry(piece, move || Reused::new(&lzw));
        Row { name, peer_name: "weezl", kit, peers: vec![in_memory::entry(piece, weezl)] }
    };
    let gif = || LzwFormat::Gif(MinCodeSize::default());
    [
        row("GIF, in memory", WHOLE, gif(), Weezl::gif),
        row("TIFF, in memory", WHOLE, LzwFormat::Tiff, Weezl::tiff),
        row("GIF, 8 KiB strips", STRIP, gif(), Weezl::gif),
        row("TIFF, 8 KiB strips", STRIP, LzwFormat::Tiff, Weezl::tiff),
        Row {
            name: "GIF, sub-blocks to rows",
            peer_name: "weezl",
            kit: in_memory::entry(WHOLE, Resumable::gif),
            peers: vec![in_memory::entry(WHOLE, || Weezl::gif().map(WeezlInRows))],
        },
    ]
}

fn process_rows(kit: &Path) -> [Row; 4] {
    let compress = || Program::new("compress", "-cf");
    let ours = |encode, decode, writer| {
        process::entry(Program::new(kit, encode), Program::new(kit, decode), writer)
    };
    let against_compress = |name, kit| {
        let peer = |decoder| process::entry(compress(), Program::new(decoder, "-dc"), None);
        Row {
            name,
            peer_name: "compress; fastest decoder",
            kit,
            peers: ["compress", "gzip", "pigz"].map(peer).into(),
        }
    };
    let pigz =
        process::entry(Program::new("pigz", "-H -p2 -c"), Program::new("pigz", "-p2 -dc"), None);
    [
        against_compress(
            ".Z, process, -T1",
            ours("compress --format Z -T1", "decompress -T1", Some(compress())),
        ),
        against_compress(
            ".Z, process, -T2",
            ours("compress --format Z -T2", "decompress -T2", Some(compress())),
        ),
        against_compress(
            ".kit LZW, process, -T2",
            ours("compress --codec lzw -T2", "decompress -T2", None),
        ),
        Row {
            name: ".kit Huffman, process, -T2",
            peer_name: "pigz -H",
            kit: ours("compress --codec huff -T2", "decompress -T2", None),
            peers: vec![pigz],
        },
    ]
}
