//! Decoding in bounded memory, for output that is handed on in pieces.
//!
//! [`Expander`] copies strings from earlier output, so that output must be kept. The window's buffer
//! holds it, followed by the *fresh* bytes: those that the caller has not yet taken. Once the table
//! is full, the kept part stops growing, and each piece of fresh bytes overwrites the last.

use alloc::vec::Vec;
use core::ops::Range;

use super::chunked::{CHUNK, ChunkedTable};
use super::dialect::Dialect;
use super::expand::{Expander, Halt};
use crate::base::buffer::grown;

/// When a growing table's text passes this length, the window changes to a [`ChunkedTable`]. The
/// strings then average 64 bytes or more.
const MOST_TEXT: usize = 4 << 20;
/// A guess at the bytes per code. The buffer is sized by it, so a short stream uses little memory.
const TYPICAL_STRING: usize = 4;

pub struct Window {
    dialect: Dialect,
    expander: Expander,
    /// The codes that built the table. A chunked table, or another thread, rebuilds it from these.
    history: Vec<u16>,
    chunked: Option<ChunkedTable>,
    text: Vec<u8>,
    fresh: Range<usize>,
    /// About how many fresh bytes to make before stopping.
    wanted: usize,
}

impl Window {
    pub fn new(dialect: Dialect) -> Self {
        // Unused capacity is free, whereas each reallocation would touch new pages.
        let text = Vec::with_capacity(4 * TYPICAL_STRING * dialect.capacity());
        let (expander, history) = (Expander::default(), Vec::with_capacity(dialect.capacity()));
        let mut window =
            Self { dialect, expander, history, chunked: None, text, fresh: 0..0, wanted: 0 };
        window.restart(dialect);
        window
    }

    /// As [`Window::new`], keeping the buffers.
    pub fn restart(&mut self, dialect: Dialect) {
        self.dialect = dialect;
        self.expander.begin(&dialect);
        self.clear();
    }

    fn clear(&mut self) {
        self.expander.clear();
        self.history.clear();
        (self.chunked, self.fresh) = (None, 0..0);
    }

    pub fn fresh(&self) -> &[u8] {
        &self.text[self.fresh.clone()]
    }

    #[cfg(test)]
    pub fn memory(&self) -> usize {
        self.text.len()
    }

    pub fn history(&self) -> &[u16] {
        &self.history
    }

    /// Drops the fresh bytes, and lets [`Window::expand`] make about `wanted` more.
    pub fn renew(&mut self, wanted: usize) {
        self.expander.drop_unreferenced();
        let is_growing = self.history.len() < self.dialect.codes_to_fill();
        if self.chunked.is_none() && is_growing && self.expander.written() > MOST_TEXT {
            let table = self.chunked.insert(ChunkedTable::new(&self.dialect));
            self.history.iter().for_each(|&code| _ = table.accept(code));
        }
        let start = if self.chunked.is_some() { 0 } else { self.expander.written() };
        (self.fresh, self.wanted) = (start..start, wanted.max(1));
    }

    /// Adds the strings of `codes` to the fresh bytes, and returns how many codes it used. If there
    /// were no fresh bytes, it uses at least one code, unless that is undefined. Only the last of
    /// `codes` may be a CLEAR.
    pub fn expand(&mut self, codes: &[u16]) -> (usize, Option<Halt>) {
        let strings = match codes {
            [strings @ .., last] if self.dialect.is_clear(*last) => strings,
            _ => codes,
        };
        let (used, halt) = match self.chunked {
            None => self.expand_from_text(strings),
            Some(_) => self.expand_from_chunks(strings),
        };
        let until_full = self.dialect.codes_to_fill() - self.history.len();
        self.history.extend_from_slice(&codes[..used.min(until_full)]);
        if halt.is_some() || used == codes.len() {
            (used, halt)
        } else if self.fresh.is_empty() {
            self.clear();
            (codes.len(), None)
        } else {
            // After the CLEAR, new text would overwrite the fresh bytes. They must be taken first.
            (used, Some(Halt::NoRoom))
        }
    }

    fn expand_from_text(&mut self, codes: &[u16]) -> (usize, Option<Halt>) {
        let mut used = 0;
        let mut guess = self.text.len().max(self.fresh.end + TYPICAL_STRING * (codes.len() + 32));
        loop {
            let end = guess.min(self.fresh.start + self.wanted);
            let (more, halt) = self.expander.expand(&codes[used..], grown(&mut self.text, end));
            (used, self.fresh.end) = (used + more, self.expander.written());
            match halt {
                Some(Halt::NoRoom) if end == guess => guess += (guess / 4).max(4 << 10),
                // Not even one string fits in what was asked for.
                Some(Halt::NoRoom) if self.fresh.is_empty() => self.wanted *= 4,
                _ => return (used, halt),
            }
        }
    }

    fn expand_from_chunks(&mut self, codes: &[u16]) -> (usize, Option<Halt>) {
        let Some(table) = &mut self.chunked else { return (0, None) };
        for (used, &code) in codes.iter().enumerate() {
            if self.fresh.end >= self.wanted {
                return (used, Some(Halt::NoRoom));
            }
            let Some(len) = table.accept(code) else { return (used, Some(Halt::Undefined(code))) };
            let end = self.fresh.end + len;
            table.write(code, &mut grown(&mut self.text, end + CHUNK)[self.fresh.end..]);
            self.fresh.end = end;
        }
        (codes.len(), None)
    }
}
