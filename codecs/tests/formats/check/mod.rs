//! The checker, on files from coders that have nothing to do with it.

mod real_causes;
mod student;

use codecs::check::{Checker, Finding, Format, Meaning, Side, Verdict};
use codecs::inspect::Symbol;
use codecs::{Alphabet, CodeTable, Codec, Error, Huffman, HuffmanFormat, Ties};
use student::{Bug, Full, LZW, Lzw, huf, pack, spaced, zap};

use crate::support::*;

/// Fills an LZW table three times over, and has every kind of byte that a mistake turns on.
fn essay() -> Vec<u8> {
    let letters =
        noise(24_000).into_iter().map(|pick| b"aabcdeefghijklmnop \t\n\xe9"[pick as usize % 22]);
    letters.chain(text(600)).chain(*b" the tree\n").chain(*b" the tree\n").collect()
}

fn check(original: &[u8], file: &[u8], format: Format) -> Finding {
    Checker::new(original).check(file, format).unwrap()
}

#[track_caller]
fn assert_cause(checker: &Checker, file: &[u8], name: &str) -> Finding {
    let finding = checker.check(file, checker.format_of(file, None)).unwrap();
    let cause = finding.causes.first().map(|cause| cause.name);
    assert_eq!((finding.verdict, cause), (Verdict::Wrong, Some(name)));
    assert!(finding.difference.is_some() || finding.miscount.is_some());
    assert!(!finding.causes[0].advice.contains('{'));
    finding
}

fn position(finding: &Finding) -> (u64, u64) {
    finding.difference.as_ref().map(|it| (it.row.step, it.row.offset)).unwrap()
}

fn sides(finding: Finding) -> [Option<(Option<String>, Meaning)>; 2] {
    let row = finding.difference.unwrap().row;
    [row.expected, row.found].map(|side| side.map(|Side { code, meaning, .. }| (code, meaning)))
}

#[test]
fn right_files_are_right_whether_or_not_their_bytes_are_the_references() {
    let essay = essay();
    let one_a_line = LZW.write(&essay).iter().map(|&b| if b == b' ' { b'\n' } else { b }).collect();
    for (file, format, same_bytes) in [
        (LZW.write(&essay), Format::Codes, true),
        (one_a_line, Format::Codes, false),
        (zap(&essay, Bug::None), Format::Zap, false),
        (Huffman::new(HuffmanFormat::Zap).compress_to_vec(&essay).unwrap(), Format::Zap, true),
        (huf(&essay, Bug::None), Format::Huf, true),
        (essay.clone(), Format::Plain, true),
    ] {
        assert_eq!(Checker::new(&essay[..]).format_of(&file, None), format);
        let finding = check(&essay, &file, format);
        assert_eq!((finding.verdict, finding.same_bytes), (Verdict::Right, same_bytes));
    }
}

#[test]
fn empty_and_one_symbol_originals_have_several_right_forms() {
    for (original, file, format) in [
        (&b""[..], &b""[..], Format::Codes),
        (b"", b"", Format::Zap),
        (b"", b"ZAP\x02\0\0\0La\0\0\0\0", Format::Zap),
        (b"", b"{256:1}", Format::Huf),
        (b"aaa", b"ZAP\x02\0\0\0La\x03\0\0\0\x00", Format::Zap),
        (b"aaa", b"\x02\0\0\0La\x03\0\0\0\xe0", Format::Zap),
        (b"ab ab cab", b"32:2,97:3,98:3,99:1,256:1,}\n\x4d\xa3\x36", Format::Huf),
    ] {
        assert_eq!(check(original, file, format).verdict, Verdict::Right, "{file:?}");
    }
}

#[test]
fn either_tie_rule_is_right_unless_one_is_named() {
    let heap = b"{97:2, 98:2, 256:1}\x4f";
    let finding = check(b"bbaa", heap, Format::Huf);
    assert_eq!((finding.verdict, finding.same_bytes), (Verdict::Right, true));
    assert_eq!(finding.ties, [Ties::Heap]);
    let named = Checker::new("bbaa").ties(Ties::Fifo).check(heap, Format::Huf).unwrap();
    assert_eq!((named.verdict, position(&named)), (Verdict::Wrong, (1, 0)));
    assert_eq!(named.ties, [Ties::Heap]);
}

