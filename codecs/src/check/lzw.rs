//! The textbook LZW encoder, with a table that may be handled wrongly.

use crate::engine::lzw::textbook::{Code, Match};
use crate::format::codes::{Alphabet, Control};

/// A variation on the encoder.
#[derive(Clone, Copy)]
pub enum Slip {
    /// Entries are numbered from wherever the file's first one shows.
    FirstEntry,
    NeverFull,
    /// The table ends with the file's highest code.
    TableSize,
    Full(WhenFull),
    /// A single byte is written as this number.
    ByteCode(fn(u8) -> i64),
    NoLastCode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WhenFull {
    Freeze,
    /// As soon as the last entry is in.
    EmptyAtOnce,
    /// When the next entry finds no room. That entry is lost.
    EmptyAtNextEntry,
    /// Likewise, but that entry is the new table's first, in a table that is keyed by strings.
    EmptyThenAddString,
    /// Likewise, in a table keyed by a code and a byte, so that the code means something new.
    EmptyThenAddPair,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    pub size: Code,
    pub when_full: WhenFull,
}

impl Table {
    /// The right one.
    pub fn of(alphabet: &Alphabet) -> Self {
        Self::freezing_at(alphabet.numbering.table_size)
    }

    pub fn freezing_at(size: Code) -> Self {
        Self { size, when_full: WhenFull::Freeze }
    }
}

/// One step of the encoder.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    pub code: Code,
    /// Where its string starts in the text. It ends where the next one starts.
    pub offset: usize,
    /// Whether the step before added this code, so that the decoder does not have it yet.
    pub defines_itself: bool,
}

pub fn encode(text: &[u8], alphabet: &Alphabet, table: Table) -> Vec<Written> {
    let control = |control, offset| {
        alphabet.code_of(control).map(|code| Written { code, offset, defines_itself: false })
    };
    let mut encoder = alphabet.encoder(table.size);
    let mut steps = Vec::from_iter(control(Control::Clear, 0));
    let (mut offset, mut newest) = (0, None);
    // An entry that cannot be reached until all but its last byte has been learned again.
    let mut stranded: Option<(Code, &[u8], u8)> = None;
    for (end, &byte) in text.iter().enumerate() {
        let Some(Match { code, entry, .. }) = encoder.push(byte) else { continue };
        steps.push(Written { code, offset, defines_itself: newest == Some(code) });
        newest = entry.map(|(code, _)| code);
        let start = std::mem::replace(&mut offset, end);
        if let Some(learned) = newest
            && let Some((code, _, last)) = stranded.take_if(|it| *it.1 == text[start..=end])
        {
            encoder.define(code, learned, last);
        }

        let is_emptied = match table.when_full {
            WhenFull::Freeze => false,
            WhenFull::EmptyAtOnce => newest == Some(table.size - 1),
            _ => newest.is_none(),
        };
        if !is_emptied {
            continue;
        }
        encoder.clear();
        steps.extend(control(Control::Clear, end));
        stranded = None;
        match (table.when_full, &text[start..end]) {
            (WhenFull::EmptyThenAddString, prefix @ [_, _, ..]) => {
                stranded = encoder.take_code().map(|first| (first, prefix, byte));
            }
            (WhenFull::EmptyThenAddString | WhenFull::EmptyThenAddPair, _) => {
                encoder.take_code().into_iter().for_each(|first| encoder.define(first, code, byte));
            }
            _ => {}
        }
    }
    let last = encoder.last_step().map(|last| last.code);
    steps.extend(last.map(|code| Written { code, offset, defines_itself: newest == Some(code) }));
    steps.extend(control(Control::End, text.len()));
    steps
}

/// The index of the last step that stands for a string.
pub fn last_string(steps: &[Written], alphabet: &Alphabet) -> Option<usize> {
    steps.iter().rposition(|step| alphabet.control(step.code).is_none())
}
