use bitstream_io::{BigEndian, LittleEndian};
use codecs::{Codec, EarlyChange, Error, Lzw, LzwFormat, MinCodeSize, Warning};
use weezl::BitOrder;

use crate::support::*;

const CLEAR: u16 = 256;
const END: u16 = 257;

fn gif(bits: u8) -> Lzw {
    Lzw::new(LzwFormat::Gif(MinCodeSize::new(bits).unwrap()))
}

fn tiff() -> Lzw {
    Lzw::new(LzwFormat::Tiff)
}

fn pdf(early_change: EarlyChange) -> Lzw {
    Lzw::new(LzwFormat::Pdf(early_change))
}

fn nine_bit(codes: &[u16]) -> Vec<u8> {
    packed(BigEndian, codes.iter().map(|&code| (code, 9)))
}

/// CLEAR and then `codes`, at the widths they have when none of them is a CLEAR.
fn one_table(early: u32, codes: impl IntoIterator<Item = u16>) -> Vec<(u16, u32)> {
    let width = |index: u32| (257 + index + early).ilog2().clamp(8, 11) + 1;
    [(CLEAR, 9)]
        .into_iter()
        .chain((0..).zip(codes).map(|(index, code)| (code, width(index))))
        .collect()
}

#[test]
fn weezl_reads_ours_and_we_read_weezls() {
    use weezl::{decode::Decoder, encode::Encoder};
    let mut cases = vec![
        (tiff(), 8, BitOrder::Msb, true),
        (pdf(EarlyChange::On), 8, BitOrder::Msb, true),
        (pdf(EarlyChange::Off), 8, BitOrder::Msb, false),
    ];
    cases.extend((2..=8).map(|bits| (gif(bits), bits, BitOrder::Lsb, false)));
    for (codec, bits, order, is_early) in cases {
        let lengths =
            (0..600).chain(3800..4000).map(noise).chain([text(200_000), vec![1; 100_000]]);
        for mut data in lengths {
            data.iter_mut().for_each(|byte| *byte >>= 8 - bits);
            let (mut encoder, mut decoder) = match is_early {
                true => (
                    Encoder::with_tiff_size_switch(order, bits),
                    Decoder::with_tiff_size_switch(order, bits),
                ),
                false => (Encoder::new(order, bits), Decoder::new(order, bits)),
            };
            assert!(decoder.decode(&codec.compress_to_vec(&data).unwrap()).unwrap() == data);
            assert!(codec.decompress_to_vec(&encoder.encode(&data).unwrap()).unwrap() == data);
        }
    }
}

#[test]
fn the_width_can_rise_just_before_the_end_code() {
    let data: Vec<u8> = (0..254).collect();
    let expected = [vec![(CLEAR, 9)], literals(&data, 9), vec![(END, 10)]].concat();
    assert_eq!(tiff().compress_to_vec(&data).unwrap(), packed(BigEndian, expected));
}

#[test]
fn empty_input_and_an_empty_stream() {
    assert_eq!(pdf(EarlyChange::On).compress_to_vec(b"").unwrap(), b"\x80\x40\x40");
    assert_eq!(decode(&pdf(EarlyChange::On), b""), (vec![], vec![Warning::NoEndCode]));
}

#[test]
fn what_other_readers_forgive_is_a_warning_and_strict_refuses_it() {
    let clipped = nine_bit(&[CLEAR, 97, 98, END])[..4].to_vec();
    let old_style = packed(LittleEndian, [CLEAR, 97, 98, END].map(|code| (code, 9)));
    for (stream, warning) in [
        (nine_bit(&[97, 98, END]), Warning::NoLeadingClear),
        (nine_bit(&[CLEAR, 97, 98]), Warning::NoEndCode),
        (clipped, Warning::NoEndCode),
        (old_style, Warning::OldStyleTiff),
    ] {
        assert_eq!(decode(&tiff(), &stream), (b"ab".into(), vec![warning]));
        assert_fails!(tiff().options(strict()).decompress_to_vec(&stream), Error::Strict(w) if w == warning);
    }
}

#[test]
fn the_old_style_guess_is_not_made_for_pdf() {
    assert_eq!(pdf(EarlyChange::On).decompress_to_vec(&nine_bit(&[0, 4, END])).unwrap(), [0, 4]);
}

