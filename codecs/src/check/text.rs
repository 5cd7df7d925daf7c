//! An original, or a misreading of one, with what every file's check needs to know of it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::lzw::{self, Table, Written};
use crate::base::error::{Error, Result};
use crate::engine::histogram::Histogram;
use crate::format::codes::Alphabet;

/// Enough for the tables that a whole class gets wrong in the same way.
const MOST_KEPT: usize = 16;

#[derive(Debug)]
pub struct Text {
    pub bytes: Vec<u8>,
    pub histogram: Histogram,
    /// A [`Checker`](super::Checker) makes new texts when its alphabet changes.
    encodings: Mutex<HashMap<Table, Arc<[Written]>>>,
}

impl Text {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { histogram: Histogram::of(&bytes), bytes, encodings: Mutex::default() }
    }

    /// Fails at the first byte that has no code.
    pub fn fits(&self, has_code: impl Fn(u8) -> bool) -> Result<()> {
        let strays = self.histogram.present().filter(|&(byte, _)| !has_code(byte));
        let first = strays.filter_map(|(stray, _)| self.bytes.iter().position(|&b| b == stray));
        let no_code = |offset| Error::NoCode { offset: offset as u64, byte: self.bytes[offset] };
        first.min().map(no_code).map_or(Ok(()), Err)
    }

    /// The LZW codes, which are worked out once. The text must fit the alphabet.
    pub fn codes(&self, alphabet: &Alphabet, table: Table) -> Arc<[Written]> {
        let mut encodings = self.encodings.lock().unwrap_or_else(PoisonError::into_inner);
        if encodings.len() > MOST_KEPT {
            encodings.retain(|&kept, _| kept == Table::of(alphabet));
        }
        let encode = || lzw::encode(&self.bytes, alphabet, table).into();
        encodings.entry(table).or_insert_with(encode).clone()
    }
}
