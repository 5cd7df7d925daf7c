use std::num::NonZeroUsize;

use bitstream_io::LittleEndian;
use codecs::{Codec, Effort, Error, Field, Lzw, LzwFormat, MaxBits, NineBits, Options, Warning};

use crate::support::*;

const CLEAR: u16 = 256;

fn z(bits: u8) -> Lzw {
    Lzw::new(LzwFormat::Z(MaxBits::new(bits).unwrap()))
}

fn threads(count: usize) -> Options {
    Options::new().threads(NonZeroUsize::new(count).unwrap())
}

fn file(flags: u8, parts: &[Vec<(u16, u32)>]) -> Vec<u8> {
    [vec![0x1f, 0x9d, flags], packed(LittleEndian, parts.concat())].concat()
}

#[test]
fn the_smallest_files() {
    assert_eq!(z(16).compress_to_vec(b"").unwrap(), b"\x1f\x9d\x90");
    assert_eq!(z(16).compress_to_vec(b"a").unwrap(), b"\x1f\x9d\x90a\0");
    assert_eq!(decode(&z(16), b"\x1f\x9d\x90"), (vec![], vec![]));
    assert_fails!(z(16).decompress_to_vec(b""), Error::Truncated { offset: 0, .. });
}

#[test]
fn widths_outside_9_to_16_are_refused_and_unknown_flags_are_a_warning() {
    for width in [0, 8, 17, 31] {
        let refused = z(16).decompress_to_vec(&[0x1f, 0x9d, 0x80 | width]);
        assert_fails!(refused, Error::Invalid { field: Field::CodeWidth, value, .. } if value == width.into());
    }
    assert!(matches!(
        decode(&z(16), b"\x1f\x9d\xf0a\0").1[..],
        [Warning::UnknownFlags { flags: 0x60, .. }]
    ));
}

#[test]
fn a_clear_skips_the_rest_of_its_group_whatever_that_holds() {
    let clear_and = |padding| [vec![(CLEAR, 9)], vec![(0x1ff, 9); padding]].concat();
    let parts = [
        clear_and(7),
        literals(b"ab", 9),
        clear_and(5),
        clear_and(7),
        literals(b"1234567", 9),
        clear_and(0),
    ];
    let stream = file(0x90, &[parts.concat(), vec![(99, 9), (257, 9)]]);
    assert_eq!(decode(&z(16), &stream), (b"ab1234567ccc".into(), vec![]));
}

#[test]
fn without_block_mode_256_is_an_entry_and_widening_pads() {
    let data = noise(257);
    let stream = file(0x10, &[literals(&data, 9), vec![(0x1ff, 9); 7], vec![(256, 10)]]);
    assert_eq!(z(16).decompress_to_vec(&stream).unwrap(), [&data[..], &data[..2]].concat());
}

#[test]
fn both_nine_bit_dialects_are_read_and_the_wide_one_is_written() {
    for len in [300, 5000] {
        let data = noise(len);
        let wide = file(0x89, &[literals(&data[..256], 9), literals(&data[256..], 10)]);
        assert_eq!(decode(&z(16), &wide), (data.clone(), vec![]));
        assert_eq!(decode(&z(16), &file(0x89, &[literals(&data, 9)])).0, data);
    }
    let distinct_pairs: Vec<u8> = (0..=255).chain([9, 7, 5]).collect();
    let expected = file(0x89, &[literals(&distinct_pairs[..256], 9), literals(&[9, 7, 5], 10)]);
    assert_eq!(z(9).compress_to_vec(&distinct_pairs).unwrap(), expected);
}

#[test]
fn a_ragged_tail_is_a_warning_and_the_data_is_delivered() {
    let whole = file(0x90, &[literals(b"abcdefghi", 9)]);
    for (len, delivered) in [(whole.len() - 1, "abcdefgh"), (6, "ab")] {
        let (output, warnings) = decode(&z(16), &whole[..len]);
        assert_eq!(output, delivered.as_bytes());
        assert!(matches!(warnings[..], [Warning::Truncated { .. }]));
    }
}

#[test]
fn trailing_zeros_are_data() {
    assert_eq!(z(16).decompress_to_vec(&file(0x90, &[literals(b"a\0\0", 9)])).unwrap(), b"a\0\0");
}

#[test]
fn an_undefined_code_is_named_after_what_came_before_is_delivered() {
    let mut output = Vec::new();
    let stream = file(0x90, &[literals(b"abc", 9), vec![(300, 9)]]);
    assert_fails!(
        z(16).decompress(&mut &stream[..], &mut output),
        Error::UndefinedCode { offset: 6, code: 300, .. }
    );
    assert_eq!(output, b"abc");
    assert_fails!(
        z(16).decompress_to_vec(&file(0x90, &[vec![(257, 9)]])),
        Error::UndefinedCode { .. }
    );
}

#[test]
fn strings_too_long_to_keep_are_still_decoded() {
    let data = [b"abc".repeat(4 << 20), text(3 << 20), b"abc".repeat(1 << 20)].concat();
    for bits in [13, 16] {
        assert!(
            z(bits).decompress_to_vec(&z(bits).compress_to_vec(&data).unwrap()).unwrap() == data
        );
    }
}

#[test]
fn threads_change_no_byte() {
    // Segments that are joined with a CLEAR, and segments that are not. Threads start after 10 MiB.
    let data =
        [noise(15 << 20), text(3 << 20), vec![7; 9 << 20], noise(5 << 20), text(1 << 20)].concat();
    for effort in [Effort::Normal, Effort::Fast] {
        let file = z(16).options(threads(1).effort(effort)).compress_to_vec(&data).unwrap();
        assert!(z(16).options(threads(3).effort(effort)).compress_to_vec(&data).unwrap() == file);
        assert!(z(16).options(threads(3)).decompress_to_vec(&file).unwrap() == data);
    }
}

