//! How much the coders allocate. This has a binary to itself, because it replaces the allocator.

use std::alloc::System;

use codecs::{Codec, Huffman, HuffmanFormat, Lzw, LzwFormat, MinCodeSize};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The allocator counts for all threads, so the cases share one test, and run one after the other.
#[test]
fn allocation_is_bounded() {
    strips_are_coded_without_allocating();
    short_pack_members_get_no_look_up_table();
}

/// Building a look-up table takes over 48 KiB, and far longer than decoding a short member does.
fn short_pack_members_get_no_look_up_table() {
    const MEMBERS: usize = 1000;
    let pack = Huffman::new(HuffmanFormat::Pack);
    for plain in ["", "abracadabra"] {
        let file = pack.compress_to_vec(plain.as_bytes()).unwrap().repeat(MEMBERS);
        let region = Region::new(ALLOCATOR);
        let decoded = pack.decompress_to_vec(&file).unwrap();
        let bytes_per_member = region.change().bytes_allocated / MEMBERS;
        assert!(bytes_per_member < 1024, "{bytes_per_member}");
        assert!(decoded == plain.repeat(MEMBERS).as_bytes());
    }
}

fn strips_are_coded_without_allocating() {
    let image: Vec<u8> =
        (0..400_000u32).map(|index| (index.wrapping_mul(index) >> 11) as u8).collect();
    for format in [LzwFormat::Tiff, LzwFormat::Gif(MinCodeSize::default())] {
        let lzw = Lzw::new(format);
        let (mut encoder, mut decoder) = (lzw.encoder().unwrap(), lzw.decoder());
        let (mut packed, mut row) = (Vec::new(), [0; 8000]);
        let mut code_image = || {
            let region = Region::new(ALLOCATOR);
            for strip in image.chunks(row.len()) {
                packed.clear();
                encoder.encode(strip, &mut packed).unwrap();
                decoder.decode(&packed, &mut row).unwrap();
                assert!(row == strip);
            }
            region.change().allocations + region.change().reallocations
        };
        assert!(code_image() > 0);
        assert_eq!(code_image(), 0);
    }
}
