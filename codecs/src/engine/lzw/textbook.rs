//! LZW as it is taught. This writes the code text, drives the trace and the checker, and is what
//! the tuned engine is tested against.

use std::collections::BTreeMap;

/// Wider than 16 bits, because `check` imitates encoders that forget to freeze their table.
pub type Code = u32;

/// Which codes stand for what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbering {
    /// The code of the alphabet's first byte.
    pub first_code: Code,
    /// The code of the first string that is learned.
    pub first_entry: Code,
    /// Every code is below this: the table freezes when it gets there.
    pub table_size: Code,
}

impl Numbering {
    /// The alphabet from 0, and straight after it the entries, up to 4095.
    pub fn plain(alphabet_len: usize) -> Self {
        Self { first_code: 0, first_entry: alphabet_len as Code, table_size: 4096 }
    }
}

/// A string of two or more bytes, stored as the code of its prefix and its last byte. With keys of
/// a fixed size, a look-up costs the same however long the string is.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension(u64);

impl Extension {
    fn new(prefix: Code, last: u8) -> Self {
        Self(u64::from(prefix) << 8 | u64::from(last))
    }
}

/// A code that was written or read, its string, and the entry that this step added to the table.
#[derive(Clone, Copy)]
pub struct Match<'a> {
    pub code: Code,
    pub string: &'a [u8],
    pub entry: Option<(Code, &'a [u8])>,
}

pub struct Encoder {
    numbering: Numbering,
    single_bytes: [Option<Code>; 256],
    dictionary: BTreeMap<Extension, Code>,
    next_code: Code,
    /// The input since the last code. It is in the dictionary, as `matched_code`.
    matched: Vec<u8>,
    matched_code: Option<Code>,
    /// The previous match, plus the byte that ended it.
    unknown: Vec<u8>,
}

impl Encoder {
    pub fn new(alphabet: &[u8], numbering: Numbering) -> Self {
        let mut single_bytes = [None; 256];
        for (code, &byte) in (numbering.first_code..).zip(alphabet) {
            single_bytes[usize::from(byte)] = Some(code);
        }
        let (dictionary, matched, unknown) = Default::default();
        Self {
            numbering,
            single_bytes,
            dictionary,
            next_code: numbering.first_entry,
            matched,
            matched_code: None,
            unknown,
        }
    }

    pub fn knows(&self, byte: u8) -> bool {
        self.single_bytes[usize::from(byte)].is_some()
    }

    /// Takes one byte of the alphabet. If that ends a match, returns the code to write.
    pub fn push(&mut self, byte: u8) -> Option<Match<'_>> {
        self.matched.push(byte);
        let Some(prefix) = self.matched_code else {
            self.matched_code = self.single_bytes[usize::from(byte)];
            return None;
        };
        if let Some(&code) = self.dictionary.get(&Extension::new(prefix, byte)) {
            self.matched_code = Some(code);
            return None;
        }

        // The longer string is new: write the match, learn the string, and start again from `byte`.
        std::mem::swap(&mut self.unknown, &mut self.matched);
        self.matched.clear();
        self.matched.push(byte);
        self.matched_code = self.single_bytes[usize::from(byte)];
        let new_code = self.take_code().inspect(|&code| self.define(code, prefix, byte));
        let entry = new_code.map(|code| (code, &self.unknown[..]));
        Some(Match { code: prefix, string: &self.unknown[..self.unknown.len() - 1], entry })
    }

    /// The match that is left at the end of the input.
    pub fn last_step(&self) -> Option<Match<'_>> {
        self.matched_code.map(|code| Match { code, string: &self.matched, entry: None })
    }

    /// The next unused code, unless the table is full.
    pub fn take_code(&mut self) -> Option<Code> {
        let code = Some(self.next_code).filter(|&code| code < self.numbering.table_size)?;
        self.next_code += 1;
        Some(code)
    }

    /// Makes `code` stand for the string of `prefix` followed by `last`.
    pub fn define(&mut self, code: Code, prefix: Code, last: u8) {
        self.dictionary.insert(Extension::new(prefix, last), code);
    }

    /// Forgets every entry. Call it only just after a match has ended, when the new match is one
    /// byte.
    pub fn clear(&mut self) {
        self.dictionary.clear();
        self.next_code = self.numbering.first_entry;
    }
}

pub struct Decoder {
    numbering: Numbering,
    /// The strings, indexed by code. A code that stands for no string has an empty one.
    table: Vec<Vec<u8>>,
    previous: Option<usize>,
}

impl Decoder {
    pub fn new(alphabet: &[u8], numbering: Numbering) -> Self {
        let mut table = vec![Vec::new(); numbering.first_code as usize];
        table.extend(alphabet.iter().map(|&byte| vec![byte]));
        table.resize(numbering.first_entry as usize, Vec::new());
        Self { numbering, table, previous: None }
    }

    /// Takes one code, or returns `None` if it is not defined.
    pub fn push(&mut self, code: Code) -> Option<Match<'_>> {
        let (current, next_code) = (code as usize, self.table.len());
        if let Some(previous) = self.previous
            && next_code < self.numbering.table_size as usize
        {
            // A code that names the entry about to be added starts as the previous string does.
            let known = if current == next_code { previous } else { current };
            let first_byte = *self.table.get(known)?.first()?;
            self.table.push([&self.table[previous][..], &[first_byte]].concat());
        }
        let string = self.table.get(current).filter(|string| !string.is_empty())?;
        self.previous = Some(current);
        let entry = self.table.get(next_code).map(|added| (next_code as Code, &added[..]));
        Some(Match { code, string, entry })
    }

    /// Forgets every entry.
    pub fn clear(&mut self) {
        self.table.truncate(self.numbering.first_entry as usize);
        self.previous = None;
    }
}
