//! Judging an LZW encoder's codes, which are decimal text or 12-bit numbers.
//!
//! Neither the submission's codes nor the right ones are stored, as a list of either would be
//! several times the size of the files. Each comparison reads both again, up to its first difference.

use std::ops::Range;

use super::Submission;
use super::finding::{Difference, Finding, Meaning, Side, Verdict};
use super::lzw::{self, LzwBug, TableRule, Written};
use super::mistakes::{Bug, Proof};
use super::text::Text;
use crate::base::error::{Error, Result};
use crate::driver::source::SliceSource;
use crate::driver::text::excerpt;
use crate::engine::lzw::textbook::Code;
use crate::format::algs4_lzw::code_at;
use crate::format::codes::{Alphabet, CodeReader, Control, Tokens, number};

/// Stands for a token that is not a number.
const NOT_A_NUMBER: i64 = i64::MIN;
/// Stands for the first eight bits of a 12-bit code, at the end of the file.
const PART_OF_A_CODE: i64 = i64::MIN + 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Decimal,
    TwelveBits,
}

pub struct LzwCodes<'a> {
    notation: Notation,
    alphabet: &'a Alphabet,
    file: &'a [u8],
    original: &'a Text,
    /// `None` if the submission is right.
    mismatch: Option<Mismatch>,
}

/// The first step at which the submission differs from the right codes.
#[derive(Clone, Copy)]
struct Mismatch {
    index: usize,
    expected: Option<Written>,
    found: Option<i64>,
}

/// Whether `file` starts with a number, and goes on mostly with numbers.
pub fn looks_like_code_text(file: &[u8]) -> bool {
    let are_numbers: Vec<_> = tokens(file, |token| number(token).is_some()).take(16).collect();
    let numbers = are_numbers.iter().filter(|&&is_number| is_number).count();
    are_numbers.first() == Some(&true) && 2 * numbers > are_numbers.len()
}

/// `file` with only its numbers left.
pub fn numbers_only(file: &[u8]) -> Vec<u8> {
    let keep = |&byte: &u8| if byte.is_ascii_digit() { byte } else { b' ' };
    file.iter().map(keep).collect()
}

fn tokens<T>(file: &[u8], convert: impl Fn(&str) -> T) -> impl Iterator<Item = T> {
    let (mut tokens, mut source) = (Tokens::default(), SliceSource::new(file));
    std::iter::from_fn(move || Some(convert(tokens.next(&mut source).ok()??.1)))
}

impl<'a> LzwCodes<'a> {
    /// Fails if the alphabet lacks a byte of the original.
    pub fn new(
        notation: Notation,
        alphabet: &'a Alphabet,
        file: &'a [u8],
        original: &'a Text,
    ) -> Result<Self> {
        original.require_codes(|byte| alphabet.has(byte))?;
        let codes = Self { notation, alphabet, file, original, mismatch: None };
        Ok(Self { mismatch: codes.first_mismatch(), ..codes })
    }

    fn first_mismatch(&self) -> Option<Mismatch> {
        let (mut right, mut codes) = (self.right_steps(), self.codes());
        (0..)
            .map(|index| Mismatch { index, expected: right.next(), found: codes.next() })
            .take_while(|step| step.expected.is_some() || step.found.is_some())
            .find(|step| step.expected.map(|written| written.code.into()) != step.found)
    }

