//! Finding a small original on which a program still fails.

use std::time::Duration;

use super::{Attempt, CaseResult, Exit, Program, Side, Trial, is_first_of_kind};
use crate::check::cases;

/// How long the runs that shrink the failures of one side may take together.
const BUDGET: Duration = Duration::from_secs(8);
/// No failure gets more runs than this, so that a quick program is never kept waiting.
const MAX_RUNS: usize = 120;
/// While a hang is being shrunk, a run is given this much longer than the slowest right one.
const PATIENCE: u32 = 4;
const SHORTEST_TIME_LIMIT: Duration = Duration::from_millis(300);

/// The search for one failure.
struct Search<'a> {
    side: Side,
    failure: &'a Attempt,
    smallest: Option<Attempt>,
    time_limit: Duration,
    time_left: Duration,
    runs_left: usize,
}

impl Search<'_> {
    fn original(&self) -> &[u8] {
        &self.smallest.as_ref().unwrap_or(self.failure).original
    }

    fn can_go_on(&self) -> bool {
        self.runs_left > 0 && !self.time_left.is_zero()
    }
}

impl<P: Program> Trial<'_, P> {
    /// One failure of each kind goes first, as those are the ones that the text report shows.
    pub(super) fn shrink_failures(&mut self, results: &mut [CaseResult]) -> Result<(), P::Error> {
        let right_times =
            results.iter().filter(|it| it.attempt.is_right()).map(|it| it.attempt.run.time);
        let short_limit =
            (right_times.max().unwrap_or_default() * PATIENCE).max(SHORTEST_TIME_LIMIT);
        let mut order =
            Vec::from_iter((0..results.len()).filter(|&at| !results[at].attempt.is_right()));
        order.sort_by_key(|&at| !is_first_of_kind(results, at));
        // A text that is known to be right, and that the cases which fill the table start with.
        let almost_full = results.iter().find(|result| result.case.name == cases::ALMOST_FULL);
        let almost_full = almost_full.map_or(0, |result| result.case.original.len());

        let mut time_left = BUDGET;
        for at in order {
            let result = &results[at];
            let is_hang = result.attempt.run.exit == Exit::TimedOut;
            let time_limit =
                if is_hang { short_limit.min(self.time_limit) } else { self.time_limit };
            let (side, failure) = (result.side, &result.attempt);
            let mut search = Search {
                side,
                failure,
                smallest: None,
                time_limit,
                time_left,
                runs_left: MAX_RUNS,
            };
            if result.is_table_overflow {
                // Only a text that fills the table can fail, so taking pieces out is no use.
                self.shorten(&mut search, almost_full)?;
            } else {
                self.shorten(&mut search, 0)?;
                self.thin_out(&mut search)?;
            }
            if let Some(hasty) = search.smallest.take_if(|_| time_limit < self.time_limit) {
                // The program may only have been slow, so it gets the full time once.
                search.time_limit = self.time_limit;
                self.try_smaller(&mut search, &hasty.original)?;
            }
            time_left = search.time_left;
            results[at].shrunk = search.smallest;
        }
        Ok(())
    }

    /// Finds a short prefix that fails, by binary search. The first `right_len` bytes do not fail.
    fn shorten(&mut self, search: &mut Search, mut right_len: usize) -> Result<(), P::Error> {
        while search.original().len() > right_len + 1 && search.can_go_on() {
            let prefix = search.original()[..right_len.midpoint(search.original().len())].to_vec();
            if !self.try_smaller(search, &prefix)? {
                right_len = prefix.len();
            }
        }
        Ok(())
    }

    /// Takes out pieces, first large ones and at last single bytes.
    fn thin_out(&mut self, search: &mut Search) -> Result<(), P::Error> {
        let mut piece = search.original().len() / 2;
        while piece > 0 {
            let mut start = 0;
            while start + piece <= search.original().len() && search.can_go_on() {
                let rest =
                    [&search.original()[..start], &search.original()[start + piece..]].concat();
                if !self.try_smaller(search, &rest)? {
                    start += piece;
                }
            }
            piece /= 2;
        }
        Ok(())
    }

    /// Whether the program fails on `original` in the same way, which makes that the smallest so far.
    fn try_smaller(&mut self, search: &mut Search, original: &[u8]) -> Result<bool, P::Error> {
        if !self.cases.is_required(original) {
            return Ok(false);
        }
        let attempt = self.attempt(search.side, original, search.time_limit)?;
        search.time_left = search.time_left.saturating_sub(attempt.run.time);
        search.runs_left = search.runs_left.saturating_sub(1);
        let fails = attempt.fails_like(search.failure);
        if fails {
            search.smallest = Some(attempt);
        }
        Ok(fails)
    }
}