#[test]
fn each_lzw_mistake_is_named_at_its_first_wrong_code() {
    let essay = essay();
    let (checker, right) = (Checker::new(&essay[..]), LZW.codes(&essay));
    for (coder, name) in [
        (Lzw { first_entry: 257, ..LZW }, "first-entry"),
        (Lzw { first_entry: 258, limit: 4098, ..LZW }, "first-entry"),
        (Lzw { first_entry: 255, ..LZW }, "first-entry"),
        (Lzw { first_entry: 1000, ..LZW }, "first-entry"),
        (Lzw { limit: i64::MAX, ..LZW }, "table-not-frozen"),
        (Lzw { limit: 512, ..LZW }, "table-size"),
        (Lzw { limit: 4000, ..LZW }, "table-size"),
        (Lzw { limit: 8192, ..LZW }, "table-size"),
        (Lzw { full: Full::ResetOnFilling, ..LZW }, "table-reset"),
        (Lzw { full: Full::ResetInstead, ..LZW }, "table-reset"),
        (Lzw { full: Full::ResetThenAdd, ..LZW }, "table-reset"),
        (Lzw { is_signed: true, ..LZW }, "signed-bytes"),
        (Lzw { flushes: false, ..LZW }, "last-code-missing"),
    ] {
        let codes = coder.codes(&essay);
        let agreeing = codes.iter().zip(&right).take_while(|(a, b)| a == b).count() as u64;
        assert_eq!(position(&assert_cause(&checker, &spaced(&codes), name)).0, agreeing + 1);
    }
}

#[test]
fn one_far_code_is_not_enough_to_prove_a_wrong_first_entry() {
    assert_eq!(check(b"abab", b"97 98 1000", Format::Codes).causes, []);
    assert_cause(&Checker::new("abab"), b"97 98 257", "first-entry");
    assert_cause(&Checker::new("abababa"), b"97 98 1000 1002", "first-entry");
}

#[test]
fn an_entry_added_after_a_reset_is_found_again_once_its_prefix_is() {
    let text = text(3000);
    for limit in 260..300 {
        let checker =
            Checker::new(&text[..]).alphabet(Alphabet::default().table_size(limit).unwrap());
        let coder = Lzw { limit: limit.into(), full: Full::ResetThenAdd, ..LZW };
        assert_cause(&checker, &coder.write(&text), "table-reset");
    }
}

#[test]
fn a_table_that_never_freezes_may_pass_sixteen_bits() {
    let data = noise(110_000).repeat(3);
    let file = Lzw { limit: i64::MAX, ..LZW }.write(&data);
    assert_eq!(check(&data, &LZW.write(&data), Format::Codes).verdict, Verdict::Right);
    let finding = assert_cause(&Checker::new(data), &file, "table-not-frozen");
    assert!(finding.causes[0].found > Some(1 << 16));
}

#[test]
fn a_misread_original_is_named_in_every_format() {
    let unix = String::from_utf8(text(2000)).unwrap() + " the tree\n";
    let windows = unix.replace('\n', "\r\n");
    for (original, read, name) in [
        (&unix, unix.lines().collect(), "newlines-dropped"),
        (&windows, windows.lines().collect(), "newlines-dropped"),
        (&unix, unix.split_whitespace().collect(), "whitespace-dropped"),
        (&unix, windows.clone(), "line-endings"),
        (&windows, unix.clone(), "line-endings"),
        (&unix, unix.trim_end().to_owned(), "final-newline"),
        (&unix, unix.clone() + "\n", "final-newline"),
        (&unix, format!("\u{feff}{unix}"), "byte-order-mark"),
    ] {
        let (checker, read) = (Checker::new(&original[..]), read.as_bytes());
        for file in [zap(read, Bug::None), huf(read, Bug::None), read.into()] {
            assert_cause(&checker, &file, name);
        }
        // Here the final newline has a code to itself, and losing that is the likelier mistake.
        let is_last_code = name == "final-newline" && read.len() < original.len();
        assert_cause(
            &checker,
            &LZW.write(read),
            if is_last_code { "last-code-missing" } else { name },
        );
    }
}

#[test]
fn each_huffman_mistake_is_named() {
    let essay = essay();
    let checker = Checker::new(&essay[..]);
    for (file, name) in [
        (zap(&essay, Bug::Inverted), "bits-inverted"),
        (huf(&essay, Bug::Inverted), "bits-inverted"),
        (zap(&essay, Bug::OtherOrder), "bit-order"),
        (huf(&essay, Bug::OtherOrder), "bit-order"),
        (huf(&essay, Bug::NoEndCode), "no-end-symbol"),
        (huf(&essay, Bug::NoEndAtAll), "no-end-symbol"),
    ] {
        assert_cause(&checker, &file, name);
    }
    let miscounted =
        assert_cause(&Checker::new("aab"), &huf(b"aab", Bug::CountsFromOne), "wrong-counts");
    let count = miscounted.miscount.unwrap();
    assert_eq!((count.symbol, count.expected, count.found), (Symbol::Byte(b'a'), Some(2), Some(3)));
}