    fn codes(&self) -> Box<dyn Iterator<Item = i64> + 'a> {
        let file = self.file;
        match self.notation {
            Notation::Decimal => Box::new(tokens(file, |it| number(it).unwrap_or(NOT_A_NUMBER))),
            Notation::TwelveBits => {
                let whole = (0..).map_while(move |index| code_at(file, index).map(i64::from));
                Box::new(whole.chain((file.len() % 3 == 1).then_some(PART_OF_A_CODE)))
            }
        }
    }

    /// Whether the file ends at the first mismatch, perhaps part of the way through the right code.
    fn is_cut_short(&self, Mismatch { index, expected, found }: Mismatch) -> bool {
        let Some(Written { code, .. }) = expected else { return false };
        let is_last = self.codes().nth(index + 1).is_none();
        match (found, self.file.last()) {
            (None, _) => true,
            (Some(PART_OF_A_CODE), Some(&byte)) => Code::from(byte) == code >> 4,
            (Some(found), Some(b'0'..=b'9')) if self.notation == Notation::Decimal => {
                is_last && code.to_string().starts_with(&found.to_string())
            }
            _ => false,
        }
    }

    fn right_steps(&self) -> impl Iterator<Item = Written> + 'a {
        self.steps_under(TableRule::right(self.alphabet))
    }

    fn steps_under(&self, rule: TableRule) -> impl Iterator<Item = Written> + 'a {
        lzw::encode(&self.original.bytes, self.alphabet, rule)
    }

    /// Whether the submission is these steps, with each code written as `spell` says.
    fn equals(&self, steps: impl Iterator<Item = Written>, spell: impl Fn(Code) -> i64) -> bool {
        steps.map(|step| spell(step.code)).eq(self.codes())
    }

    fn prove_first_entry(&self, expected: Code, found: i64) -> Option<Proof> {
        let numbering = self.alphabet.numbering;
        let is_entry = |code| code >= numbering.first_entry;
        let shift = i64::from(i32::try_from(found.checked_sub(expected.into())?).ok()?);
        let found_first_entry = i64::from(numbering.first_entry) + shift;
        // Any one wrong code can be explained by some shift, so a large shift must show twice.
        let shows_twice = || self.right_steps().filter(|it| is_entry(it.code)).nth(1).is_some();
        if !is_entry(expected) || found_first_entry < 0 || shift.abs() > 2 && !shows_twice() {
            return None;
        }
        let shifted = |code| i64::from(code) + if is_entry(code) { shift } else { 0 };
        // The table may hold the right number of entries, or end at the right code.
        let same_last_code = Code::try_from(i64::from(numbering.table_size) - shift).ok();
        let holds = [Some(numbering.table_size), same_last_code]
            .into_iter()
            .flatten()
            .any(|size| self.equals(self.steps_under(TableRule::freezing_at(size)), shifted));
        Proof::with_figures(holds, numbering.first_entry.into(), found_first_entry)
    }

    /// With no `size`, the table is taken to end at the submission's highest code. No other size
    /// needs trying: entries above that code were never matched, so they changed nothing.
    fn prove_table_size(&self, expected: Code, found: i64, size: Option<Code>) -> Option<Proof> {
        let last_entry = i64::from(self.alphabet.numbering.table_size) - 1;
        let highest = self.codes().max()?;
        let size = size.or(Code::try_from(highest).ok()?.checked_add(1))?;
        // Tables of two sizes first give different codes at an entry that only one of them has.
        let is_possible = expected >= size || found > last_entry;
        let steps = self.steps_under(TableRule::freezing_at(size));
        Proof::with_figures(is_possible && self.equals(steps, i64::from), last_entry, highest)
    }

    /// The submission's codes at the steps in `window`, and what a right decoder makes of each.
    fn found_sides(&self, window: Range<usize>) -> Vec<Side> {
        let (mut reader, mut sides) = (CodeReader::new(self.alphabet), Vec::new());
        let mut decoder_has_failed = false;
        for (index, code) in self.codes().enumerate().take(window.end) {
            let step = if decoder_has_failed { None } else { reader.push(code) };
            if window.contains(&index) {
                let byte = Code::try_from(code).ok().and_then(|code| self.alphabet.byte(code));
                let meaning = match (step, byte) {
                    _ if code == PART_OF_A_CODE => Meaning::CutShort,
                    (Some(step), _) => meaning(step.control, step.string),
                    (None, Some(byte)) => Meaning::Bytes(vec![byte]),
                    (None, None) if decoder_has_failed => Meaning::Unknown,
                    (None, None) => Meaning::Undefined,
                };
                sides.push(Side {
                    code: (code != PART_OF_A_CODE).then(|| self.spelling(index, code)),
                    meaning,
                });
            }
            decoder_has_failed = step.is_none();
        }
        sides
    }

    /// How the submission spells `code`, its token at `index`.
    fn spelling(&self, index: usize, code: i64) -> String {
        match code {
            NOT_A_NUMBER | i64::MAX => tokens(self.file, excerpt).nth(index).unwrap_or_default(),
            _ => code.to_string(),
        }
    }
}

fn meaning(control: Option<Control>, string: &[u8]) -> Meaning {
    match control {
        None => Meaning::Bytes(string.into()),
        Some(Control::Clear) => Meaning::Clear,
        Some(Control::End) => Meaning::End,
    }
}

