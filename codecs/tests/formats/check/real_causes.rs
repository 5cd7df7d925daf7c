//! The mistakes that real students' programs made, the mix-ups, and the newer formats.

use codecs::check::{Checker, Format, Verdict};
use codecs::{Codec, Huffman, HuffmanFormat, LzwFormat, Ties};

use super::student::{Bug, LZW, huf, zap};
use super::{assert_cause, check, essay};

const TREE_FORMATS: [(Format, HuffmanFormat); 6] = [
    (Format::Duke, HuffmanFormat::Duke),
    (Format::Utexas, HuffmanFormat::Utexas),
    (Format::UtexasCounts, HuffmanFormat::UtexasCounts),
    (Format::Algs4, HuffmanFormat::Algs4),
    (Format::Cs106b, HuffmanFormat::Cs106b),
    (Format::Hbt, HuffmanFormat::Hbt),
];

fn written(format: HuffmanFormat, plain: &[u8]) -> Vec<u8> {
    Huffman::new(format).compress_to_vec(plain).unwrap()
}

fn algs4_lzw(plain: &[u8]) -> Vec<u8> {
    codecs::Lzw::new(LzwFormat::Algs4).compress_to_vec(plain).unwrap()
}

fn every_format(plain: &[u8]) -> Vec<(Format, Vec<u8>)> {
    let mut files = Vec::from(TREE_FORMATS.map(|(format, codec)| (format, written(codec, plain))));
    files.extend([
        (Format::Codes, LZW.write(plain)),
        (Format::Algs4Lzw, algs4_lzw(plain)),
        (Format::Zap, zap(plain, Bug::None)),
        (Format::Huf, huf(plain, Bug::None)),
        (Format::Plain, plain.to_vec()),
    ]);
    files
}

fn causes(original: &[u8], file: &[u8], format: Format) -> Vec<&'static str> {
    check(original, file, format).causes.iter().map(|cause| cause.name).collect()
}

#[test]
fn every_format_is_recognised_and_right() {
    let essay = essay();
    for (format, file) in every_format(&essay) {
        assert_eq!(Checker::new(&essay[..]).format_of(&file, None), format);
        assert_eq!(check(&essay, &file, format).verdict, Verdict::Right, "{format:?}");
    }
    for plain in [&b""[..], b"a", b"aaaa", b"ab"] {
        for (format, codec) in TREE_FORMATS {
            let finding = check(plain, &written(codec, plain), format);
            assert_eq!((finding.verdict, finding.same_bytes), (Verdict::Right, true), "{format:?}");
        }
    }
}

#[test]
fn any_tie_rule_is_right_unless_a_decoder_has_to_follow_the_courses() {
    let plain = b"this is an example of a huffman tree, with ties";
    for (format, codec) in TREE_FORMATS.into_iter().chain([(Format::Huf, HuffmanFormat::Huf)]) {
        let file = Huffman::new(codec).ties(Ties::Libcxx).compress_to_vec(plain).unwrap();
        let finding = check(plain, &file, format);
        assert_eq!(finding.ties, [Ties::Libcxx], "{format:?}");
        assert_eq!(finding.verdict == Verdict::Wrong, format == Format::UtexasCounts);
    }
}

#[test]
fn a_right_prefix_is_cut_short_and_a_wrong_one_is_not() {
    let essay = essay();
    for (format, mut file) in every_format(&essay) {
        for len in [0, 8191, 8192, 8193, 8194] {
            assert_eq!(causes(&essay, &file[..len], format), ["cut-short"], "{format:?} {len}");
        }
        file[4000] = if file[4000] == b'1' { b'2' } else { b'1' };
        assert_eq!(causes(&essay, &file[..8192], format), [""; 0], "{format:?}");
    }
    assert_eq!(causes(b"abababab", b"97 98 25", Format::Codes), ["cut-short"]);
    assert_eq!(causes(b"abababab", b"97 98 25 ", Format::Codes), [""; 0]);
    assert_eq!(causes(b"abababab", b"97 98 26", Format::Codes), [""; 0]);
}

