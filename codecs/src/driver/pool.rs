//! Runs jobs on several threads, and collects their results in order.
//!
//! The calling thread does all the reading and writing, and takes a job itself whenever it would
//! otherwise wait. So `threads` cores are kept busy by `threads - 1` helpers, and neither the
//! reader nor the writer has to be `Send`.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ScopedJoinHandle};

use super::source::Source;
use crate::base::error::Result;
use crate::engine::lzw::SEGMENT;

/// The one rule for when threads pay: every call starts on the calling thread alone, and starts
/// helpers once it knows of enough plain bytes. It never asks for a file's length, so a file and a
/// pipe behave alike.
///
/// Threads and their buffers take a few milliseconds to set up, so faster work needs more bytes.
#[derive(Clone, Copy)]
pub enum Workload {
    /// Writing `.kit` when LZW may be chosen.
    KitLzwEncode,
    KitHuffmanEncode,
    ZEncode,
    /// Reading `.kit` or `.Z`.
    Decode,
}

impl Workload {
    /// The number of plain bytes from which threads are used.
    pub const fn threshold(self) -> u64 {
        match self {
            // Unit tests and fuzzers must reach the threaded code with small inputs.
            Self::ZEncode if cfg!(any(test, fuzzing)) => SEGMENT as u64 / 2,
            _ if cfg!(any(test, fuzzing)) => 1 << 10,
            // Starting at 2 MiB made files of 4 to 10 MB take a tenth to a third longer.
            Self::ZEncode => 5 * SEGMENT as u64 / 2,
            Self::KitLzwEncode => 5 << 18,
            Self::KitHuffmanEncode | Self::Decode => 12 << 20,
        }
    }

    pub fn is_worth_threads(self, plain_bytes: u64) -> bool {
        plain_bytes >= self.threshold()
    }

    /// The same test for an encoder that has taken `done` bytes, counting the input that `source`
    /// already holds. When the threshold is near, this reads ahead to see if the input reaches it.
    pub fn starts_threads(self, done: u64, source: &mut dyn Source) -> Result<bool> {
        const MAX_READ_AHEAD: u64 = 2 << 20;
        let missing = self.threshold().saturating_sub(done);
        let ahead = source.peek(if missing <= MAX_READ_AHEAD { missing as usize } else { 0 })?;
        Ok(self.is_worth_threads(done + ahead.len() as u64))
    }
}

/// What `fill` did with a job.
pub enum Filled {
    /// The job is ready for `work`.
    NeedsWork,
    /// The job skips `work`, and goes to `collect` in its turn.
    SkipsWork,
    /// The input has ended, so the job was left empty.
    EndOfInput,
}

impl Filled {
    pub fn needs_work_if(filled: bool) -> Self {
        if filled { Self::NeedsWork } else { Self::EndOfInput }
    }
}

/// How much memory a job holds. With small jobs, one more is kept in flight, so that the calling thread
/// has work while an earlier job waits to be collected.
#[derive(Clone, Copy)]
pub enum JobSize {
    Small,
    Large,
}

/// Calls `fill` on jobs until the input ends, `work` on each job on some thread, and `collect` on
/// each in the order of filling. Jobs are reused. Each thread has its own `Tools`, for scratch space.
///
/// When `fill` fails, the earlier jobs are still collected, so the outcome never depends on timing.
/// Every helper thread has exited by the time this returns.
pub fn in_order<Job: Default + Send, Tools: Default>(
    threads: usize,
    size: JobSize,
    mut fill: impl FnMut(&mut Job) -> Result<Filled>,
    work: impl Fn(&mut Tools, &mut Job) + Sync,
    mut collect: impl FnMut(&mut Job) -> Result<()>,
) -> Result<()> {
    // One job for each thread, and a spare for each helper, to take while the calling thread is busy.
    let max_in_flight = match size {
        JobSize::Large => 2 * threads - 1,
        JobSize::Small => 2 * threads,
    };
    let queue = Queue::new();
    thread::scope(|scope| {
        let mut helpers = Helpers { queue: &queue, handles: Vec::new() };
        let mut tools = Tools::default();
        let mut idle_jobs = Vec::new();
        let (mut filled, mut posted, mut collected) = (0, 0, 0);
        let mut input_ended = None;
        loop {
            let mut state = queue.lock();
            if let Some(outcome) = state.done.remove(&collected) {
                drop(state);
                let mut job = outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
                collect(&mut job)?;
                idle_jobs.push(job);
                collected += 1;
            } else if input_ended.is_none() && filled - collected < max_in_flight {
                drop(state);
                let mut job = idle_jobs.pop().unwrap_or_default();
                match fill(&mut job) {
                    Ok(Filled::NeedsWork) => {
                        queue.post(filled, job);
                        // The first job needs no helper. If a thread cannot start, the others do its work.
                        if (1..threads).contains(&posted) {
                            let helper =
                                thread::Builder::new().spawn_scoped(scope, || queue.help(&work));
                            helpers.handles.extend(helper);
                        }
                        posted += 1;
                    }
                    Ok(Filled::SkipsWork) => _ = queue.lock().done.insert(filled, Ok(job)),
                    ended => input_ended = Some(ended.map(drop)),
                }
                filled += usize::from(input_ended.is_none());
            } else if let Some((number, job)) = state.waiting.pop_front() {
                drop(state);
                queue.run(number, job, |job| work(&mut tools, job));
            } else if filled > collected {
                drop(queue.finished.wait(state));
            } else {
                return input_ended.unwrap_or(Ok(()));
            }
        }
    })
}

