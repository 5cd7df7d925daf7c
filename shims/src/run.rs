//! Running either coder through a whole input, a step at a time.

use alloc::vec::Vec;

use crate::outcome::{BufferResult, LzwError, LzwStatus, VectorResult};

/// The room added to a vector for each step.
const VECTOR_STEP: usize = 4 << 10;

pub trait Coder {
    fn code(&mut self, input: &[u8], output: &mut [u8]) -> BufferResult;

    fn end_input(&mut self) {}
}

/// How much of a stream the input is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Part,
    /// An encoder adds the end code, and a decoder requires it.
    Rest,
}

pub enum Failure {
    InvalidCode,
    NoEndCode,
}

pub struct Run<'c, C> {
    coder: &'c mut C,
    extent: Extent,
    pub read: usize,
    pub written: usize,
    /// The coder has read ahead of its output, perhaps to the end code. The next step needs no
    /// input, and a reader that was asked for some might wait for ever.
    pub is_draining: bool,
    pub outcome: Option<Result<(), Failure>>,
}

impl<'c, C: Coder> Run<'c, C> {
    pub fn new(coder: &'c mut C, extent: Extent) -> Self {
        Self { coder, extent, read: 0, written: 0, is_draining: false, outcome: None }
    }

    /// Returns how much of each slice it used. Unless draining, an empty input is the end of it.
    pub fn step(&mut self, input: &[u8], output: &mut [u8]) -> (usize, usize) {
        let is_last = input.is_empty() && !self.is_draining;
        if is_last && self.extent == Extent::Rest {
            self.coder.end_input();
        }
        let BufferResult { consumed_in, consumed_out, status } = self.coder.code(input, output);
        self.read += consumed_in;
        self.written += consumed_out;
        self.is_draining = consumed_in == input.len() && consumed_out == output.len();
        self.outcome = match (status, self.extent) {
            (Err(LzwError::InvalidCode), _) => Some(Err(Failure::InvalidCode)),
            (Ok(LzwStatus::Done), _) => Some(Ok(())),
            _ if !is_last || self.is_draining => None,
            (_, Extent::Part) => Some(Ok(())),
            (_, Extent::Rest) => Some(Err(Failure::NoEndCode)),
        };
        (consumed_in, consumed_out)
    }

    pub fn append(mut self, input: &[u8], vector: &mut Vec<u8>) -> VectorResult {
        let start = vector.len();
        let outcome = loop {
            vector.resize(start + self.written + VECTOR_STEP, 0);
            self.step(&input[self.read..], &mut vector[start + self.written..]);
            if let Some(outcome) = self.outcome.take() {
                break outcome;
            }
        };
        vector.truncate(start + self.written);
        let status = outcome.map(|()| LzwStatus::Ok).map_err(|_| LzwError::InvalidCode);
        VectorResult { consumed_in: self.read, consumed_out: self.written, status }
    }
}
