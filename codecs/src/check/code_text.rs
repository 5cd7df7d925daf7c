//! Judging an LZW encoder's code text.

use std::ops::Range;

use super::finding::{Difference, Finding, Meaning, Side, Verdict};
use super::lzw::{self, Slip, Table, Written};
use super::mistakes::{Proof, Variation};
use super::text::Text;
use super::{Submission, shared_prefix};
use crate::base::error::{Error, Result};
use crate::driver::source::SliceSource;
use crate::driver::text::excerpt;
use crate::engine::lzw::textbook::Code;
use crate::format::codes::{Alphabet, CodeReader, Control, Tokens, number};

/// Stands for a token that is no number.
const GARBAGE: i64 = i64::MIN;

pub struct CodeText<'a> {
    alphabet: &'a Alphabet,
    file: &'a [u8],
    codes: Vec<i64>,
}

/// Whether `file` starts with a number, and goes on mostly with numbers.
pub fn seems_meant(file: &[u8]) -> bool {
    let are_numbers: Vec<_> = tokens(file, |token| number(token).is_some()).take(16).collect();
    let numbers = are_numbers.iter().filter(|&&is_number| is_number).count();
    are_numbers.first() == Some(&true) && 2 * numbers > are_numbers.len()
}

fn tokens<T>(file: &[u8], convert: impl Fn(&str) -> T) -> impl Iterator<Item = T> {
    let (mut tokens, mut source) = (Tokens::default(), SliceSource::new(file));
    std::iter::from_fn(move || Some(convert(tokens.next(&mut source).ok()??.1)))
}

impl<'a> CodeText<'a> {
    pub fn new(alphabet: &'a Alphabet, file: &'a [u8]) -> Self {
        let codes = tokens(file, |token| number(token).unwrap_or(GARBAGE)).collect();
        Self { alphabet, file, codes }
    }

    fn token(&self, index: usize) -> String {
        match self.codes[index] {
            // These have lost their spelling.
            GARBAGE | i64::MAX => tokens(self.file, excerpt).nth(index).unwrap_or_default(),
            code => code.to_string(),
        }
    }

    fn is(&self, steps: &[Written], spell: impl Fn(Code) -> i64) -> bool {
        steps.iter().map(|step| spell(step.code)).eq(self.codes.iter().copied())
    }

    fn is_written_with(&self, table: Table, text: &Text) -> bool {
        self.starts_as(table, text) && self.is(&text.codes(self.alphabet, table), i64::from)
    }

    /// Most variations go astray early, which spares encoding the whole of a long text with each.
    fn starts_as(&self, table: Table, text: &Text) -> bool {
        const START: usize = 32 << 10;
        if text.bytes.len() < 8 * START {
            return true;
        }
        let steps = lzw::encode(&text.bytes[..START], self.alphabet, table);
        // The last match is cut short.
        Some(self.agreeing(&steps)) >= lzw::last_string(&steps, self.alphabet)
    }

    fn agreeing(&self, right: &[Written]) -> usize {
        shared_prefix(right.iter().map(|step| step.code.into()), self.codes.iter().copied())
    }

    fn first_entry(&self, right: &[Written], original: &Text) -> Option<Proof> {
        let numbering = self.alphabet.numbering;
        let is_entry = |code| code >= numbering.first_entry;
        let first_use = right.iter().position(|step| is_entry(step.code))?;
        let shift = self.codes.get(first_use)?.checked_sub(right[first_use].code.into())?;
        let shift = i64::from(i32::try_from(shift).ok()?);
        let found = i64::from(numbering.first_entry) + shift;
        // Any one code can be explained by some shift, so a far one needs a second witness.
        let witnesses = right.iter().filter(|step| is_entry(step.code)).count();
        if shift == 0 || found < 0 || shift.abs() > 2 && witnesses < 2 {
            return None;
        }
        let shifted = |code| i64::from(code) + if is_entry(code) { shift } else { 0 };
        // The table may hold as many entries as it should, or end at the code that it should.
        let same_end = Code::try_from(i64::from(numbering.table_size) - shift).ok();
        let mut sizes = [Some(numbering.table_size), same_end].into_iter().flatten();
        let holds = self.agreeing(right) == first_use
            && sizes.any(|size| {
                self.is(&original.codes(self.alphabet, Table::freezing_at(size)), shifted)
            });
        Proof::with_figures(holds, numbering.first_entry.into(), found)
    }

