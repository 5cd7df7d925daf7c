//! Bytes to codes, by the longest match, while the table grows.

use alloc::vec::Vec;

use super::dialect::Dialect;
use super::trie::{Node, Trie, root};
use crate::base::buffer::grown;

/// Codes handed to the sink at a time.
const BATCH: usize = 1024;

/// Where codes go.
pub trait CodeSink {
    fn codes(&mut self, codes: &[u16]);
    fn clear(&mut self);
}

/// Keeps the codes, to be written later.
#[derive(Default)]
pub struct Recording {
    codes: Vec<u16>,
    /// How many codes came before each CLEAR.
    clears: Vec<usize>,
}

impl Recording {
    /// The most codes that came with no CLEAR between them.
    pub fn longest_table(&self) -> u64 {
        let ends = self.clears.iter().copied().chain([self.codes.len()]);
        let starts = [0].iter().chain(&self.clears);
        ends.zip(starts).map(|(end, start)| end - start).max().unwrap_or(0) as u64
    }

    /// Hands all that was recorded to `sink`, and forgets it.
    pub fn play(&mut self, sink: &mut dyn CodeSink) {
        let mut played = 0;
        for clear in self.clears.drain(..) {
            sink.codes(&self.codes[played..clear]);
            sink.clear();
            played = clear;
        }
        sink.codes(&self.codes[played..]);
        self.codes.clear();
    }
}

impl CodeSink for Recording {
    fn codes(&mut self, codes: &[u16]) {
        self.codes.extend_from_slice(codes);
    }

    fn clear(&mut self) {
        self.clears.push(self.codes.len());
    }
}

/// Drops the codes, for a parse that is made only to learn its cost.
pub struct Discard;

impl CodeSink for Discard {
    fn codes(&mut self, _: &[u16]) {}
    fn clear(&mut self) {}
}

#[derive(Clone)]
pub struct Parser {
    pub dialect: Dialect,
    pub trie: Trie,
    /// The string matched so far, whose code is not yet written.
    pub pending: Option<Node>,
    /// Codes written since the last clear.
    pub written: u64,
    /// An upper bound on the entries that will be added, so that a short input gets a small trie.
    most_entries: usize,
    codes: Vec<u16>,
}

impl Parser {
    pub fn new(dialect: Dialect) -> Self {
        let (trie, codes) = Default::default();
        Self { dialect, trie, pending: None, written: 0, most_entries: 0, codes }
    }

    /// Starts on an input of at most `len` bytes.
    pub fn begin(&mut self, len: usize) {
        self.most_entries = len.min(self.dialect.entries_written());
        self.pending = None;
        self.empty_table();
    }

    pub fn empty_table(&mut self) {
        self.trie.reset(self.most_entries);
        self.written = 0;
    }

    pub fn is_full(&self) -> bool {
        self.written >= self.dialect.entries_written() as u64
    }

    /// Whether every reader would accept a CLEAR here.
    pub fn may_clear(&self) -> bool {
        self.written + u64::from(self.pending.is_some()) >= self.dialect.codes_before_clear()
    }

    /// The bits of all the codes since the last CLEAR, including the pending one.
    pub fn bits(&self) -> u64 {
        self.dialect.bits_of(self.written + u64::from(self.pending.is_some()))
    }

    /// Writes the pending code. Only a clear or the end of the stream may follow, unless the table
    /// is full.
    pub fn flush(&mut self, sink: &mut dyn CodeSink) {
        if let Some(node) = self.pending.take() {
            sink.codes(&[self.trie.code(node)]);
            self.written += 1;
        }
    }

    /// Parses until the table is full, and returns the rest of `input`.
    pub fn grow<'a>(&mut self, mut input: &'a [u8], sink: &mut dyn CodeSink) -> &'a [u8] {
        while !self.is_full() && !input.is_empty() {
            input = self.grow_by(BATCH, input, sink);
        }
        input
    }

    /// Writes at most `most` codes, and returns the rest of `input`. The table must not be full.
    pub fn grow_by<'a>(
        &mut self,
        most: usize,
        input: &'a [u8],
        sink: &mut dyn CodeSink,
    ) -> &'a [u8] {
        let Some(node) = &mut self.pending else {
            self.pending = Some(root(input[0]));
            return &input[1..];
        };
        let room = most.min(self.dialect.entries_written() - self.written as usize);
        let first_code = (self.dialect.first_entry() + self.written as usize) as u16;
        let codes = grown(&mut self.codes, room);
        let (used, count) = self.trie.grow(node, input, first_code, codes);
        sink.codes(&codes[..count]);
        self.count_entries(count);
        &input[used..]
    }

    /// Adds to the codes written, and freezes the trie if they have filled the table.
    pub fn count_entries(&mut self, count: usize) {
        self.written += count as u64;
        if self.is_full() {
            self.trie.freeze();
        }
    }
}
