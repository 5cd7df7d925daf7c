//! Judging a student's file: whether it is right, where it goes wrong, and why.
//!
//! ```
//! use codecs::check::{Checker, Format, Verdict};
//!
//! let checker = Checker::new("abababab");
//! assert_eq!(checker.check(b"97 98 256 258 98", Format::Codes)?.verdict, Verdict::Right);
//!
//! let finding = checker.check(b"97 98 257 259 98", Format::Codes)?;
//! assert_eq!(finding.difference.unwrap().row.step, 3);
//! assert_eq!(finding.causes[0].name, "first-entry");
//! # Ok::<(), codecs::Error>(())
//! ```
//!
//! A cause is never guessed. It is named only if coding the original with that one mistake gives
//! the file. Unlike the codecs, a check holds the original and the file in memory. With them, it
//! needs at most 8 times their combined size.

mod compare;
mod finding;
mod hc;
mod huffman;
mod lzw;
mod lzw_codes;
mod mistakes;
mod mixups;
mod plain;
mod stored_counts;
mod stored_tree;
mod text;
mod walk;

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use compare::{Comparer, shared_prefix};
pub use finding::{
    Cause, Difference, Finding, Format, Meaning, Miscount, Place, Row, Side, Verdict,
};
use hc::Hc;
use lzw_codes::{LzwCodes, Notation};
use mistakes::{Bug, CUT_SHORT, MISTAKES, Mistake, Proof};
use plain::{Algorithm, Plain};
use stored_counts::StoredCounts;
use stored_tree::StoredTree;
use text::Text;

use crate::base::error::{Error, Result};
use crate::base::options::Ties;
use crate::codec::Codec;
use crate::detect::{Detected, detect};
use crate::format::codes::Alphabet;
use crate::format::hi::CodeTable;
use crate::format::tree_header::{ALGS4, MAX_HEADER_LEN};
use crate::huffman::{Huffman, HuffmanFormat};
use crate::lzw::{Lzw, LzwFormat};

static ALGS4_ALPHABET: LazyLock<Alphabet> = LazyLock::new(Alphabet::algs4);

/// A student's file, parsed as one format, together with the original.
trait Submission {
    fn is_right(&self) -> bool;

    /// Whether the file would be right if `text` were the original.
    fn is_right_for(&self, text: &Text) -> bool;

    /// For a wrong file: whether a coder with this bug writes exactly that file.
    fn prove(&self, bug: Bug) -> Option<Proof>;

    /// Fills in the details of `finding`, such as the first difference.
    fn describe(&self, finding: &mut Finding);
}

/// Judges files against one original.
#[derive(Debug)]
#[must_use]
pub struct Checker {
    original: Text,
    alphabet: Alphabet,
    ties: Option<Ties>,
    table: Option<CodeTable>,
    /// The format that the decoder read, if that is known.
    decoder: Option<Format>,
    /// The names of the mistakes that the program is known not to make.
    ruled_out: Vec<&'static str>,
}

impl Checker {
    /// The size of the largest original that is worth checking, in bytes. The textbook coders take
    /// seconds for each pass over this much. Callers should refuse a larger one before they read it.
    #[doc(hidden)]
    pub const MAX_ORIGINAL: u64 = 32 << 20;

    /// With the default alphabet, any tie rule, and no table.
    pub fn new(original: impl Into<Vec<u8>>) -> Self {
        let (alphabet, ties, table, decoder, ruled_out) = Default::default();
        Self { original: Text::new(original.into()), alphabet, ties, table, decoder, ruled_out }
    }

    /// Sets the alphabet of code text. It is also used to count the steps of a decoder's output.
    pub fn alphabet(self, alphabet: Alphabet) -> Self {
        Self { alphabet, ..self }
    }

