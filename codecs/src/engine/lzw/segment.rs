//! Cutting a long stream into segments whose starting state can be foreseen.
//!
//! At the end of each segment the table is either cleared, where that costs little, or kept just as
//! it was at the end of the segment before. So a segment nearly always starts as the last one did,
//! and another thread can code it ahead on that guess, to the same bytes.

use super::coder::Coder;
use super::dialect::{Dialect, WhenFull};
use super::frozen::SLAB;
use super::parser::CodeSink;
use crate::base::options::Effort;

pub const SEGMENT: usize = 248 * SLAB;
/// A table is expected to last once none has worn out for this many segments.
const CALM: u32 = 4;

/// The state that a segment starts in. Equal values are equal states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Empty,
    /// The full table that was first kept at the end of this segment.
    Kept {
        since: u64,
    },
}

pub struct Segments {
    /// Learning a table anew costs a fraction of a table's worth of codes. That is small beside a
    /// segment of this many codes...
    many_codes: u64,
    /// ...and beside one of this many, if the table would soon have worn out anyway.
    enough_codes: u64,
    ended: u64,
    calm: u32,
    kept_since: u64,
}

impl Segments {
    /// `None` if such streams are not cut.
    pub fn new(dialect: &Dialect, effort: Effort) -> Option<Self> {
        let (many, enough) = match (dialect.when_full, effort) {
            (WhenFull::Keep, Effort::Fast) => (1, 1),
            (WhenFull::Keep, Effort::Normal) => (5, 2),
            _ => return None,
        };
        let [many_codes, enough_codes] = [many, enough].map(|n| n * dialect.capacity() as u64);
        Some(Self { many_codes, enough_codes, ended: 0, calm: CALM, kept_since: 0 })
    }

    pub fn reset(&mut self) {
        (self.ended, self.calm) = (0, CALM);
    }

    /// Ends a segment, and says how the next starts, unless with a table that is still growing.
    pub fn end(&mut self, coder: &mut Coder, sink: &mut dyn CodeSink) -> Option<Start> {
        let (codes, clears) = coder.take_counts();
        self.ended += 1;
        self.calm = if clears > 0 { 0 } else { CALM.min(self.calm + 1) };
        let least = if self.calm < CALM { self.enough_codes } else { self.many_codes };
        let start = if codes >= least && coder.may_restart() {
            coder.restart(sink);
            Some(Start::Empty)
        } else if coder.is_full() {
            if !coder.return_to_mark(sink) {
                self.kept_since = self.ended;
            }
            Some(Start::Kept { since: self.kept_since })
        } else {
            None
        };
        // What was written here belongs to neither segment.
        coder.take_counts();
        start
    }
}
