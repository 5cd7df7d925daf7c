//! The textbook LZW encoder, with the bugs that students' encoders have.

use crate::engine::lzw::textbook::{self, Code, Match};
use crate::format::codes::{Alphabet, Control};

/// A way in which an LZW encoder can be wrong.
#[derive(Clone, Copy)]
pub enum LzwBug {
    /// New entries are numbered from the wrong code. The submission shows which.
    FirstEntry,
    /// The table grows without a limit.
    NeverFull,
    /// The table freezes at the wrong size. The submission's highest code shows which.
    TableSize,
    /// The table is emptied when it is full.
    Reset(WhenFull),
    /// This function gives the number that is written for a single byte.
    ByteCode(fn(u8) -> i64),
    /// The match that the encoder holds when the input ends is never written.
    NoLastCode,
    /// The end code is never written.
    NoEndCode,
}

/// What an encoder does when its table is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhenFull {
    /// It keeps the table and adds nothing more. This is the right way.
    Freeze,
    /// It empties the table as soon as the last entry is added.
    EmptyAtOnce,
    /// It empties the table when the next entry does not fit, and drops that entry.
    EmptyAtNextEntry,
    /// It empties the table when the next entry does not fit, and then adds that entry. The table
    /// is keyed by whole strings.
    EmptyThenAddString,
    /// The same, but the table is keyed by (prefix code, byte), so the prefix code is stale.
    EmptyThenAddPair,
}

/// How an encoder manages its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableRule {
    pub size: Code,
    pub when_full: WhenFull,
}

impl TableRule {
    pub fn right(alphabet: &Alphabet) -> Self {
        Self::freezing_at(alphabet.numbering.table_size)
    }

    pub fn freezing_at(size: Code) -> Self {
        Self { size, when_full: WhenFull::Freeze }
    }
}

/// One code that the encoder writes.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    pub code: Code,
    /// Where the code's string starts in the text.
    pub start: usize,
    /// Where the string ends. For CLEAR and the end code, this equals `start`.
    pub end: usize,
    /// Whether the previous step added this code, so that a decoder does not have it yet.
    pub defines_itself: bool,
}

impl Written {
    pub fn is_control(&self) -> bool {
        self.start == self.end
    }
}

/// The codes of `text`, whose bytes must all be in the alphabet. They are made on demand, so a
/// comparison costs time and memory only up to the first difference.
pub fn encode<'a>(
    text: &'a [u8],
    alphabet: &'a Alphabet,
    rule: TableRule,
) -> impl Iterator<Item = Written> + 'a {
    let mut encoder = Encoder {
        text,
        alphabet,
        rule,
        textbook: alphabet.encoder(rule.size),
        taken: 0,
        match_start: 0,
        newest_entry: None,
        orphan: None,
        is_clear_due: true,
    };
    std::iter::from_fn(move || encoder.next()).chain(control(alphabet, Control::End, text.len()))
}

fn control(alphabet: &Alphabet, control: Control, offset: usize) -> Option<Written> {
    let code = alphabet.code_of(control)?;
    Some(Written { code, start: offset, end: offset, defines_itself: false })
}

struct Encoder<'a> {
    text: &'a [u8],
    alphabet: &'a Alphabet,
    rule: TableRule,
    textbook: textbook::Encoder,
    /// How many bytes of the text `textbook` has been given.
    taken: usize,
    match_start: usize,
    newest_entry: Option<Code>,
    orphan: Option<Orphan<'a>>,
    is_clear_due: bool,
}

/// An entry of a table that was just emptied. It cannot be matched until its prefix is added again.
struct Orphan<'a> {
    code: Code,
    prefix: &'a [u8],
    last_byte: u8,
}

impl Encoder<'_> {
    fn next(&mut self) -> Option<Written> {
        if std::mem::take(&mut self.is_clear_due)
            && let Some(clear) = control(self.alphabet, Control::Clear, self.match_start)
        {
            return Some(clear);
        }
        while let Some(&byte) = self.text.get(self.taken) {
            self.taken += 1;
            if let Some(Match { code, entry, .. }) = self.textbook.push(byte) {
                let new_entry = entry.map(|(code, _)| code);
                let written = self.end_match(code, self.taken - 1);
                self.newest_entry = new_entry;
                self.apply_table_rule(written, byte);
                return Some(written);
            }
        }
        let last = self.textbook.last_step().filter(|_| self.match_start < self.text.len())?.code;
        Some(self.end_match(last, self.text.len()))
    }

    fn end_match(&mut self, code: Code, end: usize) -> Written {
        let start = std::mem::replace(&mut self.match_start, end);
        Written { code, start, end, defines_itself: self.newest_entry == Some(code) }
    }

    fn apply_table_rule(&mut self, written: Written, next_byte: u8) {
        let Written { code, start, end, .. } = written;
        if let Some(entry) = self.newest_entry
            && let Some(orphan) = self.orphan.take_if(|it| *it.prefix == self.text[start..=end])
        {
            self.textbook.define(orphan.code, entry, orphan.last_byte);
        }

        let empties = match self.rule.when_full {
            WhenFull::Freeze => false,
            WhenFull::EmptyAtOnce => self.newest_entry == Some(self.rule.size - 1),
            _ => self.newest_entry.is_none(),
        };
        if !empties {
            return;
        }
        self.textbook.clear();
        (self.is_clear_due, self.orphan) = (true, None);
        match (self.rule.when_full, &self.text[start..end]) {
            (WhenFull::EmptyThenAddString, prefix @ [_, _, ..]) => {
                let first = self.textbook.take_code();
                self.orphan = first.map(|code| Orphan { code, prefix, last_byte: next_byte });
            }
            (WhenFull::EmptyThenAddString | WhenFull::EmptyThenAddPair, _) => {
                if let Some(first) = self.textbook.take_code() {
                    self.textbook.define(first, code, next_byte);
                }
            }
            _ => {}
        }
    }
}
