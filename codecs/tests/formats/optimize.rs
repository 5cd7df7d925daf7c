use bitstream_io::LittleEndian;
use codecs::{Codec, EarlyChange, Effort, Error, Lzw, LzwFormat, MaxBits, MinCodeSize};
use codecs::{Optimized, Options, Warning, optimize};

use crate::support::*;

const HEAD: &[u8] = b"GIF89a\x40\0\x40\0\x80\0\0rgbRGB!\xfe\x02,;\0";
const CLEAR: u16 = 256;

fn gif(bits: u8) -> Lzw {
    Lzw::new(LzwFormat::Gif(MinCodeSize::new(bits).unwrap()))
}

fn z(bits: u8) -> Lzw {
    Lzw::new(LzwFormat::Z(MaxBits::new(bits).unwrap()))
}

fn best(lzw: &Lzw) -> Lzw {
    lzw.clone().options(Options::new().effort(Effort::Best))
}

/// An image of one row, with a table of colours.
fn frame(width: u16, bits: u8, stream: &[u8]) -> Vec<u8> {
    let blocks = stream.chunks(255).flat_map(|block| [&[block.len() as u8], block].concat());
    let start = [&b",\0\0\0\0"[..], &width.to_le_bytes(), b"\x01\0\x80abcdef", &[bits]].concat();
    start.into_iter().chain(blocks).chain([0]).collect()
}

/// 5,000 pixels of noise, which many CLEARs make a fifth smaller.
fn noisy_frame(lzw: &Lzw) -> Vec<u8> {
    frame(5000, 8, &lzw.compress_to_vec(&noise(5000)).unwrap())
}

fn run(file: &[u8], options: Options) -> codecs::Result<(Vec<u8>, Optimized)> {
    let mut copy = Vec::new();
    optimize(&mut &file[..], &mut copy, options).map(|optimized| (copy, optimized))
}

#[test]
fn best_is_smaller_in_every_twelve_bit_format_and_weezl_reads_it() {
    use weezl::BitOrder::{Lsb, Msb};
    use weezl::decode::Decoder;
    let data = [noise(9000), text(60_000), vec![7; 9000], text(9000).to_ascii_uppercase()].concat();
    for (lzw, mut weezl) in [
        (gif(8), Decoder::new(Lsb, 8)),
        (Lzw::new(LzwFormat::Tiff), Decoder::with_tiff_size_switch(Msb, 8)),
        (Lzw::new(LzwFormat::Pdf(EarlyChange::Off)), Decoder::new(Msb, 8)),
    ] {
        let [normal, best] = [&lzw, &best(&lzw)].map(|lzw| lzw.compress_to_vec(&data).unwrap());
        assert!(best.len() < normal.len() * 9 / 10);
        assert!(weezl.decode(&best).unwrap() == data);
        assert_eq!(decode(&lzw, &best).1, []);
    }
}

#[test]
fn only_the_streams_of_a_gif_change() {
    let file = |lzw| [HEAD, &noisy_frame(lzw), b"!\x01\0", &noisy_frame(lzw), b";,more"].concat();
    let (normal, best) = (gif(8), best(&gif(8)));
    let (copy, optimized) = run(&file(&normal), strict()).unwrap();
    assert!(copy == file(&best));
    assert_eq!((optimized.streams, optimized.replaced), (2, 2));
    let (again, optimized) = run(&copy, strict()).unwrap();
    assert!(again == copy && optimized.replaced == 0);
}

/// The width of the code after `count` others since a CLEAR, for pixels of 2 bits.
fn width_after(count: usize) -> u32 {
    (usize::BITS - (count + 5).leading_zeros()).min(12)
}

/// The most codes with no CLEAR between them, in a file of one frame of 2-bit pixels.
fn longest_table(file: &[u8]) -> usize {
    let sub_blocks = &file[HEAD.len() + frame(0, 2, b"").len() - 1..file.len() - 2];
    let stream = sub_blocks.chunks(256).flat_map(|block| &block[1..]);
    let mut bits = stream.flat_map(|byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)));
    let (mut count, mut longest) = (0, 0);
    loop {
        match (0..width_after(count)).map(|bit| bits.next().unwrap() << bit).sum() {
            4 => count = 0,
            5 => return longest,
            _ => count += 1,
        }
        longest = longest.max(count);
    }
}

