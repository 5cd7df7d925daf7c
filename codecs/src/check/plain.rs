//! Judging a decoder's output.

use super::Submission;
use super::compare::shared_prefix;
use super::finding::{Difference, Finding, Meaning, Place, Side};
use super::lzw::{self, LzwBug, TableRule, Written};
use super::lzw_codes::{difference_at, table_fills_note};
use super::mistakes::{Bug, Proof};
use super::text::Text;
use crate::base::error::Result;
use crate::format::codes::Alphabet;

/// How many bytes are shown of what follows the original's end.
const SHOWN_PAST_END: usize = 32;
/// How many bytes are shown on each side of the first difference.
const SHOWN_AROUND: usize = 16;

/// Which algorithm the decoder is for. Only that algorithm's mistakes are looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Algorithm {
    #[default]
    Unknown,
    Huffman,
    Lzw,
}

pub struct Plain<'a> {
    algorithm: Algorithm,
    alphabet: &'a Alphabet,
    file: &'a [u8],
    original: &'a Text,
}

impl<'a> Plain<'a> {
    /// Fails if the alphabet lacks a byte of the original.
    pub fn new(
        algorithm: Algorithm,
        alphabet: &'a Alphabet,
        file: &'a [u8],
        original: &'a Text,
    ) -> Result<Self> {
        original.require_codes(|byte| alphabet.has(byte))?;
        Ok(Self { algorithm, alphabet, file, original })
    }

    fn lzw_steps(&self) -> impl Iterator<Item = Written> + 'a {
        lzw::encode(&self.original.bytes, self.alphabet, TableRule::right(self.alphabet))
    }

    /// With a step for each string that an LZW decoder writes.
    fn lzw_difference(&self, offset: usize) -> Difference {
        let text = &self.original.bytes;
        let index = self.lzw_steps().take_while(|step| step.end <= offset).count();
        difference_at(index, text, self.alphabet, |at, step| {
            let range = match step {
                Some(step) => step.start..step.end,
                None if at == self.lzw_steps().count() => text.len()..text.len() + SHOWN_PAST_END,
                None => return None,
            };
            side(excerpt(self.file, range.start, range.len()))
        })
    }

    /// With a step for each byte.
    fn byte_difference(&self, offset: usize) -> Difference {
        Difference::at(offset, |at| {
            let [expected, found] =
                [&self.original.bytes[..], self.file].map(|bytes| side(excerpt(bytes, at, 1)));
            (at.min(self.original.bytes.len()), expected, found)
        })
    }

    fn place(&self, offset: usize) -> Place {
        let before = &self.file[..offset];
        Place {
            line: before.iter().filter(|&&byte| byte == b'\n').count() as u64 + 1,
            column: before.iter().rev().take_while(|&&byte| byte != b'\n').count() as u64 + 1,
            before: before[offset.saturating_sub(SHOWN_AROUND)..].to_vec(),
            expected: excerpt(&self.original.bytes, offset, SHOWN_AROUND),
            found: excerpt(self.file, offset, SHOWN_AROUND),
        }
    }
}

fn excerpt(bytes: &[u8], start: usize, len: usize) -> Vec<u8> {
    bytes.iter().skip(start).take(len).copied().collect()
}

fn side(bytes: Vec<u8>) -> Option<Side> {
    (!bytes.is_empty()).then_some(Side { code: None, meaning: Meaning::Bytes(bytes) })
}

impl Submission for Plain<'_> {
    fn is_right(&self) -> bool {
        self.is_right_for(self.original)
    }

    fn is_right_for(&self, text: &Text) -> bool {
        self.file == text.bytes
    }

    fn prove(&self, bug: Bug) -> Option<Proof> {
        let (text, len) = (&self.original.bytes, self.file.len());
        match bug {
            Bug::EndSymbolWritten if self.algorithm != Algorithm::Lzw => {
                Proof::given(self.file.strip_suffix(b"\0") == Some(text))
            }
            _ if !text.starts_with(self.file) => None,
            Bug::Lzw(LzwBug::NoLastCode) if self.algorithm != Algorithm::Huffman => {
                let missing = self.lzw_steps().find(|step| step.end > len)?;
                Proof::given((missing.start, missing.end) == (len, text.len()))
            }
            Bug::CutShort => {
                let opening = match self.algorithm {
                    Algorithm::Huffman => return Proof::given(true),
                    Algorithm::Lzw => "The",
                    Algorithm::Unknown => "If this is an LZW decoder, its",
                };
                let note = table_fills_note(text, self.alphabet, len);
                Some(Proof { note: note.map(|it| format!("{opening} {it}")), figures: None })
            }
            _ => None,
        }
    }

    fn describe(&self, finding: &mut Finding) {
        if self.is_right() {
            return;
        }
        let offset = shared_prefix(self.file, &self.original.bytes);
        let difference = match self.algorithm {
            Algorithm::Huffman => self.byte_difference(offset),
            Algorithm::Lzw | Algorithm::Unknown => self.lzw_difference(offset),
        };
        let (file_offset, place) = (Some(offset as u64), Some(self.place(offset)));
        finding.difference = Some(Difference { file_offset, place, ..difference });
    }
}
