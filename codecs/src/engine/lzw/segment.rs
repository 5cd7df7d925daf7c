//! Cutting a long `.Z` stream into segments that threads can encode in parallel.
//!
//! A thread needs to know the table that its segment starts with, before the previous segment is
//! done. So at the end of each segment the table is either cleared, if that costs little, or kept
//! in exactly the state that the segment started with. A segment then nearly always starts as the
//! previous one did, and a thread encodes it on that guess. After a wrong guess the segment is
//! encoded again. One thread follows the same rules, so the output never depends on their number.

use super::coder::Coder;
use super::dialect::{Dialect, WhenFull};
use super::frozen::SLAB;
use super::parser::CodeSink;
use crate::base::options::Effort;

pub const SEGMENT: usize = 248 * SLAB;
/// After this many segments with no worn-out table, the input counts as stable.
const STABLE_SEGMENTS: u32 = 4;

/// The state that a segment starts in. Equal values are equal states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Empty,
    /// A full table, which has been kept since the end of segment number `since`.
    Kept {
        since: u64,
    },
}

pub struct Segments {
    /// The table is cleared after a segment with at least this many codes, because the cost of
    /// filling it again is then small in proportion.
    least_if_stable: u64,
    /// A lower threshold, for input on which the table would soon have worn out anyway.
    least_if_changing: u64,
    /// How many segments have ended.
    ended: u64,
    /// How many segments in a row had no CLEAR inside them, up to [`STABLE_SEGMENTS`].
    without_clear: u32,
    kept_since: u64,
}

impl Segments {
    /// Returns `None` if this dialect and effort do not use segments.
    pub fn new(dialect: &Dialect, effort: Effort) -> Option<Self> {
        let (many, enough) = match (dialect.when_full, effort) {
            (WhenFull::Keep, Effort::Fast) => (1, 1),
            (WhenFull::Keep, Effort::Normal) => (5, 2),
            _ => return None,
        };
        let [least_if_stable, least_if_changing] =
            [many, enough].map(|n| n * dialect.capacity() as u64);
        Some(Self {
            least_if_stable,
            least_if_changing,
            ended: 0,
            without_clear: STABLE_SEGMENTS,
            kept_since: 0,
        })
    }

    pub fn reset(&mut self) {
        (self.ended, self.without_clear) = (0, STABLE_SEGMENTS);
    }

    /// Ends a segment, and returns the state that the next starts in. `None` means a table that is
    /// still growing, which no thread can guess.
    pub fn end(&mut self, coder: &mut Coder, sink: &mut dyn CodeSink) -> Option<Start> {
        let (codes, clears) = coder.take_counts();
        self.ended += 1;
        self.without_clear =
            if clears > 0 { 0 } else { STABLE_SEGMENTS.min(self.without_clear + 1) };
        let least = if self.without_clear < STABLE_SEGMENTS {
            self.least_if_changing
        } else {
            self.least_if_stable
        };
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
        // Leave the codes written just now out of the next segment's counts.
        coder.take_counts();
        start
    }
}
