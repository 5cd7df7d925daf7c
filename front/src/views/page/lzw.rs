//! The data for the page of `kit lzw trace`: the match growing and the table filling.

use std::collections::HashMap;

use codecs::Alphabet;
use codecs::inspect::{Control, Step, trace_compress};
use serde_json::{Value, json};

use super::{LONGEST_TEXT, byte_label, characters, with_visible_spaces};
use crate::Direction;
use crate::views::trace::{TraceOptions, control_name};

/// A row of the table. It appears after the page's step number `from`, and goes after `until`.
struct Entry {
    code: u16,
    string: Vec<u8>,
    from: usize,
    until: Option<usize>,
}

/// Follows every step of a trace, and keeps those that the page is to show.
pub struct Recording<'a> {
    options: &'a TraceOptions,
    /// The table as it stands: each string's code.
    table: HashMap<Vec<u8>, u16>,
    is_full: bool,
    starts_full: bool,
    entries: Vec<Entry>,
    /// Where each code of the present table is in `entries`, if it is shown.
    shown: HashMap<u16, usize>,
    trace: Vec<Value>,
    text: Vec<u8>,
    /// The string of the encoder's last step, kept until the byte that ended the match is known.
    last_match: Option<Vec<u8>>,
}

impl<'a> Recording<'a> {
    pub fn new(alphabet: &Alphabet, options: &'a TraceOptions) -> Self {
        let mut table = HashMap::new();
        for byte in 0..=u8::MAX {
            // This fails for a byte that is not in the alphabet, which has no code to note.
            _ = trace_compress(alphabet, &[byte][..], |step| {
                table.extend(step.control.is_none().then(|| (vec![byte], step.code)));
                Ok(())
            });
        }
        let (is_full, starts_full, entries, shown, trace, text, last_match) = Default::default();
        Self { options, table, is_full, starts_full, entries, shown, trace, text, last_match }
    }

    /// Steps are counted as well as text, because control codes add steps but no text.
    pub fn is_too_long(&self) -> bool {
        self.text.len().max(self.trace.len().saturating_sub(2)) as u64 > LONGEST_TEXT
    }

    /// Call this with every step from the first, up to one past the last that is shown.
    pub fn push(&mut self, number: u64, step: Step) {
        if let (Some(string), Some(&next)) = (self.last_match.take(), step.string.first())
            && let Some(last) = self.trace.last_mut()
        {
            last["missed"] = json!({ "byte": byte_label(next), "string": spell(self.options, &[&string[..], &[next]].concat()) });
        }
        let is_shown = self.options.steps.contains(&number);
        if number > *self.options.steps.end() {
            return;
        } else if step.control == Some(Control::Clear) {
            self.clear();
        }
        self.is_full |= step.fills_table;
        if let Some((code, string)) = step.entry {
            self.table.entry(string.to_vec()).or_insert(code);
        }
        if is_shown {
            self.record(number, step);
        } else {
            self.starts_full = self.is_full;
        }
    }

    fn clear(&mut self) {
        self.table.retain(|string, _| string.len() == 1);
        self.is_full = false;
        for entry in self.entries.iter_mut().filter(|entry| entry.string.len() > 1) {
            entry.until.get_or_insert(self.trace.len() + 1);
            self.shown.remove(&entry.code);
        }
    }

    fn record(&mut self, number: u64, step: Step) {
        let done = self.trace.len() + 1;
        let added = step.entry.map(|(code, string)| self.show(code, string, done));
        let mut path = Vec::new();
        if self.options.direction == Direction::Compress {
            self.last_match = step.control.is_none().then(|| step.string.to_vec());
            for prefix in (1..step.string.len()).map(|len| &step.string[..len]) {
                path.push(self.show(self.table[prefix], prefix, 0));
            }
        }
        if step.control.is_none() {
            path.push(self.show(step.code, step.string, 0));
        }
        // A decoder makes each entry from the string of the code before.
        let previous = step.entry.filter(|_| self.options.direction == Direction::Decompress);
        let previous = previous.map(|(_, entry)| spell(self.options, &entry[..entry.len() - 1]));
        let start = self.text.len();
        self.text.extend_from_slice(step.string);
        self.trace.push(json!({
            "number": number, "code": step.code, "start": start, "end": self.text.len(),
            "path": path, "added": added, "missed": null, "control": step.control.map(control_name),
            "previous": previous, "defines_itself": step.defines_itself(), "fills_table": step.fills_table,
            "is_full": self.is_full,
        }));
    }

    /// Adds the entry to `entries` unless it is there already, and returns its index.
    fn show(&mut self, code: u16, string: &[u8], from: usize) -> usize {
        *self.shown.entry(code).or_insert_with(|| {
            self.entries.push(Entry { code, string: string.to_vec(), from, until: None });
            self.entries.len() - 1
        })
    }

    pub fn data(&self) -> Value {
        let steps = &self.options.steps;
        let is_part = *steps.start() > 1 || self.trace.len() as u64 == *steps.end();
        let entries = self.entries.iter().map(|Entry { code, string, from, until }| {
            json!({ "code": code, "string": spell(self.options, string), "is_byte": string.len() == 1, "from": from, "until": until })
        });
        json!({
            "algorithm": "lzw", "decoding": self.options.direction == Direction::Decompress,
            "starts_full": self.starts_full, "first": steps.start(), "is_part": is_part,
            "text": self.text.iter().copied().map(byte_label).collect::<Value>(),
            "characters": characters(&self.text),
            "entries": entries.collect::<Value>(), "trace": self.trace,
        })
    }
}

fn spell(options: &TraceOptions, string: &[u8]) -> String {
    with_visible_spaces(&options.escape(string))
}
