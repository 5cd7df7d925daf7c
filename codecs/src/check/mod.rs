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
//! the file. Unlike the codecs, a check holds the original and the file in memory.

mod code_text;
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

use std::sync::OnceLock;

pub use finding::{Cause, Difference, Finding, Format, Meaning, Miscount, Row, Side, Verdict};
use mistakes::{MISTAKES, Proof, Variation};
use text::Text;

use crate::base::error::{Error, Result};
use crate::base::options::Ties;
use crate::codec::Codec;
use crate::detect::{Detected, detect};
use crate::format::codes::Alphabet;
use crate::format::hi::CodeTable;
use crate::huffman::{Huffman, HuffmanFormat};
use crate::lzw::{Lzw, LzwFormat};

/// A file, read as one format.
trait Submission {
    /// Fails if the format cannot express `text`. The other methods take only a text that it can.
    fn can_hold(&self, _text: &Text) -> Result<()> {
        Ok(())
    }

    fn is_right_for(&self, text: &Text) -> bool;

    /// Whether a wrong file is what this variation on the format's coder makes of `original`.
    fn proves(&self, variation: Variation, original: &Text) -> Option<Proof>;

    /// Adds what there is to say besides the verdict and the causes.
    fn describe(&self, original: &Text, finding: &mut Finding);
}

/// Judges files against one original. Work on the original is kept from one file to the next.
#[derive(Debug)]
#[must_use]
pub struct Checker {
    original: Text,
    alphabet: Alphabet,
    ties: Option<Ties>,
    table: Option<CodeTable>,
    /// By mistake and variation: what it reads, if that is not the original.
    misreadings: OnceLock<Vec<Vec<Option<Text>>>>,
    code_text: OnceLock<Option<Vec<u8>>>,
}

impl Checker {
    /// With the default alphabet, either tie rule, and no table.
    pub fn new(original: impl Into<Vec<u8>>) -> Self {
        let (alphabet, ties, table, misreadings, code_text) = Default::default();
        Self { original: Text::new(original.into()), alphabet, ties, table, misreadings, code_text }
    }

    /// Sets the alphabet of code text, by which a decoder's steps are counted too.
    pub fn alphabet(self, alphabet: Alphabet) -> Self {
        Self { alphabet, ties: self.ties, table: self.table, ..Self::new(self.original.bytes) }
    }

