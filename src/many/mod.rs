//! Work on many files: whole files go to threads, and all that shows comes in the files' order.

mod names;
mod turn;

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use anyhow::Result;
use names::{Claim, Names};
pub use turn::Turn;
use turn::When;

use crate::args::Tuning;
use crate::files::{Found, Output, Replacement, files_that_fit};
use crate::remarks::{Remarks, Tolerance};

/// A longer file makes good use of the threads by itself.
const LONG_FILE: u64 = 16 << 20;
/// Sources are removed this many at a time, with one sync for them all...
const FILES_PER_SYNC: usize = 128;
/// ...or sooner, to bound the room that they and their outputs take together.
const BYTES_PER_SYNC: u64 = 64 << 20;

/// Calls `work` on each file, and then `collect`, in order, until that breaks. A file that could not be
/// found reaches `collect` as `None`, with its error.
pub fn for_each<T: Send>(
    files: impl Iterator<Item = Result<Found>>,
    tuning: &Tuning,
    tolerance: Tolerance,
    work: impl Fn(&Found, &mut Turn) -> Result<T> + Sync,
    collect: impl FnMut(Option<&Found>, Result<T>) -> ControlFlow<()>,
) {
    keep_freed_memory();
    let work = |found: Found, when| {
        let mut turn = Turn::new(when, Remarks::new(tolerance));
        Done { outcome: work(&found, &mut turn), found: Some(found), turn }
    };
    let (post, jobs) = mpsc::channel::<(Found, Sender<Done<T>>)>();
    let jobs = Mutex::new(jobs);
    let next_job = || jobs.lock().ok()?.recv().ok();
    let help = || {
        while let Some((found, reply)) = next_job() {
            _ = reply.send(work(found, When::Ahead));
        }
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let hire = || {
            let spawn = |_: &usize| thread::Builder::new().spawn_scoped(scope, help).is_ok();
            // Each has up to four files ahead, which hold two open; a quarter of the limit is for those.
            let threads = tuning.threads().get().min(files_that_fit() / 32);
            (0..if threads > 1 { threads } else { 0 }).take_while(spawn).count()
        };
        let (ahead, done, names) = Default::default();
        let queue = Queue { work: &work, collect, post, ahead, done, done_bytes: 0, names };
        _ = queue.run(files, tolerance, hire);
    });
}

/// glibc gives large blocks back to the system when they are freed, unless it has seen a larger one
/// freed. So after this, one file's tables and buffers serve the next without new page faults.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
}

struct Done<T> {
    found: Option<Found>,
    turn: Turn,
    outcome: Result<T>,
}

struct Queue<'a, T, Collect> {
    work: &'a dyn Fn(Found, When) -> Done<T>,
    collect: Collect,
    post: Sender<(Found, Sender<Done<T>>)>,
    /// The files that have been posted to the threads, oldest first.
    ahead: VecDeque<(Claim, Receiver<Done<T>>)>,
    /// The files before those, which wait for a sync.
    done: Vec<(Claim, Done<T>)>,
    done_bytes: u64,
    names: Names,
}

impl<T, Collect: FnMut(Option<&Found>, Result<T>) -> ControlFlow<()>> Queue<'_, T, Collect> {
    fn run(
        mut self,
        files: impl Iterator<Item = Result<Found>>,
        tolerance: Tolerance,
        hire: impl Fn() -> usize,
    ) -> ControlFlow<()> {
        let (mut files, mut helpers) = (files.peekable(), None);
        while let Some(found) = files.next() {
            let found = match found {
                Ok(Found::Folder(_)) => {
                    self.wait_for(0)?;
                    self.collect_done()?;
                    continue;
                }
                Ok(found) => found,
                Err(error) => {
                    let turn = Turn::new(When::InTurn, Remarks::new(tolerance));
                    self.wait_for(0)?;
                    self.finish(Claim::default(), Done { found: None, turn, outcome: Err(error) })?;
                    continue;
                }
            };
            let is_alone = helpers.is_none() && self.done.is_empty() && files.peek().is_none();
            let claim = if is_alone { Claim::default() } else { self.names.claim(found.path()) };
            let mut earlier =
                self.ahead.iter().map(|(c, _)| c).chain(self.done.iter().map(|(c, _)| c));
            let short_len = claim.len.filter(|&len| len <= LONG_FILE);
            if short_len.is_none() || earlier.any(|other| other.meets(&claim)) {
                self.wait_for(0)?;
                self.collect_done()?;
            }
            match short_len.map_or(0, |_| *helpers.get_or_insert_with(&hire)) {
                0 => self.finish(claim, (self.work)(found, When::InTurn))?,
                helpers => {
                    self.wait_for(4 * helpers - 1)?;
                    let (reply, receiver) = mpsc::channel();
                    _ = self.post.send((found, reply));
                    self.ahead.push_back((claim, receiver));
                }
            }
        }
        self.wait_for(0)?;
        self.collect_done()
    }

    /// Finishes the oldest files, until at most `count` are ahead.
    fn wait_for(&mut self, count: usize) -> ControlFlow<()> {
        while self.ahead.len() > count
            && let Some((claim, receiver)) = self.ahead.pop_front()
        {
            // Only a panic loses a reply, and the scope passes that on.
            let Ok(mut done) = receiver.recv() else { return ControlFlow::Break(()) };
            if done.outcome.is_err()
                && let Some(found) = done.found.take()
            {
                self.collect_done()?;
                done = (self.work)(found, When::InTurn);
            }
            self.finish(claim, done)?;
        }
        ControlFlow::Continue(())
    }

    fn finish(&mut self, claim: Claim, done: Done<T>) -> ControlFlow<()> {
        self.done_bytes += claim.len.unwrap_or(BYTES_PER_SYNC);
        let may_wait = done.turn.replacement.is_some()
            && self.done_bytes < BYTES_PER_SYNC
            // Each file that waits holds two open, and half the limit is left for the work.
            && self.done.len() + 1 < FILES_PER_SYNC.min(files_that_fit() / 4);
        self.done.push((claim, done));
        if may_wait { ControlFlow::Continue(()) } else { self.collect_done() }
    }

    fn collect_done(&mut self) -> ControlFlow<()> {
        self.done_bytes = 0;
        let (replacing, replacements): (Vec<_>, _) = (self.done.iter_mut())
            .filter_map(|(_, done)| done.turn.replacement.take().map(|one| (done, one)))
            .unzip();
        for (done, outcome) in replacing.into_iter().zip(Replacement::complete_all(replacements)) {
            done.fail_unless(outcome);
        }
        for (_, mut done) in self.done.drain(..) {
            if !done.turn.printed.is_empty() {
                let print =
                    |mut output: Output| output.print(|out| out.write_all(&done.turn.printed));
                done.fail_unless(Output::standard().and_then(print));
            }
            done.turn.remarks.show();
            (self.collect)(done.found.as_ref(), done.outcome)?;
        }
        ControlFlow::Continue(())
    }
}

impl<T> Done<T> {
    fn fail_unless(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.turn.remarks.take_back_success();
            self.outcome = Err(error);
        }
    }
}
