//! Any bytes at all, handed in as a student's file or opened in a view.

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
    if checker.check(file, Format::Codes).unwrap().verdict == Verdict::Right {
        let codec = Lzw::new(LzwFormat::Codes(Alphabet::default()));
        assert!(codec.decompress_to_vec(file).unwrap() == original);
    }
    for (format, stored) in [(Format::Zap, HuffmanFormat::Zap), (Format::Huf, HuffmanFormat::Huf)] {
        let codec = Huffman::new(stored).options(Options::new().max_output(1 << 20));
        _ = Contents::read(&codec, file);
        let finding = checker.check(file, format).unwrap();
        if finding.verdict == Verdict::Right && !file.is_empty() {
            let codec = codec.ties(finding.ties.first().copied().unwrap_or(Ties::Fifo));
            assert!(codec.decompress_to_vec(file).unwrap() == original);
        }
    }
}