    /// Accepts only this tie rule in a format whose header holds counts. In a format whose header
    /// holds the tree, it decides only what [`Finding::same_bytes`] compares with.
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties: Some(ties), ..self }
    }

    /// Sets the table of `.hc` files.
    pub fn table(self, table: CodeTable) -> Self {
        Self { table: Some(table), ..self }
    }

    /// Says which format a decoder read, so that its output is explained by the right algorithm.
    pub fn decoder_of(self, format: Format) -> Self {
        Self { decoder: Some(format), ..self }
    }

    /// Never names these causes, because the program's other files show that it does not have them.
    #[doc(hidden)]
    pub fn ruling_out(self, ruled_out: Vec<&'static str>) -> Self {
        Self { ruled_out, ..self }
    }

    /// The bytes that files are judged against.
    #[doc(hidden)]
    pub fn original(&self) -> &[u8] {
        &self.original.bytes
    }

    /// The size of the largest file that is worth reading to check it, in bytes. A program that is
    /// stuck in a loop can fill a disk.
    #[doc(hidden)]
    pub fn max_submission(&self) -> u64 {
        // A 255-bit code makes 32 bytes of output from one input byte.
        32 * self.original.bytes.len() as u64 + (16 << 20)
    }

    /// The format that `file` is meant to be in, judging by its content and by the format that its
    /// name suggests. If there is a table, a file that shows no other format is taken to be `.hc`.
    pub fn format_of(&self, file: &[u8], by_name: Option<Format>) -> Format {
        let by_content = match detect(&file[..file.len().min(256)]) {
            Some(Detected::Zap) => Some(Format::Zap),
            Some(Detected::Huf) => Some(Format::Huf),
            Some(Detected::Duke) => Some(Format::Duke),
            Some(Detected::Utexas) => Some(Format::Utexas),
            Some(Detected::UtexasCounts) => Some(Format::UtexasCounts),
            Some(Detected::Cs106b) => Some(Format::Cs106b),
            Some(Detected::Hbt) => Some(Format::Hbt),
            _ if lzw_codes::looks_like_code_text(file) => Some(Format::Codes),
            _ if self.table.is_some() => Some(Format::Hc),
            _ => self.algs4_format_of(file),
        };
        // If the original itself looks like one of the formats, so does a decoder's output.
        let fits_better_than_plain = |&format: &Format| {
            let as_plain = shared_prefix(file, &self.original.bytes);
            file != self.original.bytes
                && (as_plain == 0 || self.compare_reference(file, format, self.ties).0 >= as_plain)
        };
        match (by_name, by_content.filter(fits_better_than_plain)) {
            (Some(named @ (Format::Hc | Format::Plain)), _) => named,
            (Some(named), None | Some(Format::Codes | Format::Hc)) => named,
            (_, shown) => shown.unwrap_or(Format::Plain),
        }
    }

    /// Neither algs4 format has a magic number, but the original tells how each must start.
    fn algs4_format_of(&self, file: &[u8]) -> Option<Format> {
        let header = ALGS4.read_header(&file[..file.len().min(MAX_HEADER_LEN)], None);
        let len = self.original.bytes.len();
        if len > 0 && header.is_ok_and(|header| header.plain_len == Some(len as u64)) {
            return Some(Format::Algs4);
        }
        let (matched, _) = self.compare_reference(file, Format::Algs4Lzw, None);
        (matched >= 3).then_some(Format::Algs4Lzw)
    }

    /// Judges `file`. Fails only if no file could be right: with [`Error::NoCode`] if the alphabet
    /// or the table lacks a byte of the original, and with [`Error::EmptyTable`] for `.hc` without
    /// a table.
    pub fn check(&self, file: &[u8], format: Format) -> Result<Finding> {
        if self.is_nothing_for_nothing(file, format) {
            return Ok(Finding::new(Verdict::Right));
        }
        let mut finding = match self.parse(file, format)? {
            Ok(submission) => self.judge(&*submission, format),
            Err(error) => self.judge_bad_header(file, format, error),
        };
        if finding.verdict == Verdict::Right {
            let matched = finding.ties.first().copied().filter(|_| format == Format::Huf);
            finding.same_bytes = self.compare_reference(file, format, self.ties.or(matched)).1;
        } else if finding.causes.is_empty() && finding.ties.is_empty() {
            self.name_mixup(file, format, &mut finding);
        }
        Ok(finding)
    }

    /// Many courses' programs write nothing for an empty input.
    fn is_nothing_for_nothing(&self, file: &[u8], format: Format) -> bool {
        let may_be_empty = matches!(
            format,
            Format::Zap | Format::Huf | Format::Algs4 | Format::Cs106b | Format::Hbt
        );
        may_be_empty && file.is_empty() && self.original.bytes.is_empty()
    }

    /// The outer error is as for [`Checker::check`]. The inner one says why the header is unreadable.
    fn parse<'a>(
        &'a self,
        file: &'a [u8],
        format: Format,
    ) -> Result<Result<Box<dyn Submission + 'a>>> {
        fn boxed<'a>(submission: impl Submission + 'a) -> Box<dyn Submission + 'a> {
            Box::new(submission)
        }
        let Self { original, alphabet, ties, .. } = self;
        let codes = |notation, alphabet| LzwCodes::new(notation, alphabet, file, original);
        Ok(match format {
            Format::Codes => Ok(boxed(codes(Notation::Decimal, alphabet)?)),
            Format::Algs4Lzw => Ok(boxed(codes(Notation::TwelveBits, &ALGS4_ALPHABET)?)),
            Format::Plain => {
                let (algorithm, alphabet) = match self.decoder {
                    None | Some(Format::Plain) => (Algorithm::Unknown, alphabet),
                    Some(Format::Codes) => (Algorithm::Lzw, alphabet),
                    Some(Format::Algs4Lzw) => (Algorithm::Lzw, &*ALGS4_ALPHABET),
                    Some(_) => (Algorithm::Huffman, alphabet),
                };
                Ok(boxed(Plain::new(algorithm, alphabet, file, original)?))
            }
            Format::Huf => StoredCounts::huf(*ties, file, original).map(boxed),
            Format::UtexasCounts => StoredCounts::utexas(*ties, file, original).map(boxed),
            _ => match self.huffman_format(format).ok_or(Error::EmptyTable)? {
                HuffmanFormat::Hc(table) => Ok(boxed(Hc::new(&table, file, original)?)),
                stores_tree => StoredTree::new(stores_tree, file, original).map(boxed),
            },
        })
    }

    fn is_right(&self, file: &[u8], format: Format) -> bool {
        matches!(self.parse(file, format), Ok(Ok(submission)) if submission.is_right())
    }

    fn judge(&self, file: &dyn Submission, format: Format) -> Finding {
        let verdict = if file.is_right() { Verdict::Right } else { Verdict::Wrong };
        let mut finding = Finding::new(verdict);
        file.describe(&mut finding);
        if finding.verdict != Verdict::Wrong {
            return finding;
        }
        let cause = |mistake: &Mistake| {
            Some(mistake.cause(mistake.bugs.iter().find_map(|&bug| self.prove(bug, file))?))
        };
        let possible = MISTAKES.iter().filter(|mistake| !self.ruled_out.contains(&mistake.name));
        finding.causes = possible.filter_map(cause).collect();
        if format == Format::Plain {
            // A decoder is more likely to lose a last newline than a last code.
            finding.causes.sort_by_key(|cause| cause.name != "final-newline");
        }
        if finding.causes.is_empty() {
            finding.causes.extend(cause(&CUT_SHORT));
        }
        finding
    }

    fn prove(&self, bug: Bug, file: &dyn Submission) -> Option<Proof> {
        let Bug::Reads(read) = bug else { return file.prove(bug) };
        // Only one such copy of the original exists at a time, which bounds the memory.
        let misread = Some(read(self.original())).filter(|text| text != self.original())?;
        Proof::given(file.is_right_for(&Text::new(misread)))
    }

    fn judge_bad_header(&self, file: &[u8], format: Format, error: Error) -> Finding {
        let starts_right = |ties| self.compare_reference(file, format, Some(ties)).0 == file.len();
        let is_cut_short =
            matches!(error, Error::Truncated { .. }) && !Ties::that_fit(starts_right).is_empty();
        let causes = Vec::from_iter(is_cut_short.then(|| CUT_SHORT.cause(Proof::default())));
        Finding { causes, ..Finding::unreadable(error) }
    }

    /// `None` for the LZW formats, and for `.hc` without a table.
    fn huffman_format(&self, format: Format) -> Option<HuffmanFormat> {
        Some(match format {
            Format::Codes | Format::Algs4Lzw | Format::Plain => return None,
            Format::Zap => HuffmanFormat::Zap,
            Format::Huf => HuffmanFormat::Huf,
            Format::Hc => HuffmanFormat::Hc(self.table.clone()?),
            Format::Duke => HuffmanFormat::Duke,
            Format::Utexas => HuffmanFormat::Utexas,
            Format::UtexasCounts => HuffmanFormat::UtexasCounts,
            Format::Algs4 => HuffmanFormat::Algs4,
            Format::Cs106b => HuffmanFormat::Cs106b,
            Format::Hbt => HuffmanFormat::Hbt,
        })
    }

    /// Compares `file` with what this crate writes for the original. Returns the length of their
    /// common prefix, and whether they are equal.
    fn compare_reference(&self, file: &[u8], format: Format, ties: Option<Ties>) -> (usize, bool) {
        let (mut original, mut comparer) = (self.original(), Comparer::new(file));
        let mut lzw = |format| Lzw::new(format).compress(&mut original, &mut comparer).is_ok();
        let is_all_written = match format {
            Format::Codes => lzw(LzwFormat::Codes(self.alphabet.clone())),
            Format::Algs4Lzw => lzw(LzwFormat::Algs4),
            Format::Plain => comparer.write_all(original).is_ok(),
            _ => self.huffman_format(format).is_some_and(|format| {
                let mut codec = Huffman::new(format);
                codec.ties = ties;
                codec.compress_seekable(Cursor::new(original), &mut comparer).is_ok()
            }),
        };
        (comparer.matched, is_all_written && comparer.matched == file.len())
    }
}