    /// An entry above the highest code was never matched, as a match only ever moves on to a higher
    /// code. So if any size gives the file, the one that ends with its highest code does.
    fn table_size(&self, right: &[Written], original: &Text, size: Option<Code>) -> Option<Proof> {
        let (highest, last_entry) =
            (*self.codes.iter().max()?, i64::from(self.alphabet.numbering.table_size) - 1);
        let step = self.agreeing(right);
        let (expected, found) = (i64::from(right.get(step)?.code), *self.codes.get(step)?);
        let size = size.or(Code::try_from(highest).ok()?.checked_add(1))?;
        // Two sizes first part at an entry that only one of them has.
        let could_be = expected >= size.into() || found > last_entry;
        let holds = could_be && self.is_written_with(Table::freezing_at(size), original);
        Proof::with_figures(holds, last_entry, highest)
    }

    /// What the right decoder makes of the codes in `window`.
    fn meanings(&self, window: Range<usize>) -> Vec<Meaning> {
        let (mut reader, mut meanings) = (CodeReader::new(self.alphabet), Vec::new());
        let mut is_lost = false;
        for (index, &code) in self.codes.iter().enumerate().take(window.end) {
            let step = if is_lost { None } else { reader.push(code) };
            if window.contains(&index) {
                let byte = Code::try_from(code).ok().and_then(|code| self.alphabet.byte(code));
                meanings.push(match (step, byte) {
                    (Some(step), _) => meaning(step.control, step.string),
                    (None, Some(byte)) => Meaning::Bytes(vec![byte]),
                    (None, None) if is_lost => Meaning::Unknown,
                    (None, None) => Meaning::Undefined,
                });
            }
            is_lost = step.is_none();
        }
        meanings
    }
}

fn meaning(control: Option<Control>, string: &[u8]) -> Meaning {
    match control {
        None => Meaning::Bytes(string.into()),
        Some(Control::Clear) => Meaning::Clear,
        Some(Control::End) => Meaning::End,
    }
}

/// Where the string of step `index` lies in `text`, and that step's side of a row.
pub fn expected(
    right: &[Written],
    index: usize,
    text: &[u8],
    alphabet: &Alphabet,
) -> (Range<usize>, Option<Side>) {
    let offset = |index| right.get(index).map_or(text.len(), |step: &Written| step.offset);
    let span = offset(index)..offset(index + 1);
    let side = right.get(index).map(|step| Side {
        code: Some(step.code.to_string()),
        meaning: meaning(alphabet.control(step.code), &text[span.clone()]),
    });
    (span, side)
}

impl Submission for CodeText<'_> {
    fn can_hold(&self, text: &Text) -> Result<()> {
        text.fits(|byte| self.alphabet.has(byte))
    }

    fn is_right_for(&self, text: &Text) -> bool {
        self.is_written_with(Table::of(self.alphabet), text)
    }

    fn proves(&self, variation: Variation, original: &Text) -> Option<Proof> {
        let Variation::Lzw(slip) = variation else { return None };
        let table = Table::of(self.alphabet);
        let right = original.codes(self.alphabet, table);
        match slip {
            Slip::FirstEntry => self.first_entry(&right, original),
            Slip::NeverFull => self.table_size(&right, original, Some(Code::MAX)),
            // A size that was never reached is no more than a guess.
            Slip::TableSize if self.table_size(&right, original, Some(Code::MAX)).is_some() => None,
            Slip::TableSize => self.table_size(&right, original, None),
            Slip::Full(when_full) => {
                Proof::given(self.is_written_with(Table { when_full, ..table }, original))
            }
            Slip::ByteCode(spell) => Proof::given(self.is(&right, |code| {
                let own_value = self.alphabet.byte(code).filter(|&byte| code == byte.into());
                own_value.map_or(code.into(), spell)
            })),
            Slip::NoLastCode => {
                let mut steps = right.to_vec();
                steps.remove(lzw::last_string(&right, self.alphabet)?);
                Proof::given(self.is(&steps, i64::from))
            }
        }
    }

    fn describe(&self, original: &Text, finding: &mut Finding) {
        if finding.verdict == Verdict::Right {
            return;
        }
        let right = original.codes(self.alphabet, Table::of(self.alphabet));
        let step = self.agreeing(&right);
        let window = Difference::window(step);
        let meanings = self.meanings(window.clone());
        let difference = Difference::at(step, |index| {
            let (span, expected) = expected(&right, index, &original.bytes, self.alphabet);
            let found = meanings.get(index - window.start).cloned();
            (
                span.start,
                expected,
                found.map(|meaning| Side { code: Some(self.token(index)), meaning }),
            )
        });
        let defines_itself = right.get(step).is_some_and(|step| step.defines_itself);
        finding.difference = Some(Difference { defines_itself, ..difference });
        if let Some(index) = self.codes.iter().position(|&code| code == GARBAGE) {
            let (position, token) = (index as u64 + 1, self.token(index));
            finding.verdict = Verdict::Unreadable;
            finding.error = Some(Error::NotANumber { position, token });
        }
    }
}
