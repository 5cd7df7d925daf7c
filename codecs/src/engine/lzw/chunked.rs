//! A decoder table that stores its own strings, for when keeping the output would take too much memory.
//!
//! The entries of a 16-bit table can span 2 GB of output. Here a string is cut into chunks of 16
//! bytes. An entry holds only its last chunk, and links to the entry for all the chunks before it.
//! So the table has a fixed size, and still copies 16 bytes at a time.

use alloc::vec::Vec;

use super::dialect::Dialect;

pub const CHUNK: usize = 16;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The string's last chunk, which may be partly filled.
    tail: [u8; CHUNK],
    /// The entry for all of the string before `tail`.
    link: u16,
    /// The index of the string's last byte.
    last: u16,
    first: u8,
}

pub struct ChunkedTable {
    entries: Vec<Entry>,
    capacity: usize,
    previous: Option<u16>,
}

impl ChunkedTable {
    pub fn new(dialect: &Dialect) -> Self {
        let literal =
            |code| Entry { tail: [code as u8; CHUNK], link: 0, last: 0, first: code as u8 };
        let mut entries = Vec::with_capacity(dialect.capacity());
        entries.extend((0..dialect.first_entry()).map(literal));
        Self { entries, capacity: dialect.capacity(), previous: None }
    }

    /// Adds the entry that `code` completes. Returns the length of its string, or `None` if `code`
    /// is undefined.
    pub fn accept(&mut self, code: u16) -> Option<usize> {
        let index = usize::from(code);
        if let Some(previous) = self.previous
            && self.entries.len() < self.capacity
        {
            let mut entry = self.entries[usize::from(previous)];
            let byte =
                if index == self.entries.len() { entry } else { *self.entries.get(index)? }.first;
            entry.last += 1;
            let place = usize::from(entry.last) % CHUNK;
            if place == 0 {
                entry.link = previous;
            }
            entry.tail[place] = byte;
            self.entries.push(entry);
        }
        let len = usize::from(self.entries.get(index)?.last) + 1;
        self.previous = Some(code);
        Some(len)
    }

    /// Writes the string of an accepted code, and junk up to the end of its last chunk.
    pub fn write(&self, code: u16, output: &mut [u8]) {
        let mut entry = &self.entries[usize::from(code)];
        let chunks = usize::from(entry.last) / CHUNK + 1;
        for chunk in output.as_chunks_mut().0[..chunks].iter_mut().rev() {
            *chunk = entry.tail;
            entry = &self.entries[usize::from(entry.link)];
        }
    }
}