/// The jobs that the threads share.
struct Queue<Job> {
    state: Mutex<State<Job>>,
    posted: Condvar,
    finished: Condvar,
}

struct State<Job> {
    waiting: VecDeque<(usize, Job)>,
    /// Finished jobs, by number. A panic is stored too, or the calling thread would wait for ever.
    done: BTreeMap<usize, thread::Result<Job>>,
    closed: bool,
}

impl<Job> Queue<Job> {
    fn new() -> Self {
        let state = State { waiting: VecDeque::new(), done: BTreeMap::new(), closed: false };
        Self { state: Mutex::new(state), posted: Condvar::new(), finished: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, State<Job>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, number: usize, job: Job) {
        self.lock().waiting.push_back((number, job));
        self.posted.notify_one();
    }

    fn run(&self, number: usize, mut job: Job, work: impl FnOnce(&mut Job)) {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&mut job))).map(|()| job);
        self.lock().done.insert(number, outcome);
        self.finished.notify_one();
    }

    fn help<Tools: Default>(&self, work: &impl Fn(&mut Tools, &mut Job)) {
        let mut tools = Tools::default();
        loop {
            let idle = |state: &mut State<Job>| state.waiting.is_empty() && !state.closed;
            let woken = self.posted.wait_while(self.lock(), idle);
            let next = woken.unwrap_or_else(PoisonError::into_inner).waiting.pop_front();
            let Some((number, job)) = next else { return };
            self.run(number, job, |job| work(&mut tools, job));
        }
    }
}

/// Stops and joins the helper threads when dropped. `thread::scope` alone waits only for their closures
/// to return, so they could still be exiting when the process does.
struct Helpers<'scope, Job> {
    queue: &'scope Queue<Job>,
    handles: Vec<ScopedJoinHandle<'scope, ()>>,
}

impl<Job> Drop for Helpers<'_, Job> {
    fn drop(&mut self) {
        let mut state = self.queue.lock();
        state.closed = true;
        state.waiting.clear();
        drop(state);
        self.queue.posted.notify_all();
        // A panic in a job has been caught and passed on already.
        self.handles.drain(..).for_each(|handle| _ = handle.join());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    fn squares(threads: usize, work: impl Fn(&mut u64) + Sync) -> (Vec<u64>, Result<()>) {
        let (mut next, mut seen) = (0, Vec::new());
        let fill = |job: &mut u64| {
            next += 1;
            *job = next;
            if next <= 100 { Ok(Filled::NeedsWork) } else { Err(Error::InputChanged) }
        };
        let collect = |job: &mut u64| {
            seen.push(*job);
            Ok(())
        };
        let outcome =
            in_order(threads, JobSize::Small, fill, |(): &mut (), job| work(job), collect);
        (seen, outcome)
    }

    #[test]
    fn jobs_before_a_failed_fill_are_collected_in_order() {
        for threads in [1, 2, 7] {
            let (seen, outcome) = squares(threads, |job| *job *= *job);
            assert_eq!(seen, (1..=100).map(|n| n * n).collect::<Vec<_>>());
            assert!(matches!(outcome, Err(Error::InputChanged)));
        }
    }

    #[test]
    #[cfg(not(target_family = "wasm"))]
    fn helpers_have_exited_when_the_call_returns() {
        use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

        static EXITED: AtomicUsize = AtomicUsize::new(0);
        /// A thread-local's destructor runs after the thread's closure has returned.
        struct SlowExit;
        impl Drop for SlowExit {
            fn drop(&mut self) {
                thread::sleep(std::time::Duration::from_millis(100));
                EXITED.fetch_add(1, SeqCst);
            }
        }
        thread_local!(static ON_EXIT: SlowExit = const { SlowExit });
        struct Tools;
        impl Default for Tools {
            fn default() -> Self {
                ON_EXIT.with(|_| Self)
            }
        }
        let mut numbers = 0..10;
        let fill = |(): &mut ()| Ok(Filled::needs_work_if(numbers.next().is_some()));
        in_order(3, JobSize::Small, fill, |_: &mut Tools, ()| {}, |()| Ok(())).unwrap();
        assert_eq!(EXITED.load(SeqCst), 2);
    }

    #[test]
    fn threads_start_at_the_threshold_from_a_slice_or_a_pipe() {
        use crate::driver::source::{ReadSource, SliceSource};
        let len = Workload::KitLzwEncode.threshold() as usize;
        for (input, expected) in [(vec![0; len - 1], false), (vec![0; len], true)] {
            let starts = |source: &mut dyn Source| Workload::KitLzwEncode.starts_threads(0, source);
            assert_eq!(starts(&mut SliceSource::new(&input)).unwrap(), expected);
            assert_eq!(starts(&mut ReadSource::new(&input[..])).unwrap(), expected);
        }
    }

    #[test]
    #[should_panic(expected = "job 50")]
    fn a_panic_in_a_job_reaches_the_caller() {
        let _ = squares(4, |job| assert!(*job != 50, "job 50"));
    }
}
