//! Connects the LZW decoder to a source and a sink, on one thread or several.
//!
//! With threads, the calling thread turns bits into codes, which needs no table. It cuts the codes into
//! jobs, at each CLEAR and wherever a job is long enough. Helper threads expand each job's codes into bytes.
//!
//! Every job has its own [`Window`], and so its own copy of the table. A job that starts in the middle
//! of a table first replays the codes that built that table. A finished job's window is reused for a
//! later job, and a full table never changes, so each window builds a full table only once.
//!
//! Sharing one frozen table between the threads was measured, and is no faster. Replaying takes only a
//! few percent of the time, and with sharing a job must wait until another has built the table.

use std::cell::Cell;

use super::pool::{self, Filled, JobSize};
use super::sink::Sink;
use super::source::Source;
use crate::base::error::Result;
use crate::engine::lzw::{CodeReader, Dialect, Halt, Place, Stop, Window};

/// The most bytes decoded at a time on one thread, so that they are still in the cache when written.
pub const CACHED_OUTPUT: usize = 128 << 10;
/// The output length that a job aims for. A helper thread decodes up to twice this. If the job's codes
/// give even more, the calling thread decodes the remainder.
const JOB_OUTPUT: usize = if cfg!(any(test, fuzzing)) { 16 << 10 } else { 1 << 20 };
const MAX_JOB_CODES: usize = JOB_OUTPUT / 2;
/// Fewer codes are not worth handing to another thread.
const MIN_JOB_CODES: usize = JOB_OUTPUT / 128;

/// Reads codes from the bytes that `source` has buffered, without waiting for more input. `take` gets
/// each batch of codes, and returns how many it used and any reason to stop. `on_consumed` gets the
/// input bytes that were used up.
pub fn read_codes(
    reader: &mut CodeReader,
    source: &mut dyn Source,
    on_consumed: &mut dyn FnMut(&[u8]),
    take: impl FnMut(&[u16]) -> (usize, Option<Halt>),
) -> Result<Stop> {
    let input = source.peek(0)?;
    let mut rest = input;
    let stop = reader.read(&mut rest, take);
    let count = input.len() - rest.len();
    on_consumed(&input[..count]);
    source.consume(count);
    Ok(stop)
}

/// Whether there may be more codes after `stop`.
pub fn has_more(stop: Stop, source: &mut dyn Source) -> Result<bool> {
    match stop {
        Stop::NoRoom => Ok(true),
        Stop::NoInput => Ok(!source.at_end()?),
        Stop::EndCode | Stop::Undefined { .. } => Ok(false),
    }
}

/// Decodes the rest of a stream, and returns why it stopped. `history` is the codes that built the
/// current table.
pub fn decompress_on_threads(
    reader: &mut CodeReader,
    history: &[u16],
    threads: usize,
    source: &mut dyn Source,
    on_consumed: &mut dyn FnMut(&[u8]),
    sink: &mut Sink,
) -> Result<Stop> {
    let mut filler = JobFiller { reader, history: history.to_vec(), table: 0, end: None };
    let (codes_per_job, bad_code) = (Cell::new(MAX_JOB_CODES / 2), Cell::new(None));
    // The closures fill a job, expand it on a helper thread, and write it out.
    pool::in_order(
        threads,
        JobSize::Small,
        |job| match bad_code.get() {
            None => filler.fill(job, codes_per_job.get(), source, on_consumed),
            Some(_) => Ok(Filled::EndOfInput),
        },
        |(): &mut (), job: &mut Option<ExpandJob>| job.iter_mut().for_each(ExpandJob::expand_ahead),
        |job| {
            let (Some(job), None) = (job, bad_code.get()) else { return Ok(()) };
            let before = sink.written();
            bad_code.set(job.write(sink)?);
            // Size later jobs by this job's mean string length.
            let string_len = (sink.written() - before) as usize / job.codes.len().max(1) + 1;
            codes_per_job.set((JOB_OUTPUT / string_len).clamp(MIN_JOB_CODES, MAX_JOB_CODES));
            Ok(())
        },
    )?;
    bad_code.get().map(Ok).or(filler.end).unwrap_or(Ok(Stop::NoInput))
}

/// Reads the codes and cuts them into jobs.
struct JobFiller<'a> {
    reader: &'a mut CodeReader,
    /// The codes that built the current table.
    history: Vec<u16>,
    /// The current table's number, which goes up at each CLEAR.
    table: u64,
    /// Why there are no more codes, once that is so.
    end: Option<Result<Stop>>,
}