#[test]
fn repeated_clears_and_a_line_end_after_the_end_are_fine() {
    let stream = nine_bit(&[CLEAR, CLEAR, 97, CLEAR, CLEAR, 98, CLEAR, END]);
    assert_eq!(decode(&tiff(), &[&stream[..], b"\r\n"].concat()), (b"ab".into(), vec![]));
    let (output, warnings) = decode(&tiff(), &[&stream[..], b"junk"].concat());
    assert!(output == b"ab" && matches!(warnings[..], [Warning::TrailingData { offset: 9, .. }]));
}

#[test]
fn a_full_table_stays_at_twelve_bits_and_keeps_entry_4095() {
    let data = noise(6000);
    let codes = || data.iter().map(|&byte| byte.into()).chain([4095, END]);
    let expected = [&data[..], &data[3837..3839]].concat();
    assert_eq!(
        decode(&gif(8), &packed(LittleEndian, one_table(0, codes()))),
        (expected.clone(), vec![])
    );
    assert_eq!(
        decode(&tiff(), &packed(BigEndian, one_table(1, codes()))),
        (expected, vec![Warning::FullTable])
    );
}

#[test]
fn a_clear_just_as_the_table_fills_is_within_the_specification() {
    let data = noise(3839);
    let codes = one_table(1, data.iter().map(|&byte| byte.into()).chain([CLEAR]));
    assert_eq!(
        decode(&pdf(EarlyChange::On), &packed(BigEndian, [codes, vec![(END, 9)]].concat())),
        (data, vec![])
    );
}

#[test]
fn a_size_stops_before_the_next_code_is_looked_at() {
    let stream = nine_bit(&[CLEAR, 97, 258, 259, 500]);
    assert_fails!(tiff().decompress_to_vec(&stream), Error::UndefinedCode { code: 500, .. });
    for size in 0..=6 {
        assert_eq!(decode(&tiff().size(size as u64), &stream), (vec![b'a'; size], vec![]));
        assert_eq!(
            tiff().decoder().decode(&stream, &mut vec![0; size]).unwrap().bytes_written,
            size
        );
    }
    let short = nine_bit(&[CLEAR, 97, END]);
    assert_fails!(
        tiff().size(2).decompress_to_vec(&short),
        Error::LengthMismatch { expected: 2, found: 1, .. }
    );
    assert_fails!(
        tiff().size(2).decoder().decode(&short, &mut [0; 9]),
        Error::LengthMismatch { .. }
    );
    assert_fails!(
        tiff().size(2).decoder().decode(&short, &mut [0]),
        Error::SliceTooSmall { len: 1, .. }
    );
    let decoded = tiff().decoder().decode(&[&short[..], b"more"].concat(), &mut [0; 9]).unwrap();
    assert_eq!((decoded.bytes_read, decoded.bytes_written), (short.len(), 1));
}

#[test]
fn code_sizes_1_and_11_are_read_but_not_written() {
    let one = packed(LittleEndian, [(2, 2), (1, 2), (0, 3), (4, 3), (3, 3)]);
    assert_eq!(gif(1).decompress_to_vec(&one).unwrap(), [1, 0, 1, 0]);
    let eleven = |pixel| packed(LittleEndian, [2048, pixel, 2050, 2049].map(|code| (code, 12)));
    assert_eq!(gif(11).decompress_to_vec(&eleven(255)).unwrap(), [255; 3]);
    assert_fails!(gif(11).decompress_to_vec(&eleven(256)), Error::UndefinedCode { code: 256, .. });
    assert_fails!(gif(11).options(strict()).decompress_to_vec(&eleven(0)), Error::Strict(_));
    assert_fails!(gif(1).compress_to_vec(&[0]), Error::Setting { least: 2, most: 8, .. });
    assert_fails!(MinCodeSize::new(12), Error::Setting { .. });
}

#[test]
fn a_byte_too_large_for_the_code_size_is_an_error() {
    let pixels = [&[3; 200_000][..], &[4]].concat();
    assert_fails!(gif(2).compress_to_vec(&pixels), Error::NoCode { offset: 200_000, byte: 4, .. });
}
