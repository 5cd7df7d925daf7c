//! Bytes to codes, by the longest match, while the table grows.

use std::hint::{cold_path, select_unpredictable};

use super::dialect::Dialect;
use super::trie::{Growing, Node, Probe, Trie, home_tag};
use crate::base::cpu;
use crate::base::source::grown;

/// Strings ended between two rounds of fetching their codes.
const BATCH: usize = 512;
/// From this mean length on, a branch at each string's end costs less than waiting for each load.
const LONG_STRING: usize = 7;

/// Where codes go.
pub trait CodeSink {
    fn codes(&mut self, codes: &[u16]);
    fn clear(&mut self);
}

/// For a parse of which only the cost matters.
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
    /// No more entries than this will be added, so a short input can use a small trie.
    most_entries: usize,
    /// The mean length of the latest strings.
    string_len: usize,
    endings: Vec<Ending>,
    codes: Vec<u16>,
}

/// A string that could not be made longer, and the new entry that is one byte longer.
#[derive(Clone, Copy, Default)]
struct Ending {
    string: Node,
    entry: Node,
}

impl Parser {
    pub fn new(dialect: Dialect) -> Self {
        let (trie, endings, codes) = Default::default();
        Self {
            dialect,
            trie,
            pending: None,
            written: 0,
            most_entries: 0,
            string_len: 0,
            endings,
            codes,
        }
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

    /// The bits of all the codes since the last clear, the pending one too.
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
        while let (false, [first, after_first @ ..]) = (self.is_full(), input) {
            let Some(mut node) = self.pending else {
                (self.pending, input) = (Some(Node::from(*first)), after_first);
                continue;
            };
            let room = BATCH.min(self.dialect.entries_written() - self.written as usize);
            let endings = grown(&mut self.endings, room);
            let fits_first_cache = self.dialect.table_bits <= 12;
            let branch_free = fits_first_cache && self.string_len < LONG_STRING;
            let trie = &mut self.trie;
            let (used, count) = cpu::tuned(
                #[inline(always)]
                || match branch_free {
                    true => grow_branch_free(trie.growing(), &mut node, input, endings),
                    false => grow_branching(trie.growing(), &mut node, input, endings),
                },
            );
            (self.pending, input) = (Some(node), &input[used..]);
            self.string_len = used / count.max(1);

            let codes = grown(&mut self.codes, count);
            let first_code = self.dialect.first_entry() + self.written as usize;
            for ((ending, code), new_code) in endings.iter().zip(&mut *codes).zip(first_code..) {
                *code = trie.code(ending.string);
                trie.set_code(ending.entry, new_code as u16);
            }
            sink.codes(codes);
            self.written += count as u64;
            if self.is_full() {
                self.trie.freeze();
            }
        }
        input
    }
}

/// Parses until `input` or `endings` runs out, and returns how much of each was used.
///
/// Where strings are short, the end of each is a branch that no processor can predict. So every
/// byte does the work of both outcomes, and only a collision branches.
#[inline(always)]
fn grow_branch_free(
    mut trie: Growing,
    pending: &mut Node,
    input: &[u8],
    endings: &mut [Ending],
) -> (usize, usize) {
    let (mut node, mut used, mut count) = (*pending, 0, 0);
    while used < input.len() && count < endings.len() {
        let byte = input[used];
        used += 1;
        let (mut slot, tag) = (trie.shape.home(node, byte), home_tag(byte));
        let found = trie.tags[slot as usize];
        let mut matched = found == tag;
        if u32::from(found) * u32::from(found ^ tag) == 0 {
            trie.tags[slot as usize] = tag;
        } else {
            cold_path();
            (slot, matched) = match trie.probe(slot, byte) {
                Probe::Found(slot) => (slot, true),
                Probe::Added(slot) => (slot, false),
            };
        }
        endings[count] = Ending { string: node, entry: slot };
        count += usize::from(!matched);
        node = select_unpredictable(matched, slot, byte.into());
    }
    *pending = node;
    (used, count)
}

/// As [`grow_branch_free`]. The processor runs ahead along a match, so its loads overlap.
#[inline(always)]
fn grow_branching(
    mut trie: Growing,
    pending: &mut Node,
    input: &[u8],
    endings: &mut [Ending],
) -> (usize, usize) {
    let (mut node, mut used, mut count) = (*pending, 0, 0);
    while used < input.len() {
        let byte = input[used];
        used += 1;
        let (home, tag) = (trie.shape.home(node, byte), home_tag(byte));
        let found = trie.tags[home as usize];
        if found == tag {
            node = home;
            continue;
        }
        let entry = if found == 0 {
            trie.tags[home as usize] = tag;
            home
        } else {
            match trie.probe(home, byte) {
                Probe::Added(slot) => slot,
                Probe::Found(slot) => {
                    node = slot;
                    continue;
                }
            }
        };
        endings[count] = Ending { string: node, entry };
        count += 1;
        node = byte.into();
        if count == endings.len() {
            break;
        }
    }
    *pending = node;
    (used, count)
}
