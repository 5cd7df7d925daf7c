//! Buffers that are reused.

use alloc::vec;
use alloc::vec::Vec;

/// Makes `buffer` at least `len` bytes long and lends that much of it.
pub fn grown<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.is_empty() && buffer.capacity() < len {
        // Fresh zeroed pages cost nothing until they are touched.
        *buffer = vec![T::default(); len];
    } else if buffer.len() < len {
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}
