//! Buffers that are reused.

use alloc::vec;
use alloc::vec::Vec;

/// Makes `buffer` at least `len` bytes long and returns its first `len` items.
#[inline]
pub fn grown<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.is_empty() && buffer.capacity() < len {
        // Fresh zeroed pages cost nothing until they are touched.
        *buffer = vec![T::default(); len];
    } else if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

/// Regroups input that arrives in pieces of any size into blocks of one size.
#[derive(Default)]
pub struct Blocks {
    partial: Vec<u8>,
}

impl Blocks {
    /// Calls `visit` with every block that `input` completes. Whole blocks in `input` are not copied.
    pub fn push(&mut self, size: usize, mut input: &[u8], mut visit: impl FnMut(&[u8])) {
        if !self.partial.is_empty() {
            let (head, rest) = input.split_at(input.len().min(size - self.partial.len()));
            self.partial.extend_from_slice(head);
            if self.partial.len() < size {
                return;
            }
            visit(&self.partial);
            self.partial.clear();
            input = rest;
        }
        let mut blocks = input.chunks_exact(size);
        blocks.by_ref().for_each(visit);
        self.partial.extend_from_slice(blocks.remainder());
    }

    pub fn clear(&mut self) {
        self.partial.clear();
    }

    /// The bytes after the last whole block.
    pub fn rest(&self) -> &[u8] {
        &self.partial
    }
}
