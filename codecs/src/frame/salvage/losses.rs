//! The list of what salvage could not recover.

use std::fmt;
use std::ops::Range;

/// At most this many losses wait for an end mark. If there are more, they are reported as inexact.
const MOST_WAITING: usize = 1 << 16;

/// A stretch of the output that [`Kit::salvage`](crate::Kit::salvage) could not recover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it starts in the output.
    pub offset: u64,
    /// How many zeros were written for it. This is 0 if no data is known to be lost.
    pub len: u64,
    /// Whether exactly `len` bytes were lost. If not, more may be missing, and the output that
    /// follows may not be at its original offset. That is so if an end mark is gone, or if bytes were
    /// dropped from the input or added to it.
    pub is_exact: bool,
    /// Where in the input the damage was noticed.
    pub input_offset: u64,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offset, len, is_exact, input_offset } = *self;
        write!(f, "damage at byte {input_offset}: ")?;
        match (len, is_exact) {
            (0, true) => write!(f, "no data was lost"),
            (0, false) => write!(f, "data may be missing at offset {offset}"),
            (_, true) => write!(f, "{len} bytes at offset {offset} are lost, and written as zeros"),
            (_, false) => write!(
                f,
                "{len} bytes at offset {offset} are lost, and written as zeros; more may be missing there"
            ),
        }
    }
}

/// How sure we are of a loss's length, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    Exact,
    /// Exact, if the file turns out to have the length that its end mark states.
    Unconfirmed,
    Unknown,
}

/// Holds losses back until it is known whether they are exact, and joins those that touch.
pub struct Losses<'a> {
    waiting: Vec<(Loss, Certainty)>,
    /// How many were waiting at the last call of [`Losses::mark_inexact`].
    marked: usize,
    on_loss: &'a mut dyn FnMut(Loss),
}

impl<'a> Losses<'a> {
    pub fn new(on_loss: &'a mut dyn FnMut(Loss)) -> Self {
        Self { waiting: Vec::new(), marked: 0, on_loss }
    }

    pub fn add(&mut self, zeros: Range<u64>, input_offset: u64, certainty: Certainty) {
        let (offset, len) = (zeros.start, zeros.end - zeros.start);
        if let Some((last, last_certainty)) = self.waiting.last_mut()
            && last.offset + last.len == offset
        {
            last.len += len;
            *last_certainty = certainty.max(*last_certainty);
            return;
        }
        if self.waiting.len() == MOST_WAITING {
            self.mark_inexact();
            self.report();
        }
        self.waiting.push((Loss { offset, len, is_exact: false, input_offset }, certainty));
    }

    /// Marks the unconfirmed losses as inexact. Call this when no end mark can confirm them. Returns
    /// whether any of the current file's losses is inexact.
    pub fn mark_inexact(&mut self) -> bool {
        let mut is_any_inexact = false;
        // Skip the losses that an earlier call saw, or many damaged files would take quadratic time.
        // The last of those is seen again, because `add` may have extended it.
        let fresh = self.waiting.iter_mut().skip(self.marked.saturating_sub(1));
        for (_, certainty) in fresh.filter(|(_, certainty)| *certainty != Certainty::Exact) {
            (*certainty, is_any_inexact) = (Certainty::Unknown, true);
        }
        self.marked = self.waiting.len();
        is_any_inexact
    }

    /// Reports the waiting losses. Those that are still unconfirmed count as exact.
    pub fn report(&mut self) {
        self.marked = 0;
        for (loss, certainty) in self.waiting.drain(..) {
            (self.on_loss)(Loss { is_exact: certainty != Certainty::Unknown, ..loss });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marking_does_not_go_over_the_losses_of_earlier_files_again() {
        let mut ignore = |_| {};
        let mut losses = Losses::new(&mut ignore);
        losses.add(0..1, 0, Certainty::Unconfirmed);
        losses.add(2..3, 0, Certainty::Exact);
        assert!(losses.mark_inexact());
        losses.add(4..5, 0, Certainty::Exact);
        assert!(!losses.mark_inexact());
    }
}
