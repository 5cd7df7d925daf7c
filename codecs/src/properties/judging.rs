//! Any bytes at all, handed in as a student's file or opened in a view.

use super::decoders::TREE_HEADER_FORMATS;
use super::parameters;
use crate::check::{Checker, Format, Verdict};
use crate::inspect::{Contents, Model};
use crate::*;

/// The original's length, the original, and a file. Whatever is judged right decodes to the original.
pub fn any_submission(input: &[u8]) {
    let ([len], rest) = parameters(input);
    let (original, file) = rest.split_at(rest.len().min(len.into()));
    let checker = Checker::new(original);
    _ = Model::from_preorder(file);
    _ = checker.check(file, checker.format_of(file, None));

    let plain = checker.check(file, Format::Plain).unwrap();
    assert_eq!(plain.verdict == Verdict::Right, file == original);
    let codes = [
        (Format::Codes, LzwFormat::Codes(Alphabet::default())),
        (Format::Algs4Lzw, LzwFormat::Algs4),
    ];
    for (format, stored) in codes {
        if checker.check(file, format).unwrap().verdict == Verdict::Right {
            assert!(Lzw::new(stored).decompress_to_vec(file).unwrap() == original);
        }
    }
    use Format::*;
    let formats = [Zap, Huf, Duke, Utexas, UtexasCounts, Algs4, Cs106b, Hbt];
    let stored = [HuffmanFormat::Zap, HuffmanFormat::Huf].into_iter().chain(TREE_HEADER_FORMATS);
    for (format, stored) in formats.into_iter().zip(stored) {
        let codec = Huffman::new(stored).options(Options::new().max_output(1 << 20));
        _ = Contents::read(&codec, file);
        let finding = checker.check(file, format).unwrap();
        if finding.verdict == Verdict::Right && !file.is_empty() {
            let codec = codec.ties(finding.ties.first().copied().unwrap_or(Ties::Fifo));
            assert!(codec.decompress_to_vec(file).unwrap() == original);
        }
    }
}