/// The end of a sentence that says where the table fills, if that is at `offset` of `text` or later.
/// A program that crashes there loses its output buffer, so its file ends somewhat earlier.
pub fn table_fills_note(text: &[u8], alphabet: &Alphabet, offset: usize) -> Option<String> {
    let numbering = alphabet.numbering;
    let entries = (numbering.table_size - numbering.first_entry) as usize;
    let steps = lzw::encode(text, alphabet, TableRule::right(alphabet)).zip(1..);
    let (step, number) =
        steps.filter(|(step, _)| !step.is_control()).nth(entries.checked_sub(1)?)?;
    (offset <= step.end && step.end < text.len()).then(|| {
        format!(
            "table fills at step {number}, offset {} of the original, which is still ahead: \
             look first at what your program does when it is full.",
            step.start
        )
    })
}

/// Compares the right steps around the one at `index` with what `found` says the submission has.
/// `found` is given a step's index and, unless the right codes have ended, the right step.
pub fn difference_at(
    index: usize,
    text: &[u8],
    alphabet: &Alphabet,
    found: impl Fn(usize, Option<Written>) -> Option<Side>,
) -> Difference {
    let window = Difference::window(index);
    let right = lzw::encode(text, alphabet, TableRule::right(alphabet));
    let right: Vec<_> = right.take(window.end).skip(window.start).collect();
    let right_step = |index: usize| right.get(index - window.start).copied();
    let difference = Difference::at(index, |index| {
        let step = right_step(index);
        let expected = step.map(|step| Side {
            code: Some(step.code.to_string()),
            meaning: meaning(alphabet.control(step.code), &text[step.start..step.end]),
        });
        (step.map_or(text.len(), |step| step.start), expected, found(index, step))
    });
    let defines_itself = right_step(index).is_some_and(|step| step.defines_itself);
    Difference { defines_itself, ..difference }
}

impl Submission for LzwCodes<'_> {
    fn is_right(&self) -> bool {
        self.mismatch.is_none()
    }

    fn is_right_for(&self, text: &Text) -> bool {
        let steps = lzw::encode(&text.bytes, self.alphabet, TableRule::right(self.alphabet));
        text.require_codes(|byte| self.alphabet.has(byte)).is_ok() && self.equals(steps, i64::from)
    }

    fn prove(&self, bug: Bug) -> Option<Proof> {
        let mismatch @ Mismatch { expected, found, .. } = self.mismatch?;
        let (bug, expected) = match bug {
            Bug::Lzw(bug) => (bug, expected?),
            Bug::CutShort if self.is_cut_short(mismatch) => {
                let note = table_fills_note(&self.original.bytes, self.alphabet, expected?.start);
                return Some(Proof { note: note.map(|it| format!("The {it}")), figures: None });
            }
            _ => return None,
        };
        let never_full = || self.prove_table_size(expected.code, found?, Some(Code::MAX));
        match bug {
            LzwBug::FirstEntry => self.prove_first_entry(expected.code, found?),
            LzwBug::NeverFull => never_full(),
            // If the table never filled, nothing shows that it has any size.
            LzwBug::TableSize => self
                .prove_table_size(expected.code, found?, None)
                .filter(|_| never_full().is_none()),
            LzwBug::Reset(when_full) => {
                let rule = TableRule { when_full, ..TableRule::right(self.alphabet) };
                Proof::given(self.equals(self.steps_under(rule), i64::from))
            }
            LzwBug::ByteCode(spell_byte) => {
                let spell = |code| {
                    let byte = self.alphabet.byte(code).filter(|&byte| code == byte.into());
                    byte.map_or(code.into(), spell_byte)
                };
                let fits = Some(spell(expected.code)) == found;
                Proof::given(fits && self.equals(self.right_steps(), spell))
            }
            LzwBug::NoEndCode => {
                let is_end =
                    |step: &Written| self.alphabet.control(step.code) == Some(Control::End);
                Proof::given(is_end(&expected) && found.is_none())
            }
            LzwBug::NoLastCode => {
                let len = self.original.bytes.len();
                let is_last = |step: &Written| step.end == len && !step.is_control();
                let steps = self.right_steps().filter(|step| !is_last(step));
                Proof::given(is_last(&expected) && self.equals(steps, i64::from))
            }
        }
    }

    fn describe(&self, finding: &mut Finding) {
        let Some(Mismatch { index, .. }) = self.mismatch else { return };
        let window = Difference::window(index);
        let sides = self.found_sides(window.clone());
        let found = |index: usize, _| sides.get(index - window.start).cloned();
        finding.difference = Some(difference_at(index, &self.original.bytes, self.alphabet, found));
        if let Some(index) = self.codes().position(|code| code == NOT_A_NUMBER) {
            let (position, token) = (index as u64 + 1, self.spelling(index, NOT_A_NUMBER));
            finding.verdict = Verdict::Unreadable;
            finding.error = Some(Error::NotANumber { position, token });
        }
    }
}