#[test]
fn a_frame_goes_no_further_past_a_full_table_than_it_did() {
    const FULL: usize = 4091;
    let pixels = Vec::from_iter(noise(60_000).iter().map(|byte| u16::from(byte % 4)));
    let with_tables_of = |len: usize| {
        let tables = pixels.chunks(len).map(|table| [table, &[4]].concat());
        let mut codes = vec![(4, 3)];
        codes.extend(tables.flat_map(|table| table.into_iter().zip((0..).map(width_after))));
        codes.push((5, 3));
        [HEAD, &frame(60_000, 2, &packed(LittleEndian, codes)), b";"].concat()
    };
    let longest_after = |len, options| {
        let (copy, optimized) = run(&with_tables_of(len), options).unwrap();
        assert_eq!(optimized.replaced, 1);
        longest_table(&copy)
    };
    for len in [100, FULL] {
        assert_eq!(longest_after(len, strict()), FULL - 3);
    }
    for len in [FULL + 1, 5000, 8000] {
        assert!((len - 300..=len).contains(&longest_after(len, strict())), "{len}");
    }
    assert!(longest_after(100, strict().defer_clears(true)) > 10_000);
}

#[test]
fn a_nine_bit_z_file_shrinks_only_if_it_keeps_its_dialect() {
    let staying = |len| {
        [&[0x1f, 0x9d, 0x89], &packed(LittleEndian, literals(&vec![b'a'; len], 9))[..]].concat()
    };
    // The shorter one no longer fills the table, so it is in both dialects.
    for (len, replaced) in [(4000, 1), (40_000, 0)] {
        let (copy, optimized) = run(&staying(len), strict()).unwrap();
        assert_eq!(optimized.replaced, replaced);
        let stay = z(9).options(strict().nine_bits(codecs::NineBits::Stay));
        assert!(stay.decompress_to_vec(&copy).unwrap() == vec![b'a'; len]);
    }
}

#[test]
fn a_frame_without_its_first_clear_or_its_end_code_gets_them() {
    let file = |stream: &[u8]| [HEAD, &frame(200, 8, stream), b";"].concat();
    let expected = file(&gif(8).compress_to_vec(&[9; 200]).unwrap());
    let pixels = literals(&[9; 200], 9);
    for codes in [[&[(CLEAR, 9)], &pixels[..]].concat(), [&pixels[..], &[(CLEAR + 1, 9)]].concat()]
    {
        assert_eq!(run(&file(&packed(LittleEndian, codes)), strict()).unwrap().0, expected);
    }
}

#[test]
fn bytes_after_a_frames_end_code_stay_after_it() {
    for tail in [&b"\0"[..], b"\r\n", &text(700)] {
        let file = |lzw: &Lzw| {
            let stream = [&lzw.compress_to_vec(&noise(5000)).unwrap(), tail].concat();
            [HEAD, &frame(5000, 8, &stream), b";"].concat()
        };
        assert!(run(&file(&gif(8)), strict()).unwrap().0 == file(&best(&gif(8))));
    }
}

#[test]
fn frames_that_readers_differ_on_stay_and_the_others_shrink() {
    let stream = gif(8).compress_to_vec(&noise(5000)).unwrap();
    let cleared_each_time = |bits: u8| {
        let (clear, width) = (1 << bits, u32::from(bits) + 1);
        let codes = [(clear, width), (1, width)].repeat(50);
        frame(50, bits, &packed(LittleEndian, codes))
    };
    let odd = [
        frame(4999, 8, &stream),
        frame(5001, 8, &stream),
        frame(0, 8, &stream),
        frame(9, 8, b""),
        frame(9, 8, &packed(LittleEndian, [(CLEAR, 9), (400, 9)])),
        frame(5000, 0, &stream),
        frame(5000, 12, &stream),
        cleared_each_time(1),
        cleared_each_time(11),
    ];
    let file = |lzw| [HEAD, &odd.concat(), &noisy_frame(lzw), b";"].concat();
    let (normal, best) = (gif(8), best(&gif(8)));
    let (copy, optimized) = run(&file(&normal), Options::new()).unwrap();
    assert!(copy == file(&best));
    assert!(matches!(
        optimized.report.warnings[..],
        [Warning::IrregularFrames { count: 9, offset, .. }] if offset == HEAD.len() as u64
    ));
    assert_fails!(run(&file(&normal), strict()), Error::Strict(_));
}

