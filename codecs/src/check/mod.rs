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

mod code_text;
mod compare;
mod finding;
mod hc;
mod huf;
mod huffman;
mod lzw;
mod mistakes;
mod plain;
mod text;
mod walk;
mod zap;

use std::io::{Cursor, Write};

use code_text::CodeText;
use compare::{Comparer, shared_prefix};
pub use finding::{Cause, Difference, Finding, Format, Meaning, Miscount, Row, Side, Verdict};
use hc::Hc;
use huf::Huf;
use mistakes::{Bug, MISTAKES, Mistake, Proof};
use plain::Plain;
use text::Text;
use zap::Zap;

use crate::base::error::{Error, Result};
use crate::base::options::Ties;
use crate::codec::Codec;
use crate::detect::{Detected, detect};
use crate::format::codes::Alphabet;
use crate::format::hi::CodeTable;
use crate::huffman::{Huffman, HuffmanFormat};
use crate::lzw::{Lzw, LzwFormat};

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
}

impl Checker {
    /// The size of the largest original that is worth checking, in bytes. The textbook coders take
    /// seconds for each pass over this much. Callers should refuse a larger one before they read it.
    pub const MAX_ORIGINAL: u64 = 32 << 20;

    /// With the default alphabet, any tie rule, and no table.
    pub fn new(original: impl Into<Vec<u8>>) -> Self {
        let (alphabet, ties, table) = Default::default();
        Self { original: Text::new(original.into()), alphabet, ties, table }
    }

    /// Sets the alphabet of code text. It is also used to count the steps of a decoder's output.
    pub fn alphabet(self, alphabet: Alphabet) -> Self {
        Self { alphabet, ..self }
    }

    /// Accepts only this tie rule for `.huf`, and uses it to build the `.zap` reference file.
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties: Some(ties), ..self }
    }

    /// Sets the table of `.hc` files.
    pub fn table(self, table: CodeTable) -> Self {
        Self { table: Some(table), ..self }
    }

    /// The bytes that files are judged against.
    pub fn original(&self) -> &[u8] {
        &self.original.bytes
    }

    /// The size of the largest file that is worth reading to check it, in bytes. A program that is
    /// stuck in a loop can fill a disk.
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
            _ if code_text::looks_like_code_text(file) => Some(Format::Codes),
            _ => self.table.as_ref().map(|_| Format::Hc),
        };
        // If the original itself looks like one of the formats, so does a decoder's output.
        let fits_better_than_plain = |&format: &Format| {
            let as_plain = shared_prefix(file, &self.original.bytes);
            file != self.original.bytes
                && (as_plain == 0 || self.compare_reference(file, format, self.ties).0 >= as_plain)
        };
        match (by_name, by_content.filter(fits_better_than_plain)) {
            (Some(named @ (Format::Hc | Format::Plain)), _) => named,
            (_, Some(shown @ (Format::Zap | Format::Huf))) => shown,
            (named, shown) => named.or(shown).unwrap_or(Format::Plain),
        }
    }

    /// Judges `file`. Fails only if no file could be right: with [`Error::NoCode`] if the alphabet
    /// or the table lacks a byte of the original, and with [`Error::EmptyTable`] for `.hc` without
    /// a table.
    pub fn check(&self, file: &[u8], format: Format) -> Result<Finding> {
        let Self { original, alphabet, ties, table } = self;
        let judged = match format {
            // The courses' programs write nothing for an empty input.
            Format::Zap | Format::Huf if file.is_empty() && original.bytes.is_empty() => {
                return Ok(Finding::new(Verdict::Right));
            }
            Format::Codes => Ok(self.judge(&CodeText::new(alphabet, file, original)?)),
            Format::Plain => Ok(self.judge(&Plain::new(alphabet, file, original)?)),
            Format::Zap => Zap::new(file, original).map(|zap| self.judge(&zap)),
            Format::Huf => Huf::new(*ties, file, original).map(|huf| self.judge(&huf)),
            Format::Hc => {
                Ok(self.judge(&Hc::new(table.as_ref().ok_or(Error::EmptyTable)?, file, original)?))
            }
        };
        let mut finding = judged.unwrap_or_else(Finding::unreadable);
        if finding.verdict == Verdict::Right {
            let matched = finding.ties.first().copied().filter(|_| format == Format::Huf);
            finding.same_bytes = self.compare_reference(file, format, ties.or(matched)).1;
        }
        Ok(finding)
    }

    fn judge(&self, file: &dyn Submission) -> Finding {
        let verdict = if file.is_right() { Verdict::Right } else { Verdict::Wrong };
        let mut finding = Finding::new(verdict);
        file.describe(&mut finding);
        if finding.verdict == Verdict::Wrong {
            finding.causes = self.causes(file);
        }
        finding
    }

    fn causes(&self, file: &dyn Submission) -> Vec<Cause> {
        let original = &self.original.bytes;
        let prove = |&bug: &Bug| match bug {
            // Only one such copy of the original exists at a time, which bounds the memory.
            Bug::Reads(read) => {
                let misread = Some(read(original)).filter(|text| text != original)?;
                Proof::given(file.is_right_for(&Text::new(misread)))
            }
            _ => file.prove(bug),
        };
        let cause = |mistake: &Mistake| Some(mistake.cause(mistake.bugs.iter().find_map(prove)?));
        MISTAKES.iter().filter_map(cause).collect()
    }

    /// Compares `file` with what this crate writes for the original. Returns the length of their
    /// common prefix, and whether they are equal.
    fn compare_reference(&self, file: &[u8], format: Format, ties: Option<Ties>) -> (usize, bool) {
        let (mut original, mut comparer) = (self.original(), Comparer::new(file));
        let mut huffman = |format| {
            let mut codec = Huffman::new(format);
            codec.ties = ties;
            codec.compress_seekable(Cursor::new(original), &mut comparer).is_ok()
        };
        let is_all_written = match format {
            Format::Zap => huffman(HuffmanFormat::Zap),
            Format::Huf => huffman(HuffmanFormat::Huf),
            Format::Hc => self.table.clone().map(HuffmanFormat::Hc).is_some_and(huffman),
            Format::Plain => comparer.write_all(original).is_ok(),
            Format::Codes => {
                let lzw = Lzw::new(LzwFormat::Codes(self.alphabet.clone()));
                lzw.compress(&mut original, &mut comparer).is_ok()
            }
        };
        (comparer.matched, is_all_written && comparer.matched == file.len())
    }
}