#[test]
fn a_poor_tree_is_named_with_both_bit_counts_however_deep_it_is() {
    let every_byte: Vec<u8> = (0..=255).collect();
    let file = zap(&every_byte, Bug::NoResort);
    let cause = assert_cause(&Checker::new(every_byte), &file, "not-optimal").causes.remove(0);
    assert_eq!((cause.expected, cause.found), (Some(256 * 8), Some((1..=255).sum::<i64>() + 255)));
}

#[test]
fn hc_may_have_any_filler_that_decodes_to_nothing() {
    let table = CodeTable::read(&b"97 0\n98 10\n99 110000000\n100 111111111"[..]).unwrap();
    let other_filler = Checker::new("ab").table(table.clone()).check(&[0b0101_1111], Format::Hc);
    assert!(other_filler.is_ok_and(|it| it.verdict == Verdict::Right && !it.same_bytes));
    let checker = Checker::new("abba").table(table);
    for (bits, verdict) in [("01010011", Verdict::Right), ("01010010", Verdict::Wrong)] {
        let finding = checker.check(&pack(bits, false, Bug::None), Format::Hc).unwrap();
        assert_eq!((finding.verdict, finding.same_bytes), (verdict, verdict == Verdict::Right));
    }
    assert_cause(&checker, &pack("010100", false, Bug::None), "zero-filler");
    assert_cause(&checker, &pack("01010011", false, Bug::Inverted), "bits-inverted");
    assert_cause(&checker, &pack("01010011", false, Bug::OtherOrder), "bit-order");
    assert_fails!(Checker::new("a").check(b"", Format::Hc), Error::EmptyTable);
}

#[test]
fn random_damage_gets_a_position_and_no_cause() {
    let text = text(6000);
    let (checker, right) = (Checker::new(&text[..]), LZW.codes(&text));
    let picks = noise(300);
    for &[high, low, change] in picks.as_chunks().0 {
        let place = |len: usize| usize::from(u16::from_be_bytes([high, low])) % len;
        let (mut codes, step) = (right.clone(), place(right.len()));
        codes[step] += i64::from(change) + 1;
        let finding = checker.check(&spaced(&codes), Format::Codes).unwrap();
        assert_eq!((position(&finding).0, finding.causes), (step as u64 + 1, vec![]));

        for (mut file, format) in [
            (zap(&text, Bug::None), Format::Zap),
            (huf(&text, Bug::None), Format::Huf),
            (text.clone(), Format::Plain),
        ] {
            // Past the header, and short of the padding.
            let at = 400 + place(file.len() - 401);
            file[at] ^= change.max(1);
            let finding = checker.check(&file, format).unwrap();
            assert_eq!((finding.verdict, &finding.causes), (Verdict::Wrong, &vec![]));
            let found_at = finding.difference.unwrap().file_offset.unwrap() as usize;
            assert!((at - 2..=at).contains(&found_at), "{format:?}: {found_at} for {at}");
        }
    }
}

#[test]
fn no_cut_or_changed_byte_passes_unless_it_decodes_to_the_original() {
    let text = b"happy hip hop\n";
    for (file, format, codec) in [
        (zap(text, Bug::None), Format::Zap, Huffman::new(HuffmanFormat::Zap)),
        (huf(text, Bug::None), Format::Huf, Huffman::new(HuffmanFormat::Huf).ties(Ties::Fifo)),
    ] {
        let checker = Checker::new(text).ties(Ties::Fifo);
        let cuts = (0..file.len()).map(|len| file[..len].to_vec());
        let flips = (0..8 * file.len()).map(|bit| {
            let mut flipped = file.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            flipped
        });
        for damaged in cuts.chain(flips).chain([[&file[..], b"\0"].concat()]) {
            let finding = checker.check(&damaged, format).unwrap();
            match finding.verdict {
                Verdict::Right => assert_eq!(codec.decompress_to_vec(&damaged).unwrap(), text),
                Verdict::Wrong => {
                    assert!(finding.difference.is_some() || finding.miscount.is_some())
                }
                Verdict::Unreadable => assert!(finding.error.is_some()),
            }
        }
    }
}

#[test]
fn two_mistakes_at_once_get_no_cause() {
    let file = Lzw { first_entry: 257, flushes: false, ..LZW }.write(&text(500));
    assert_eq!(check(&text(500), &file, Format::Codes).causes, []);
}

#[test]
fn a_step_shows_both_codes_with_their_strings() {
    let side = |code: &str, meaning| Some((Some(code.to_owned()), meaning));
    let judge = |file: &str| check(b"abababab", file.as_bytes(), Format::Codes);
    let ab = side("256", Meaning::Bytes(b"ab".into()));
    assert_eq!(sides(judge("97 98 257")), [ab.clone(), side("257", Meaning::Bytes(b"bb".into()))]);
    assert_eq!(sides(judge("97 98 -3")), [ab.clone(), side("-3", Meaning::Undefined)]);
    assert_eq!(sides(judge("97 98")), [ab, None]);
    let garbled = judge("97 98 256 2x8");
    assert_eq!((garbled.verdict, position(&garbled)), (Verdict::Unreadable, (4, 4)));
}

