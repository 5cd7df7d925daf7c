//! Works on many files at once, with the same messages and output as if they were done in order.
//!
//! ```text
//! walk -> `running`: on a thread, showing nothing -> `finished`: waiting to share a sync -> reported
//! ```
//!
//! Work on a file that starts before the earlier files are reported is *speculative*. If it fails, for
//! whatever reason, it is done again once they are, and only that second result counts.

mod footprint;
mod task;

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use anyhow::Result;
use footprint::{Footprint, Footprints};
use task::Mode;
pub use task::Task;

use crate::args::Tuning;
use crate::files::{DiskFull, Entry, Found, Output, Replacement, Walk, free_descriptors, join_all};
use crate::message;
use crate::remarks::{Remarks, Tolerance};

/// A longer file is done by itself, with all the threads.
const LONG_FILE: u64 = 16 << 20;
/// Under `--rm`, finished outputs are synced together once there are this many...
const FILES_PER_SYNC: usize = 128;
/// ...or once their sources hold this much, to limit the disk space that both take.
const BYTES_PER_SYNC: u64 = 64 << 20;
const QUEUED_PER_THREAD: usize = 4;

/// What became of the files.
#[derive(Default)]
pub struct Tally {
    /// Files that were worked on, or that could not be found or listed.
    pub taken: u64,
    pub failed: u64,
    /// Files under a folder that `is_wanted` turned down.
    pub skipped: u64,
    pub links: u64,
}

/// One run over `FILE...`.
pub struct Run<'a> {
    pub walk: Walk<'a>,
    /// Chooses among the files under a folder. A file that the user named is always taken.
    pub is_wanted: &'a dyn Fn(&Found) -> bool,
    pub tuning: &'a Tuning,
    pub tolerance: Tolerance,
    pub show_error: fn(&anyhow::Error),
}

impl Run<'_> {
    /// Calls `work` on each file, on any thread, and then `collect`, in the files' order. An error is
    /// shown and the run goes on. Only a closed standard output stops it.
    pub fn for_each<T: Send>(
        &self,
        work: impl Fn(&Found, &mut Task) -> Result<T> + Sync,
        mut collect: impl FnMut(&Found, Result<T>) -> Result<()>,
    ) -> Tally {
        keep_freed_memory();
        let (mut tally, mut failed, tolerance) = (Tally::default(), 0, self.tolerance);
        let entries = self.walk.entries().filter(|entry| {
            let (count, is_kept) = match entry {
                Entry::BeforeFolder => return true,
                Entry::Link => (&mut tally.links, false),
                Entry::File(found) if !found.is_named() && !(self.is_wanted)(found) => {
                    (&mut tally.skipped, false)
                }
                Entry::File(_) | Entry::Error(_) => (&mut tally.taken, true),
            };
            *count += 1;
            is_kept
        });
        let mut report = |found: Option<&Found>, result: Result<T>| {
            let collected = match found {
                Some(found) => collect(found, result),
                None => result.map(drop),
            };
            match collected {
                Ok(()) => {}
                Err(error) if message::is_closed_pipe(&error) => return ControlFlow::Break(()),
                Err(error) => {
                    (self.show_error)(&error);
                    failed += 1;
                }
            }
            ControlFlow::Continue(())
        };
        let work = |found: Found, mode| {
            let mut task = Task::new(mode, Remarks::new(tolerance));
            Finished { result: work(&found, &mut task), found, task }
        };
        let (to_threads, requests) = mpsc::channel::<(Found, Sender<Finished<T>>)>();
        let requests = Mutex::new(requests);
        let next_request = || requests.lock().ok()?.recv().ok();
        let serve = || {
            while let Some((found, reply)) = next_request() {
                _ = reply.send(work(found, Mode::Speculative));
            }
        };
        thread::scope(|scope| {
            let mut threads = Vec::new();
            let start_threads = || {
                // Each queued file holds two descriptors. Together they get a quarter of the free ones.
                let most = free_descriptors() / 4 / (2 * QUEUED_PER_THREAD);
                let count = self.tuning.threads().get().min(most);
                if count > 1 {
                    // If the system refuses a thread, the others do its share.
                    let spawn = |_| thread::Builder::new().spawn_scoped(scope, serve).ok();
                    threads.extend((0..count).map_while(spawn));
                }
                threads.len()
            };
            let (running, finished) = Default::default();
            let queue = Queue { work: &work, report: &mut report, to_threads, running, finished };
            // This drops `to_threads`, which ends the threads.
            _ = queue.run(entries, Footprints::new(self.walk.output_dir), start_threads);
            join_all(threads);
        });
        Tally { failed, ..tally }
    }
}

/// glibc returns a large block to the system when it is freed, but raises that threshold to the largest
/// block freed so far. After this, each file reuses the memory of the last. On 200 files of 100 KB, it
/// cut page faults from 23,000 to 950 (`.kit`) and from 9,600 to 680 (`.Z`), and about halved system time.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
}

struct Finished<T> {
    found: Found,
    task: Task,
    result: Result<T>,
}

impl<T> Finished<T> {
    /// Records the result of a last step, such as the sync.
    fn and(&mut self, result: Result<()>) {
        if let Err(error) = result {
            self.task.remarks.take_back_success();
            self.result = Err(error);
        }
    }
}