    /// Names the only tie rule that is right for `.huf`, and the one of the `.zap` reference.
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties: Some(ties), ..self }
    }

    /// Sets the table of `.hc` files.
    pub fn table(self, table: CodeTable) -> Self {
        Self { table: Some(table), ..self }
    }

    /// What `file` is meant to be, by its content and by what its name suggests, if anything.
    /// With a table, a file that shows no other format is taken for `.hc`.
    pub fn format_of(&self, file: &[u8], by_name: Option<Format>) -> Format {
        let by_content = match detect(&file[..file.len().min(256)]) {
            Some(Detected::Zap) => Some(Format::Zap),
            Some(Detected::Huf) => Some(Format::Huf),
            _ if code_text::seems_meant(file) => Some(Format::Codes),
            _ => self.table.as_ref().map(|_| Format::Hc),
        };
        // The original may itself look like one of the formats, and then so does a decoder's output.
        let is_nearer_than_plain = |&format: &Format| {
            let as_plain = shared_prefix(file, &self.original.bytes);
            let encoded = || self.reference(format, self.ties).unwrap_or_default();
            file != self.original.bytes
                && (as_plain == 0 || shared_prefix(file, &encoded()) >= as_plain)
        };
        match (by_name, by_content.filter(is_nearer_than_plain)) {
            (Some(named @ (Format::Hc | Format::Plain)), _) => named,
            (_, Some(shown @ (Format::Zap | Format::Huf))) => shown,
            (named, shown) => named.or(shown).unwrap_or(Format::Plain),
        }
    }

    /// Judges `file`. Fails only if no file could be right: with [`Error::NoCode`] if the alphabet
    /// or the table lacks a byte of the original, and with [`Error::EmptyTable`] for `.hc` without
    /// a table.
    pub fn check(&self, file: &[u8], format: Format) -> Result<Finding> {
        let alphabet = &self.alphabet;
        let judged = match format {
            // Given empty input, the courses' programs write nothing, or read nothing as that.
            Format::Zap | Format::Huf if file.is_empty() && self.original.bytes.is_empty() => {
                return Ok(Finding::new(Verdict::Right));
            }
            Format::Codes => Ok(self.judge(&code_text::CodeText::new(alphabet, file))),
            Format::Plain => Ok(self.judge(&plain::Plain { alphabet, file })),
            Format::Zap => zap::Zap::new(file).map(|zap| self.judge(&zap)),
            Format::Huf => huf::Huf::new(self.ties, file).map(|huf| self.judge(&huf)),
            Format::Hc => {
                Ok(self.judge(&hc::Hc::new(self.table.as_ref().ok_or(Error::EmptyTable)?, file)))
            }
        };
        let mut finding = judged.unwrap_or_else(|error| Ok(Finding::unreadable(error)))?;
        if finding.verdict == Verdict::Right {
            let matched = finding.ties.first().copied().filter(|_| format == Format::Huf);
            let reference = self.reference(format, self.ties.or(matched));
            finding.same_bytes = reference.is_some_and(|bytes| bytes == file);
        }
        Ok(finding)
    }

    fn judge(&self, file: &dyn Submission) -> Result<Finding> {
        file.can_hold(&self.original)?;
        let is_right = file.is_right_for(&self.original);
        let mut finding = Finding::new(if is_right { Verdict::Right } else { Verdict::Wrong });
        file.describe(&self.original, &mut finding);
        if finding.verdict == Verdict::Wrong {
            finding.causes = self.causes(file);
        }
        Ok(finding)
    }

    fn causes(&self, file: &dyn Submission) -> Vec<Cause> {
        let prove = |(&variation, misreading): (&Variation, &Option<Text>)| match misreading {
            Some(text) => Proof::given(file.can_hold(text).is_ok() && file.is_right_for(text)),
            None => file.proves(variation, &self.original),
        };
        let proved = MISTAKES.iter().zip(self.misreadings()).filter_map(|(mistake, texts)| {
            mistake.variations.iter().zip(texts).find_map(prove).map(|proof| mistake.cause(proof))
        });
        proved.collect()
    }

    fn misreadings(&self) -> &[Vec<Option<Text>>] {
        let original = &self.original.bytes;
        let misread = |variation: &Variation| match variation {
            Variation::Reads(read) => {
                Some(read(original)).filter(|it| it != original).map(Text::new)
            }
            _ => None,
        };
        self.misreadings.get_or_init(|| {
            MISTAKES.iter().map(|it| it.variations.iter().map(misread).collect()).collect()
        })
    }

    /// What this crate writes, if it can.
    fn reference(&self, format: Format, ties: Option<Ties>) -> Option<Vec<u8>> {
        let original = &self.original.bytes;
        let huffman = Huffman::new(match format {
            Format::Plain => return Some(original.clone()),
            Format::Codes => {
                let lzw = Lzw::new(LzwFormat::Codes(self.alphabet.clone()));
                return self.code_text.get_or_init(|| lzw.compress_to_vec(original).ok()).clone();
            }
            Format::Zap => HuffmanFormat::Zap,
            Format::Huf => HuffmanFormat::Huf,
            Format::Hc => HuffmanFormat::Hc(self.table.clone()?),
        });
        ties.into_iter().fold(huffman, Huffman::ties).compress_to_vec(original).ok()
    }
}

/// How many items two sequences start with alike.
fn shared_prefix<T: PartialEq>(
    first: impl IntoIterator<Item = T>,
    second: impl IntoIterator<Item = T>,
) -> usize {
    first.into_iter().zip(second).take_while(|(first, second)| first == second).count()
}