impl JobFiller<'_> {
    fn fill(
        &mut self,
        job: &mut Option<ExpandJob>,
        max_codes: usize,
        source: &mut dyn Source,
        on_consumed: &mut dyn FnMut(&[u8]),
    ) -> Result<Filled> {
        if self.end.is_some() {
            return Ok(Filled::EndOfInput);
        }
        let dialect = *self.reader.dialect();
        let job = job.get_or_insert_with(|| ExpandJob::new(dialect, self.reader.place()));
        job.begin(dialect, self.table, &self.history, self.reader.place());
        // Add the codes that are needed to fill the table. If the job ended while the table was still
        // growing, the next job would have to replay all of its codes.
        let until_full = dialect.codes_to_fill() - self.history.len();
        let max_codes = max_codes + until_full.min(MAX_JOB_CODES);
        let ends_table = |codes: &[u16]| codes.last().is_some_and(|&code| dialect.is_clear(code));
        let mut stop = Stop::NoInput;
        while stop != Stop::NoRoom && self.end.is_none() {
            stop = read_codes(self.reader, source, on_consumed, |codes| {
                job.codes.extend_from_slice(codes);
                let is_done = job.codes.len() >= max_codes || ends_table(codes);
                (codes.len(), is_done.then_some(Halt::NoRoom))
            })?;
            match has_more(stop, source) {
                Ok(true) => {}
                ended => self.end = Some(ended.map(|_| stop)),
            }
        }
        if ends_table(&job.codes) {
            self.history.clear();
            self.table += 1;
        } else {
            self.history.extend_from_slice(&job.codes[..job.codes.len().min(until_full)]);
        }
        Ok(if job.codes.len() < MIN_JOB_CODES { Filled::SkipsWork } else { Filled::NeedsWork })
    }
}

/// One job: consecutive codes of one table, and the window that expands them.
struct ExpandJob {
    window: Window,
    /// The number of the table that the window holds, in whole or in part.
    table: Option<u64>,
    /// The codes of that table which came before this job, and which the window has not seen.
    missed: Vec<u16>,
    codes: Vec<u16>,
    /// Where `codes` start in the input, for reporting an undefined code.
    start: Place,
    /// How many of `codes` have been expanded, and why expansion stopped there.
    progress: Option<(usize, Option<Halt>)>,
}

impl ExpandJob {
    fn new(dialect: Dialect, start: Place) -> Self {
        let (missed, codes) = Default::default();
        Self { window: Window::new(dialect), table: None, missed, codes, start, progress: None }
    }

    fn begin(&mut self, dialect: Dialect, table: u64, history: &[u16], start: Place) {
        if self.table.replace(table) != Some(table) {
            self.window.restart(dialect);
        }
        history[self.window.history().len()..].clone_into(&mut self.missed);
        self.codes.clear();
        (self.start, self.progress) = (start, None);
    }

    /// The helper thread's work: replays the missed codes, discarding their output, and then expands
    /// the job's own.
    fn expand_ahead(&mut self) {
        let mut missed = &self.missed[..];
        while !missed.is_empty() {
            self.window.renew(CACHED_OUTPUT);
            match self.window.expand(missed) {
                // An earlier job holds this code and fails, so this job is never written.
                (_, Some(Halt::Undefined(_))) => return,
                (used, _) => missed = &missed[used..],
            }
        }
        self.window.renew(2 * JOB_OUTPUT);
        self.progress = Some(self.window.expand(&self.codes));
    }

    /// Writes what was expanded ahead, and then expands and writes whatever is left.
    /// Returns [`Stop::Undefined`] if it meets an undefined code.
    fn write(&mut self, sink: &mut Sink) -> Result<Option<Stop>> {
        if self.progress.is_none() {
            self.expand_ahead();
        }
        let (mut used, mut halt) = self.progress.unwrap_or_default();
        loop {
            sink.write(self.window.fresh())?;
            match halt {
                None => return Ok(None),
                Some(Halt::NoRoom) => self.window.renew(CACHED_OUTPUT),
                Some(Halt::Undefined(code)) => {
                    let offset = self.start.after(used).offset();
                    return Ok(Some(Stop::Undefined { offset, code }));
                }
            }
            let more;
            (more, halt) = self.window.expand(&self.codes[used..]);
            used += more;
        }
    }
}
