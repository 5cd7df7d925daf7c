//! Judging a decoder's output. Its steps are those that an LZW decoder takes to write the original.

use super::Submission;
use super::code_text::difference_at;
use super::compare::shared_prefix;
use super::finding::{Difference, Finding, Meaning, Side};
use super::lzw::{self, LzwBug, TableRule, Written};
use super::mistakes::{Bug, Proof};
use super::text::Text;
use crate::base::error::Result;
use crate::format::codes::Alphabet;

/// How many bytes are shown of what follows the original's end.
const SHOWN_PAST_END: usize = 32;

pub struct Plain<'a> {
    alphabet: &'a Alphabet,
    file: &'a [u8],
    original: &'a Text,
}

impl<'a> Plain<'a> {
    /// Fails if the alphabet lacks a byte of the original.
    pub fn new(alphabet: &'a Alphabet, file: &'a [u8], original: &'a Text) -> Result<Self> {
        original.require_codes(|byte| alphabet.has(byte))?;
        Ok(Self { alphabet, file, original })
    }

    fn right_steps(&self) -> impl Iterator<Item = Written> + 'a {
        lzw::encode(&self.original.bytes, self.alphabet, TableRule::right(self.alphabet))
    }
}

impl Submission for Plain<'_> {
    fn is_right(&self) -> bool {
        self.is_right_for(self.original)
    }

    fn is_right_for(&self, text: &Text) -> bool {
        self.file == text.bytes
    }

    fn prove(&self, bug: Bug) -> Option<Proof> {
        let Bug::Lzw(LzwBug::NoLastCode) = bug else { return None };
        let text = Some(&self.original.bytes).filter(|text| text.starts_with(self.file))?;
        let missing = self.right_steps().find(|step| step.end > self.file.len())?;
        Proof::given((missing.start, missing.end) == (self.file.len(), text.len()))
    }

    fn describe(&self, finding: &mut Finding) {
        if self.is_right() {
            return;
        }
        let text = &self.original.bytes;
        let same = shared_prefix(self.file, text);
        let index = self.right_steps().take_while(|step| step.end <= same).count();
        let step_count = || self.right_steps().count();
        let found = |at: usize, step: Option<Written>| {
            let range = match step {
                Some(step) => step.start..step.end,
                None if at == step_count() => text.len()..text.len() + SHOWN_PAST_END,
                None => return None,
            };
            let bytes: Vec<_> =
                self.file.iter().take(range.end).skip(range.start).copied().collect();
            (!bytes.is_empty()).then_some(Side { code: None, meaning: Meaning::Bytes(bytes) })
        };
        let difference = difference_at(index, text, self.alphabet, found);
        finding.difference = Some(Difference { file_offset: Some(same as u64), ..difference });
    }
}
