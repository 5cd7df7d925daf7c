//! Reading `.Z` on several threads.
//!
//! The caller unpacks the codes, which needs no table, and cuts them into jobs at each CLEAR and
//! wherever a job is long enough. A job that starts in the middle of a table brings the codes that
//! built it so far, and expands those first. One whose output would be too large, or which holds an
//! undefined code, is left for the caller to expand in its turn.

use std::cell::Cell;
use std::ops::Range;

use super::dialect::Dialect;
use super::expand::{Expander, Halt};
use super::unpack::{Batch, Next, Unpacker};
use super::window::Window;
use crate::base::buffer::grown;
use crate::base::error::Result;
use crate::base::report::Context;
use crate::driver::pool::{self, Filled};
use crate::driver::sink::Sink;
use crate::driver::source::Source;

/// Before this much input, a job's buffers cost more to set up than a second thread saves.
const WORTH_THREADS: u64 = if cfg!(any(test, fuzzing)) { 1 << 10 } else { 6 << 20 };
const CODES_AHEAD: usize = 256 << 10;
const CODES_IN_TURN: usize = 12 << 10;
const MOST_OUTPUT: usize = 6 << 20;

#[derive(Default)]
struct Job {
    /// Whether to expand it ahead of its turn.
    ahead: bool,
    /// The codes of its table that came before it, if it is expanded ahead.
    earlier: Vec<u16>,
    codes: Vec<u16>,
    len: usize,
    batches: Vec<Batch>,
    text: Vec<u8>,
    /// The part of `text` that its own codes made, once they are expanded.
    output: Option<Range<usize>>,
}

impl Job {
    fn codes(&self) -> &[u16] {
        &self.codes[..self.len]
    }

    fn ends_table(&self) -> bool {
        self.batches.last().is_some_and(|batch| batch.next == Next::Clear)
    }

    fn expand_ahead(&mut self, dialect: &Dialect, expander: &mut Expander) -> Option<Range<usize>> {
        expander.begin(dialect);
        let mut expand = |mut codes: &[u16]| loop {
            match expander.expand(codes, &mut self.text) {
                (_, None) => return Some(expander.written()),
                (used, Some(Halt::NoRoom)) if self.text.len() < MOST_OUTPUT => {
                    let len = (self.text.len() + (256 << 10)).min(MOST_OUTPUT);
                    grown(&mut self.text, len);
                    codes = &codes[used..];
                }
                _ => return None,
            }
        };
        Some(expand(&self.earlier)?..expand(&self.codes[..self.len])?)
    }
}

/// The codes since the last CLEAR that add to the table.
struct History {
    codes: Vec<u16>,
    most: usize,
}

impl History {
    fn add(&mut self, job: &Job) {
        self.codes.extend_from_slice(&job.codes()[..job.len.min(self.most - self.codes.len())]);
        if job.ends_table() {
            self.codes.clear();
        }
    }
}

pub fn decode_in_parallel(
    dialect: Dialect,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    let new_history = || History { codes: Vec::new(), most: dialect.codes_to_fill() };
    let (mut unpacker, mut last_batch, mut history) =
        (Unpacker::new(dialect), Batch::default(), new_history());
    let mut in_turn = InTurn { window: Window::new(dialect), history: new_history(), in_window: 0 };
    // The output of one table is seldom too large once only.
    let table_overflowed = Cell::new(false);
    pool::in_order(
        context.options.threads,
        |job: &mut Job| {
            if !unpacker.goes_on(&last_batch, source, context)? {
                return Ok(Filled::Not);
            }
            job.ahead = source.offset() >= WORTH_THREADS && !table_overflowed.get();
            let room = grown(&mut job.codes, if job.ahead { CODES_AHEAD } else { CODES_IN_TURN });
            job.batches.clear();
            job.len = 0;
            while job.len < room.len() && (job.batches.is_empty() || last_batch.next == Next::More)
            {
                last_batch = unpacker.unpack(source, &mut room[job.len..], context)?;
                job.batches.push(last_batch);
                job.len += last_batch.count;
            }
            // A short job is not worth handing over, or rebuilding a table for.
            job.ahead &= job.len > history.codes.len().max(CODES_IN_TURN);
            if job.ahead {
                job.earlier.clone_from(&history.codes);
            }
            history.add(job);
            Ok(if job.ahead { Filled::ForWork } else { Filled::ForCollecting })
        },
        |expander, job| job.output = job.expand_ahead(&dialect, expander),
        |job| {
            match job.output.take() {
                Some(output) => sink.write(&job.text[output])?,
                None => {
                    table_overflowed.set(table_overflowed.get() || job.ahead);
                    in_turn.expand(job, sink)?;
                }
            }
            in_turn.history.add(job);
            if job.ends_table() {
                table_overflowed.set(false);
                in_turn.window.clear();
                in_turn.in_window = 0;
            }
            Ok(())
        },
    )
}

/// Expands jobs on the caller's thread, in bounded memory.
struct InTurn {
    window: Window,
    history: History,
    /// How many codes of the history the window has seen.
    in_window: usize,
}

impl InTurn {
    fn expand(&mut self, job: &Job, sink: &mut Sink) -> Result<()> {
        while let missed @ [_, ..] = &self.history.codes[self.in_window..] {
            self.in_window +=
                self.window.expand(missed, usize::MAX).expect("they were expanded before");
        }
        self.in_window = (self.in_window + job.len).min(self.history.most);
        let mut codes = job.codes();
        for batch in &job.batches {
            let mut used = 0;
            while used < batch.count {
                let expanded = self.window.expand(&codes[used..batch.count], usize::MAX);
                used += expanded.map_err(|code| batch.undefined(used, code))?;
                sink.write(self.window.fresh())?;
            }
            codes = &codes[used..];
        }
        Ok(())
    }
}
