//! Judging a decoder's output, by the steps that an LZW decoder takes to write it.

use super::code_text::expected;
use super::finding::{Difference, Finding, Meaning, Side, Verdict};
use super::lzw::{self, Slip, Table};
use super::mistakes::{Proof, Variation};
use super::text::Text;
use super::{Submission, shared_prefix};
use crate::base::error::Result;
use crate::format::codes::Alphabet;

/// How much is shown of what follows the original's end.
const SHOWN_PAST_END: usize = 32;

pub struct Plain<'a> {
    pub alphabet: &'a Alphabet,
    pub file: &'a [u8],
}

impl Submission for Plain<'_> {
    fn can_hold(&self, text: &Text) -> Result<()> {
        text.fits(|byte| self.alphabet.has(byte))
    }

    fn is_right_for(&self, text: &Text) -> bool {
        self.file == text.bytes
    }

    fn proves(&self, variation: Variation, original: &Text) -> Option<Proof> {
        let Variation::Lzw(Slip::NoLastCode) = variation else { return None };
        let right = original.codes(self.alphabet, Table::of(self.alphabet));
        let last = right[lzw::last_string(&right, self.alphabet)?];
        Proof::given(self.file == &original.bytes[..last.offset])
    }

    fn describe(&self, original: &Text, finding: &mut Finding) {
        if finding.verdict == Verdict::Right {
            return;
        }
        let (text, right) =
            (&original.bytes, original.codes(self.alphabet, Table::of(self.alphabet)));
        let same = shared_prefix(self.file, text);
        let step = match same < text.len() {
            true => right.partition_point(|step| step.offset <= same) - 1,
            false => right.len(),
        };
        let difference = Difference::at(step, |index| {
            let (span, expected) = expected(&right, index, text, self.alphabet);
            let len = if index == right.len() { SHOWN_PAST_END } else { span.len() };
            let found: Vec<_> = self.file.iter().skip(span.start).take(len).copied().collect();
            let found = (!found.is_empty()).then_some(Meaning::Bytes(found));
            (span.start, expected, found.map(|meaning| Side { code: None, meaning }))
        });
        let defines_itself = right.get(step).is_some_and(|step| step.defines_itself);
        finding.difference =
            Some(Difference { file_offset: Some(same as u64), defines_itself, ..difference });
    }
}