/// Takes a file's result, or an error that belongs to no file, and says whether to go on.
type Report<'a, T> = dyn FnMut(Option<&Found>, Result<T>) -> ControlFlow<()> + 'a;

struct Queue<'a, T> {
    work: &'a dyn Fn(Found, Mode) -> Finished<T>,
    report: &'a mut Report<'a, T>,
    to_threads: Sender<(Found, Sender<Finished<T>>)>,
    /// The files that have been sent to the threads, oldest first.
    running: VecDeque<(Footprint, Receiver<Finished<T>>)>,
    /// The files before those, which wait to be synced.
    finished: Vec<(Footprint, Finished<T>)>,
}

impl<T> Queue<'_, T> {
    fn run(
        mut self,
        entries: impl Iterator<Item = Entry>,
        mut footprints: Footprints,
        mut start_threads: impl FnMut() -> usize,
    ) -> ControlFlow<()> {
        let (mut entries, mut threads) = (entries.peekable(), None);
        while let Some(entry) = entries.next() {
            let Entry::File(found) = entry else {
                self.drain()?;
                if let Entry::Error(error) = entry {
                    (self.report)(None, Err(error))?;
                }
                continue;
            };
            let is_only_file = threads.is_none() && entries.peek().is_none();
            let footprint = if is_only_file { None } else { footprints.of(found.path()) };
            let Some(footprint) = footprint.filter(|footprint| footprint.len <= LONG_FILE) else {
                self.drain()?;
                self.finished.push((Footprint::default(), (self.work)(found, Mode::InOrder)));
                self.report_finished()?;
                continue;
            };
            if self.running.iter().any(|(earlier, _)| earlier.overlaps(&footprint))
                || self.finished.iter().any(|(earlier, _)| earlier.overlaps(&footprint))
            {
                self.drain()?;
            }
            match *threads.get_or_insert_with(&mut start_threads) {
                0 if self.finished.is_empty() => {
                    self.finish(footprint, (self.work)(found, Mode::InOrder))?;
                }
                0 => self.finish(footprint, (self.work)(found, Mode::Speculative))?,
                threads => {
                    self.wait_until_running(QUEUED_PER_THREAD * threads - 1)?;
                    let (reply, receiver) = mpsc::channel();
                    _ = self.to_threads.send((found, reply));
                    self.running.push_back((footprint, receiver));
                }
            }
        }
        self.drain()
    }

    /// Finishes and reports every file so far.
    fn drain(&mut self) -> ControlFlow<()> {
        self.wait_until_running(0)?;
        self.report_finished()
    }

    /// Finishes the oldest files, until at most `count` are left with the threads.
    fn wait_until_running(&mut self, count: usize) -> ControlFlow<()> {
        while self.running.len() > count
            && let Some((footprint, receiver)) = self.running.pop_front()
        {
            // No reply means that the thread panicked, which `join_all` passes on.
            let Ok(file) = receiver.recv() else { return ControlFlow::Break(()) };
            self.finish(footprint, file)?;
        }
        ControlFlow::Continue(())
    }

    fn finish(&mut self, footprint: Footprint, mut file: Finished<T>) -> ControlFlow<()> {
        let is_disk_full =
            |file: &Finished<T>| file.result.as_ref().is_err_and(|e| e.is::<DiskFull>());
        if file.result.is_err() && file.task.mode == Mode::Speculative {
            // The waiting files may hold the very disk space or descriptors that this one lacked.
            self.report_finished()?;
            if is_disk_full(&file) {
                self.discard_later_outputs();
            }
            file = (self.work)(file.found, Mode::InOrder);
        }
        let waits_for_sync = file.task.replacement.is_some();
        self.finished.push((footprint, file));
        let bytes: u64 = self.finished.iter().map(|(footprint, _)| footprint.len).sum();
        // Each waiting file holds two descriptors. Together they get half of the free ones.
        let most_files = FILES_PER_SYNC.min(free_descriptors() / 4);
        if waits_for_sync && bytes < BYTES_PER_SYNC && self.finished.len() < most_files {
            return ControlFlow::Continue(());
        }
        self.report_finished()
    }

    /// Frees the space of the `--rm` outputs that the threads have written. Each is written again later.
    fn discard_later_outputs(&mut self) {
        for (_, receiver) in &mut self.running {
            let Ok(mut file) = receiver.recv() else { continue };
            if file.task.replacement.take().is_some() {
                file.result = Err(DiskFull(String::new()).into());
            }
            let reply;
            (reply, *receiver) = mpsc::channel();
            _ = reply.send(file);
        }
    }

    /// Completes the `--rm` of each finished file, and then shows its output and messages.
    fn report_finished(&mut self) -> ControlFlow<()> {
        let (files, replacements): (Vec<_>, _) = (self.finished.iter_mut())
            .filter_map(|(_, file)| file.task.replacement.take().map(|one| (file, one)))
            .unzip();
        for (file, result) in files.into_iter().zip(Replacement::complete_all(replacements)) {
            file.and(result);
        }
        for (_, mut file) in self.finished.drain(..) {
            if !file.task.buffered_output.is_empty() {
                let bytes = &file.task.buffered_output;
                let print = |mut output: Output| output.print(|out| out.write_all(bytes));
                file.and(Output::standard().and_then(print));
            }
            file.task.remarks.show();
            (self.report)(Some(&file.found), file.result)?;
        }
        ControlFlow::Continue(())
    }
}
