//! The page of `kit lzw trace`: the match growing and the table filling.

use std::collections::HashMap;
use std::io::{self, Write};

use codecs::Alphabet;
use codecs::inspect::{Control, Step, trace_compress};
use serde_json::{Value, json};

use super::{LONGEST_TEXT, Page};
use crate::coder::Direction;
use crate::views::escaped;
use crate::views::trace::{Settings, control_name};

const PANELS: &str = include_str!("lzw.html");
const SCRIPT: &str = include_str!("lzw.js");

/// A row of the table. It is there once `from` of the page's steps are over, and until `until` are.
struct Entry {
    code: u16,
    string: Vec<u8>,
    from: usize,
    until: Option<usize>,
}

/// Collects the steps of a trace, of which it shows those that the settings ask for.
pub struct Recording<'a> {
    settings: &'a Settings,
    /// The table as it stands: each string's code.
    table: HashMap<Vec<u8>, u16>,
    is_full: bool,
    starts_full: bool,
    entries: Vec<Entry>,
    /// Where each code of the present table is in `entries`, if it is shown.
    shown: HashMap<u16, usize>,
    trace: Vec<Value>,
    text: Vec<u8>,
    /// The string of the encoder's last step, until the byte that ended it is known.
    unended: Option<Vec<u8>>,
}

impl<'a> Recording<'a> {
    pub fn new(alphabet: &Alphabet, settings: &'a Settings) -> Self {
        let mut table = HashMap::new();
        for byte in 0..=u8::MAX {
            // This fails for a byte that is not in the alphabet, which has no code to note.
            _ = trace_compress(alphabet, &[byte][..], |step| {
                table.extend(step.control.is_none().then(|| (vec![byte], step.code)));
                Ok(())
            });
        }
        let (is_full, starts_full, entries, shown, trace, text, unended) = Default::default();
        Self { settings, table, is_full, starts_full, entries, shown, trace, text, unended }
    }

    /// Whether there is too much to follow. Control codes take steps, yet no text.
    pub fn is_too_long(&self) -> bool {
        self.text.len().max(self.trace.len().saturating_sub(2)) as u64 > LONGEST_TEXT
    }

    /// Takes every step from the first, and also the one after the last that is shown.
    pub fn push(&mut self, number: u64, step: Step) {
        if let (Some(string), Some(&next)) = (self.unended.take(), step.string.first())
            && let Some(last) = self.trace.last_mut()
        {
            last["missed"] = self.settings.spell(&[&string[..], &[next]].concat()).into();
        }
        let is_shown = self.settings.steps.contains(&number);
        if number > *self.settings.steps.end() {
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
        if self.settings.direction == Direction::Compress {
            self.unended = step.control.is_none().then(|| step.string.to_vec());
            for prefix in (1..step.string.len()).map(|len| &step.string[..len]) {
                path.push(self.show(self.table[prefix], prefix, 0));
            }
        }
        if step.control.is_none() {
            path.push(self.show(step.code, step.string, 0));
        }
        let start = self.text.len();
        self.text.extend_from_slice(step.string);
        self.trace.push(json!({
            "number": number, "code": step.code, "start": start, "end": self.text.len(),
            "path": path, "added": added, "missed": null, "control": step.control.map(control_name),
            "text_q_fc_q": step.defines_itself(), "fills_table": step.fills_table,
            "is_full": self.is_full,
        }));
    }

    /// The entry's index, after adding it to those shown if it is not yet.
    fn show(&mut self, code: u16, string: &[u8], from: usize) -> usize {
        *self.shown.entry(code).or_insert_with(|| {
            self.entries.push(Entry { code, string: string.to_vec(), from, until: None });
            self.entries.len() - 1
        })
    }

    pub fn write(&self, name: &str, out: &mut dyn Write) -> io::Result<()> {
        let decoding = self.settings.direction == Direction::Decompress;
        let entries = self.entries.iter().map(|Entry { code, string, from, until }| {
            json!({ "code": code, "string": self.settings.spell(string), "is_byte": string.len() == 1, "from": from, "until": until })
        });
        let steps = json!({
            "decoding": decoding, "starts_full": self.starts_full,
            "text": self.text.iter().map(|&byte| escaped(&[byte])).collect::<Value>(),
            "entries": entries.collect::<Value>(), "trace": self.trace,
        });
        let title = if decoding { "LZW decoding" } else { "LZW encoding" };
        Page { title, panels: PANELS, script: SCRIPT }.write(name, steps, out)
    }
}
