//! A reused coder does not allocate. This has a binary to itself, because it replaces the allocator.

use std::alloc::System;

use codecs::{Lzw, LzwFormat, MinCodeSize};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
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