#[test]
fn a_table_learned_from_noise_is_dropped_for_the_text_after_it() {
    let size = |data: &[u8]| z(16).compress_to_vec(data).unwrap().len();
    let (first, second) = (noise(300_000), text(2 << 20));
    assert!(size(&[&first[..], &second].concat()) < size(&first) + 2 * size(&second));
}

#[test]
fn best_is_smaller_where_a_narrow_table_soon_wears_out() {
    let numbers: String = (0..50_000).map(|number| format!("{number}\n")).collect();
    for bits in 9..=16 {
        let [normal, best] = [Effort::Normal, Effort::Best].map(|effort| {
            z(bits)
                .options(Options::new().effort(effort))
                .compress_to_vec(numbers.as_bytes())
                .unwrap()
        });
        assert!(best.len() < normal.len(), "{bits} bits: {} against {}", best.len(), normal.len());
        assert!(z(bits).decompress_to_vec(&best).unwrap() == numbers.as_bytes());
    }
}

#[test]
fn best_is_smaller() {
    let data = [text(300_000), fibonacci(24), text(200_000).to_ascii_uppercase()].concat();
    let [normal, best] = [Effort::Normal, Effort::Best]
        .map(|effort| z(12).options(Options::new().effort(effort)).compress_to_vec(&data).unwrap());
    assert!(best.len() < normal.len());
    assert!(z(16).decompress_to_vec(&best).unwrap() == data);
}

#[test]
fn a_nine_bit_file_is_never_misread_without_a_warning() {
    let mut ambiguous = 0;
    for (len, skip) in (257..264).flat_map(|len| (0..50).map(move |skip| (len, skip))) {
        let data = &noise(len + skip)[skip..];
        let (output, warnings) = decode(&z(16), &file(0x89, &[literals(data, 9)]));
        assert!(output == data || warnings == [Warning::AmbiguousNineBits], "{len} codes");
        ambiguous += usize::from(output != data);
    }
    assert!(ambiguous > 0);
}

#[test]
fn whole_nine_bit_files_are_read_in_silence() {
    let numbers: String = (1..=100_000).map(|number| format!("{number}\n")).collect();
    for len in (700..3000).step_by(37).chain([numbers.len()]) {
        for data in [numbers.as_bytes()[..len].to_vec(), text(len + 1000)] {
            assert!(decode(&z(9), &z(9).compress_to_vec(&data).unwrap()) == (data.clone(), vec![]));
            assert!(decode(&z(9), &file(0x89, &[literals(&data, 9)])) == (data, vec![]));
        }
    }
}

#[test]
fn nine_bit_codes_that_may_have_overflowed_are_a_warning() {
    // Code 512 leaves a zero, and its tenth bit in the next code.
    let data = [&text(2000)[..], &[0, b'a']].concat();
    assert_eq!(decode(&z(9), &file(0x89, &[literals(&data, 9)])).1, [Warning::NarrowNineBits]);
}

#[test]
fn a_file_that_fits_both_nine_bit_dialects_is_a_warning_unless_one_is_named() {
    let data: Vec<u8> = (1..=255).chain([1]).chain([0; 5000]).collect();
    let stream = file(0x89, &[literals(&data, 9)]);
    let read_as = |way| decode(&z(9).options(Options::new().nine_bits(way)), &stream);
    assert!(decode(&z(9), &stream) == (data[..4756].into(), vec![Warning::AmbiguousNineBits]));
    assert!(read_as(NineBits::Widen) == (data[..4756].into(), vec![]));
    assert!(read_as(NineBits::Stay) == (data, vec![]));
}

#[test]
fn damage_to_a_nine_bit_file_does_not_make_it_the_other_dialect() {
    let mut stream = z(9).compress_to_vec(&text(5000)).unwrap();
    stream[900..904].fill(0xff);
    assert_fails!(z(9).decompress_to_vec(&stream), Error::UndefinedCode { offset: 898..=902, .. });
}

#[test]
fn zeros_that_pad_a_file_are_no_sign_of_a_cut() {
    for len in 400..420 {
        let stream = z(16).compress_to_vec(&text(len)).unwrap();
        for padded_len in [512, 10_240, stream.len() + 100] {
            let mut padded = stream.clone();
            padded.resize(padded_len, 0);
            let (output, warnings) = decode(&z(16), &padded);
            assert!(output.starts_with(&text(len)) && warnings.is_empty());
        }
    }
}

#[test]
fn threads_change_no_byte_where_a_full_table_is_kept() {
    let data = [text(1 << 20).repeat(17), text(1 << 20).to_ascii_uppercase().repeat(8)].concat();
    let file = z(16).compress_to_vec(&data).unwrap();
    assert!(z(16).options(threads(2)).compress_to_vec(&data).unwrap() == file);
    assert!(z(16).options(threads(2)).decompress_to_vec(&file).unwrap() == data);

    let damaged = [&file[..], &file[..]].concat();
    let [one, two] = [1, 2].map(|count| {
        let mut output = Vec::new();
        let outcome = z(16).options(threads(count)).decompress(&mut &damaged[..], &mut output);
        (output, outcome.map_err(|error| error.to_string()))
    });
    assert!(one == two && one.1.is_err());
}