#[test]
fn a_gif_is_copied_from_where_it_breaks_off() {
    let small = frame(20, 8, &packed(LittleEndian, literals(&[9; 20], 9)));
    let smaller = frame(20, 8, &gif(8).compress_to_vec(&[9; 20]).unwrap());
    let cuts = (0..small.len()).map(|len| &small[..len]);
    for rest in cuts.chain([&b"!\xfe\x09cut"[..], &[b"\0", &small[..], b";"].concat()]) {
        let (copy, optimized) = run(&[HEAD, &small, rest].concat(), Options::new()).unwrap();
        assert_eq!(copy, [HEAD, &smaller, rest].concat());
        assert!(matches!(
            optimized.report.warnings[..],
            [Warning::BrokenGif { offset, .. }] if offset == (HEAD.len() + small.len()) as u64
        ));
    }
    for len in 6..HEAD.len() {
        assert_eq!(run(&HEAD[..len], Options::new()).unwrap().0, HEAD[..len]);
    }
}

#[test]
fn the_limit_counts_what_is_decoded() {
    let frames = [HEAD, &noisy_frame(&gif(8)).repeat(2), b";"].concat();
    for file in [frames, z(16).compress_to_vec(&text(10_000)).unwrap()] {
        run(&file, Options::new().max_output(10_000)).unwrap();
        assert_fails!(
            run(&file, Options::new().max_output(9999)),
            Error::OutputLimit { limit: 9999, .. }
        );
    }
}

#[test]
fn a_z_file_keeps_its_width() {
    for bits in [9, 12] {
        let data = [text(50_000), noise(20_000), text(50_000)].concat();
        let (copy, _) = run(&z(bits).compress_to_vec(&data).unwrap(), strict()).unwrap();
        assert!(copy == best(&z(bits)).compress_to_vec(&data).unwrap());
    }
}

#[test]
fn a_z_file_that_is_cut_or_not_in_block_mode_stays_and_a_damaged_one_is_an_error() {
    let file = |flags, codes| [&[0x1f, 0x9d, flags], &packed(LittleEndian, codes)[..]].concat();
    let whole = file(0x90, literals(&[0xff; 200], 9));
    assert_eq!(run(&whole, strict()).unwrap().1.replaced, 1);

    let cut = &whole[..whole.len() - 1];
    let (copy, optimized) = run(cut, Options::new()).unwrap();
    assert!(copy == cut && matches!(optimized.report.warnings[..], [Warning::Truncated { .. }]));
    let old = file(0x10, literals(&[0xff; 200], 9));
    assert_eq!(run(&old, strict()).unwrap().0, old);
    assert_fails!(run(&file(0x90, vec![(1, 9), (400, 9)]), strict()), Error::UndefinedCode { .. });
}

#[test]
fn a_nine_bit_z_file_never_becomes_ambiguous() {
    // Encoded again, these end soon after the table fills, where many files fit both dialects.
    let replaced = Vec::from_iter((34_000..38_000).step_by(270).map(|len| {
        let plain = vec![b'a'; len];
        let codes = [literals(&plain[..256], 9), literals(&plain[256..], 10)].concat();
        let file = [&[0x1f, 0x9d, 0x89], &packed(LittleEndian, codes)[..]].concat();
        let (copy, optimized) = run(&file, strict()).unwrap();
        assert!(z(9).options(strict()).decompress_to_vec(&copy).unwrap() == plain);
        optimized.replaced
    }));
    assert!(replaced.contains(&0) && replaced.contains(&1), "{replaced:?}");
}

#[test]
fn a_z_file_that_cannot_shrink_is_described_but_not_replaced() {
    let file = best(&z(12)).compress_to_vec(&text(5000)).unwrap();
    let (_, optimized) = run(&file, strict()).unwrap();
    assert_eq!((optimized.streams, optimized.replaced), (1, 0));
    assert!(optimized.report.details.contains(&codecs::Detail::MaxBits(12)));
}

#[test]
fn tiff_and_pdf_streams_never_defer_a_clear() {
    let data = Vec::from_iter(noise(60_000).iter().map(|byte| byte % 4));
    for format in [LzwFormat::Tiff, LzwFormat::Pdf(EarlyChange::Off)] {
        let lzw = Lzw::new(format).options(Options::new().effort(Effort::Best).defer_clears(true));
        assert_eq!(decode(&lzw, &lzw.compress_to_vec(&data).unwrap()).1, []);
    }
}

#[test]
fn other_formats_are_refused() {
    for file in [&b""[..], b"GIF8", b"GIF88a and more", b"II*\0", b"\x1f\x8b\x08"] {
        assert_fails!(run(file, Options::new()), Error::WrongMagic);
    }
}
