//! LZW as it is taught. This writes the code text, drives the trace, and checks the tuned engine.

use std::collections::BTreeMap;

/// The table freezes at this many codes.
pub const TABLE_SIZE: usize = 4096;

pub type Code = u16;

/// A string of two or more bytes, as the code of all but its last byte and that byte.
/// Keys of one size keep each look-up's cost the same, however long the string.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension(u32);

impl Extension {
    fn new(prefix: Code, last: u8) -> Self {
        Self(u32::from(prefix) << 8 | u32::from(last))
    }
}

/// One code written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The code.
    pub code: u16,
    /// The string it stands for.
    pub string: &'a [u8],
    /// The code and string added to the table, if any.
    pub entry: Option<(u16, &'a [u8])>,
}

impl Step<'_> {
    /// Whether the decoder met a code before its entry: the case `text(q)fc(q)`, in which the string
    /// is the previous one followed by its own first byte.
    pub fn defines_itself(&self) -> bool {
        self.entry.is_some_and(|(code, _)| code == self.code)
    }
}

pub struct Encoder {
    single_bytes: [Option<Code>; 256],
    dictionary: BTreeMap<Extension, Code>,
    next_code: usize,
    /// The longest known string that the input since the last code spells, and its code.
    matched: Vec<u8>,
    matched_code: Option<Code>,
    /// The match before, with the byte that ended it.
    unknown: Vec<u8>,
}

impl Encoder {
    /// The bytes of `alphabet` get the codes from 0.
    pub fn new(alphabet: &[u8]) -> Self {
        let mut single_bytes = [None; 256];
        for (code, &byte) in (0..).zip(alphabet) {
            single_bytes[usize::from(byte)] = Some(code);
        }
        let (dictionary, matched, unknown) = Default::default();
        Self {
            single_bytes,
            dictionary,
            next_code: alphabet.len(),
            matched,
            matched_code: None,
            unknown,
        }
    }

    pub fn knows(&self, byte: u8) -> bool {
        self.single_bytes[usize::from(byte)].is_some()
    }

    /// Takes one byte of the alphabet. If that ends a match, returns the code to write.
    pub fn push(&mut self, byte: u8) -> Option<Step<'_>> {
        self.matched.push(byte);
        let Some(prefix) = self.matched_code else {
            self.matched_code = self.single_bytes[usize::from(byte)];
            return None;
        };
        let longer = Extension::new(prefix, byte);
        if let Some(&code) = self.dictionary.get(&longer) {
            self.matched_code = Some(code);
            return None;
        }

        // The longer string is new: write the match, learn the string, and start again from `byte`.
        std::mem::swap(&mut self.unknown, &mut self.matched);
        self.matched.clear();
        self.matched.push(byte);
        self.matched_code = self.single_bytes[usize::from(byte)];
        let mut entry = None;
        if self.next_code < TABLE_SIZE {
            self.dictionary.insert(longer, self.next_code as Code);
            entry = Some((self.next_code as Code, &self.unknown[..]));
            self.next_code += 1;
        }
        Some(Step { code: prefix, string: &self.unknown[..self.unknown.len() - 1], entry })
    }

    /// The last match, which the end of the input ends.
    pub fn last_step(&self) -> Option<Step<'_>> {
        self.matched_code.map(|code| Step { code, string: &self.matched, entry: None })
    }
}

pub struct Decoder {
    table: Vec<Vec<u8>>,
    previous: Option<usize>,
}

impl Decoder {
    pub fn new(alphabet: &[u8]) -> Self {
        Self { table: alphabet.iter().map(|&byte| vec![byte]).collect(), previous: None }
    }

    /// Takes one code, or returns `None` if it is not defined.
    pub fn push(&mut self, code: Code) -> Option<Step<'_>> {
        let (current, next_code) = (usize::from(code), self.table.len());
        if let Some(previous) = self.previous
            && next_code < TABLE_SIZE
        {
            // A code that names the entry about to be added starts as the previous string does.
            let known = if current == next_code { previous } else { current };
            let first_byte = self.table.get(known)?[0];
            self.table.push([&self.table[previous][..], &[first_byte]].concat());
        }
        let string = self.table.get(current)?;
        self.previous = Some(current);
        let entry = self.table.get(next_code).map(|added| (next_code as Code, &added[..]));
        Some(Step { code, string, entry })
    }
}