#[test]
fn a_decoders_step_says_whether_its_code_was_in_the_table() {
    for (output, step, defines_itself) in [("abxbabab", 3, false), ("abababbb", 4, true)] {
        let difference = check(b"abababab", output.as_bytes(), Format::Plain).difference.unwrap();
        assert_eq!((difference.row.step, difference.defines_itself), (step, defines_itself));
    }
    assert_cause(&Checker::new("abababa"), b"abab", "last-code-missing");
}

#[test]
fn an_original_that_looks_encoded_does_not_confuse_the_formats() {
    for original in ["10 20 30 40", "ZAP the bug", "{1:2, 3:4}"] {
        let (checker, bytes) = (Checker::new(original), original.as_bytes());
        assert_eq!(checker.format_of(bytes, None), Format::Plain);
        assert_eq!(checker.format_of(&bytes[..8], None), Format::Plain);
        assert_eq!(checker.format_of(bytes, Some(Format::Codes)), Format::Codes);
        assert_eq!(checker.format_of(&LZW.write(bytes), None), Format::Codes);
        assert_eq!(checker.format_of(&zap(bytes, Bug::None), None), Format::Zap);
    }
}

#[test]
fn mistakes_that_the_original_cannot_tell_apart_are_all_named() {
    let causes = check(b"ab\n", b"97 98", Format::Codes).causes;
    let names: Vec<_> = causes.iter().map(|cause| cause.name).collect();
    assert_eq!(
        names,
        ["last-code-missing", "final-newline", "newlines-dropped", "whitespace-dropped"]
    );
}

#[test]
fn causes_follow_the_courses_numbering() {
    let alphabet = Alphabet::new(b"ab").and_then(|ab| ab.table_size(6)?.first_code(1)?.controls());
    let checker = Checker::new("abababa").alphabet(alphabet.unwrap());
    assert_eq!(checker.check(b"3 1 2 5 5 1 4", Format::Codes).unwrap().verdict, Verdict::Right);
    assert_cause(&checker, b"3 1 2 6 6 1 4", "first-entry");
    assert_cause(&checker, b"3 1 2 5 7 4", "table-not-frozen");
    assert_cause(&checker, b"3 1 2 3 1 2 3 1 2 3 1 4", "table-reset");
    assert_cause(&checker, b"3 1 2 5 5 4", "last-code-missing");
}

#[test]
fn every_other_way_to_sign_a_byte_is_named() {
    let checker = Checker::new(*b"a\xe9\xffbc");
    for codes in ["97 65513 65535 98 99", "97 4294967273 4294967295 98 99", "225 105 127 226 227"] {
        assert_cause(&checker, codes.as_bytes(), "signed-bytes");
    }
    assert_cause(&checker, &huf(b"a\xe9", Bug::None), "signed-bytes");
}

#[test]
fn any_jumble_of_a_formats_pieces_gets_a_verdict_with_a_reason() {
    let numbers =
        ["0 ", "1 ", "2 ", "3 ", "4 ", "5 ", "-1 ", "4294967295 ", "99999999999999999999 "];
    let entries = ["97:1,", "98:2,", "97:0,", "256:1,", "256:0,", "}", "}", "\n", "\x02"];
    let table = CodeTable::read(&b"97 0\n98 100"[..]).unwrap();
    for (index, picks) in noise(12_000).chunks(8).enumerate() {
        let original = &b"abbabab"[..index % 8];
        let alphabet =
            Alphabet::new(b"ab").and_then(|ab| ab.controls()?.table_size(4 + index as u32 % 3));
        let checker = Checker::new(original).alphabet(alphabet.unwrap()).table(table.clone());
        let picks = &picks[..index % 7];
        let jumble = |pieces: [&str; 9]| {
            picks.iter().map(|&pick| pieces[pick as usize % 9]).collect::<String>()
        };
        for (file, format) in [
            (jumble(numbers).into_bytes(), Format::Codes),
            (jumble(numbers).into_bytes(), Format::Plain),
            (format!("{{{}", jumble(entries)).into_bytes(), Format::Huf),
            (
                [b"ZAP\x08\0\0\0ILaILbLa", &[index as u8 % 20, 0, 0, 0][..], picks].concat(),
                Format::Zap,
            ),
            (picks.into(), Format::Hc),
        ] {
            let finding = checker.check(&file, format).unwrap();
            let has_reason = finding.difference.is_some()
                || finding.miscount.is_some()
                || finding.error.is_some();
            assert_eq!(has_reason, finding.verdict != Verdict::Right, "{file:?} for {original:?}");
        }
    }
}
