//! Expansion in bounded memory, for output that goes to a stream.

use std::ops::Range;

use super::chunked::{CHUNK, ChunkedTable};
use super::dialect::Dialect;
use super::expand::{Expander, Halt};
use crate::base::buffer::grown;

/// The most text kept for the table to refer to. Beyond it, strings average over 64 bytes.
const MOST_TEXT: usize = 4 << 20;
const TYPICAL_STRING: usize = 8;
/// A call stops once it has made about this much, so that the output is still in the cache.
const ENOUGH: usize = 128 << 10;

pub struct Window {
    dialect: Dialect,
    expander: Expander,
    /// The codes that built the table, from which `chunked` can be built.
    history: Vec<u16>,
    /// Takes the expander's place until the next clear, once the text has grown too long.
    chunked: Option<ChunkedTable>,
    text: Vec<u8>,
    fresh: Range<usize>,
}

impl Window {
    pub fn new(dialect: Dialect) -> Self {
        let mut expander = Expander::default();
        expander.begin(&dialect);
        Self {
            dialect,
            expander,
            history: Vec::new(),
            chunked: None,
            text: Vec::new(),
            fresh: 0..0,
        }
    }

    pub fn clear(&mut self) {
        self.expander.clear();
        self.history.clear();
        self.chunked = None;
    }

    pub fn used_while_full(&self) -> bool {
        self.chunked.as_ref().map_or(self.expander.used_while_full(), |table| table.used_while_full)
    }

    /// What the last call to [`Window::expand`] made.
    pub fn fresh(&self) -> &[u8] {
        &self.text[self.fresh.clone()]
    }

    /// Expands codes until about `wanted` bytes are made, and returns how many codes that took.
    /// Fails, having made nothing, only if the very first code is undefined.
    pub fn expand(&mut self, codes: &[u16], wanted: usize) -> Result<usize, u16> {
        let mut wanted = wanted.clamp(1, ENOUGH);
        self.expander.drop_unreferenced();
        let start = self.expander.written();
        // A guess from the number of codes keeps a short stream from paying for a long one's memory.
        self.make_room(start + wanted.min(TYPICAL_STRING * codes.len()));
        while self.chunked.is_none() {
            let end = self.text.len().min(start + wanted);
            let growing = self.expander.codes_until_full();
            let (used, halt) = self.expander.expand(codes, &mut self.text[..end]);
            self.history.extend_from_slice(&codes[..used.min(growing)]);
            self.fresh = start..self.expander.written();
            match (used, halt) {
                (0, Some(Halt::Undefined(code))) => return Err(code),
                (0, Some(Halt::NoRoom)) if end < self.text.len() => wanted *= 4,
                (0, Some(Halt::NoRoom)) if end < MOST_TEXT => self.make_room(2 * end),
                (0, Some(Halt::NoRoom)) => self.switch_to_chunked(),
                _ => return Ok(used),
            }
        }
        self.expand_chunked(codes, wanted)
    }

    fn make_room(&mut self, len: usize) {
        grown(&mut self.text, len.clamp(1, MOST_TEXT));
    }

    fn switch_to_chunked(&mut self) {
        let table = self.chunked.insert(ChunkedTable::new(&self.dialect));
        for &code in &self.history {
            table.accept(code);
        }
    }

    fn expand_chunked(&mut self, codes: &[u16], wanted: usize) -> Result<usize, u16> {
        self.fresh = 0..0;
        let Some(table) = &mut self.chunked else { return Ok(0) };
        for (used, &code) in codes.iter().enumerate() {
            let Some(len) = table.accept(code) else {
                return if used == 0 { Err(code) } else { Ok(used) };
            };
            table.write(code, &mut self.text[self.fresh.end..][..len + CHUNK]);
            self.fresh.end += len;
            if self.fresh.end >= wanted {
                return Ok(used + 1);
            }
        }
        Ok(codes.len())
    }
}