#[test]
fn cut_short_says_where_the_table_fills_only_if_that_is_ahead() {
    let essay = essay();
    let advice = |checker: Checker, file: &[u8], format| {
        checker.check(file, format).unwrap().causes.remove(0).advice
    };
    let (checker, codes) = (|| Checker::new(&essay[..]), LZW.write(&essay));
    assert!(advice(checker(), &codes[..8192], Format::Codes).contains("fills at step 3840,"));
    assert!(advice(checker(), &essay[..4096], Format::Plain).contains("fills at step 3840,"));
    assert!(!advice(checker(), &codes[..32768], Format::Codes).contains("fills"));
    let huffman = checker().decoder_of(Format::Huf);
    assert!(!advice(huffman, &essay[..4096], Format::Plain).contains("fills"));
}

#[test]
fn the_commonest_huffman_mistakes_are_named() {
    assert_cause(&Checker::new("abc\n"), b"abc\n\0", "end-symbol-written");
    assert_cause(&Checker::new("aaaa"), b"ZAP\x02\0\0\0La\0\0\0\0", "lone-symbol");
    let text = "naïve café".as_bytes();
    for file in [zap(b"nave caf", Bug::None), b"nave caf".to_vec()] {
        assert_cause(&Checker::new(text), &file, "signed-bytes");
    }
    // For "aab", `a` is 0, `b` is 10 and the end is 11.
    assert_cause(&Checker::new("aab"), b"{97:2, 98:1, 256:1}\x03", "no-rewind");
    assert_cause(&Checker::new("aab"), b"ZAP\x05\0\0\0ILaLb\0\0\0\0", "no-rewind");
    assert_cause(&Checker::new("aab"), b"ZAP\x05\0\0\0ILaLb\x08\0\0\0\x20", "wrong-length");
    let duke = written(HuffmanFormat::Duke, b"aaaaaab");
    assert_eq!(causes(b"aaaaaab", &duke[..duke.len() - 1], Format::Duke), ["no-end-symbol"]);
    let mut hbt = written(HuffmanFormat::Hbt, b"aab");
    hbt[0] -= 24;
    assert_eq!(causes(b"aab", &hbt, Format::Hbt), ["wrong-length"]);
    assert_eq!(causes(b"ab", &algs4_lzw(b"ab")[..3], Format::Algs4Lzw), ["no-end-symbol"]);
}

#[test]
fn a_decoders_output_has_a_line_and_a_column() {
    let checker = Checker::new("one\ntwo\nthree").decoder_of(Format::Zap);
    let difference = checker.check(b"one\ntwO\nthree", Format::Plain).unwrap().difference.unwrap();
    let place = difference.place.unwrap();
    assert_eq!((place.line, place.column, &place.found[..]), (2, 3, &b"O\nthree"[..]));
    assert_eq!((difference.row.step, difference.row.expected.unwrap().code), (7, None));
}

#[test]
fn mixups_are_named_for_what_they_are() {
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let (plain, codes) = (&b"abababab"[..], &b"97 98 256 258 98 "[..]);
    let duke = written(HuffmanFormat::Duke, plain);
    for (original, file, named, cause) in [
        (plain, &b"Codes: 97 98 256 258 98"[..], None, "extra-text"),
        (plain, br"{\rtf1\ansi abababab}", None, "rich-text"),
        (plain, &utf16("abababab"), None, "utf-16"),
        (&utf16("abababab"), codes, None, "utf-16"),
        (plain, &duke, Some(Format::Zap), "other-format"),
        (plain, plain, Some(Format::Codes), "other-format"),
        (codes, plain, None, "swapped-files"),
        (&duke, plain, Some(Format::Duke), "swapped-files"),
    ] {
        let format = named.unwrap_or(Checker::new(original).format_of(file, None));
        assert_eq!(causes(original, file, format), [cause]);
    }
    assert_eq!(causes(plain, b"Codes: 97 98 257", Format::Codes), [""; 0]);
}
