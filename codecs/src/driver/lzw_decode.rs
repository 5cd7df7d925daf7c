//! Feeding the LZW decoder, on one thread or several.
//!
//! For threads, the caller reads the codes, which needs no table, and cuts them into jobs at each
//! CLEAR and wherever a job is long enough. Each job has a window of its own. One that starts in the
//! middle of a table first expands the codes that built it, unless its window has that table
//! already: a full table, which never changes, is built once for each window and then only read.

use std::cell::Cell;

use super::pool::{self, Filled, JobSize};
use super::sink::Sink;
use super::source::Source;
use crate::base::error::{Error, Result};
use crate::engine::lzw::{CodeReader, Dialect, Halt, Place, Stop, Window};

/// The most made at a time on one thread, so that it is still in the cache when it is written.
pub const IN_CACHE: usize = 128 << 10;
/// A job is given the codes that would make this much, and may make twice as much ahead of its turn.
const JOB_OUTPUT: usize = if cfg!(any(test, fuzzing)) { 16 << 10 } else { 1 << 20 };
const MOST_CODES: usize = JOB_OUTPUT / 2;
/// Fewer codes are not worth handing to another thread.
const FEW_CODES: usize = JOB_OUTPUT / 128;

/// Shows `take` the codes in the bytes that `source` has at hand. This never waits for more.
pub fn read_codes(
    reader: &mut CodeReader,
    source: &mut dyn Source,
    take: impl FnMut(&[u16]) -> (usize, Option<Halt>),
) -> Result<Stop> {
    let mut input = source.peek(0)?;
    let len = input.len();
    let stop = reader.read(&mut input, take);
    let taken = len - input.len();
    source.consume(taken);
    Ok(stop)
}

/// Whether there may be more codes after `stop`.
pub fn goes_on(stop: Stop, source: &mut dyn Source) -> Result<bool> {
    match stop {
        Stop::NoRoom => Ok(true),
        Stop::NoInput => Ok(!source.at_end()?),
        Stop::EndCode => Ok(false),
        Stop::Undefined { offset, code } => Err(Error::UndefinedCode { offset, code }),
    }
}

/// Decodes the rest of a stream, whose present table `history` has built, and says how it ended.
pub fn decompress_on_threads(
    reader: &mut CodeReader,
    history: &[u16],
    threads: usize,
    source: &mut dyn Source,
    sink: &mut Sink,
) -> Result<Stop> {
    let mut cutter = Cutter { reader, history: history.to_vec(), table: 0, end: None };
    let codes_per_job = Cell::new(MOST_CODES / 2);
    pool::in_order(
        threads,
        JobSize::Small,
        |job| cutter.fill(job, codes_per_job.get(), source),
        |(): &mut (), job: &mut Option<Job>| job.iter_mut().for_each(Job::expand_ahead),
        |job| {
            let Some(job) = job else { return Ok(()) };
            let before = sink.written();
            job.write(sink)?;
            let string_len = (sink.written() - before) as usize / job.codes.len().max(1) + 1;
            codes_per_job.set((JOB_OUTPUT / string_len).clamp(FEW_CODES, MOST_CODES));
            Ok(())
        },
    )?;
    cutter.end.unwrap_or(Ok(Stop::NoInput))
}

struct Cutter<'a> {
    reader: &'a mut CodeReader,
    /// The codes that have built the present table, and which table of the stream it is.
    history: Vec<u16>,
    table: u64,
    end: Option<Result<Stop>>,
}

impl Cutter<'_> {
    fn fill(
        &mut self,
        job: &mut Option<Job>,
        most_codes: usize,
        source: &mut dyn Source,
    ) -> Result<Filled> {
        if self.end.is_some() {
            return Ok(Filled::Not);
        }
        let dialect = *self.reader.dialect();
        let job = job.get_or_insert_with(|| Job::new(dialect, self.reader.place()));
        job.begin(dialect, self.table, &self.history, self.reader.place());
        // A table that is still growing would have to be built again for the next job.
        let until_full = dialect.codes_to_fill() - self.history.len();
        let most_codes = most_codes + until_full.min(MOST_CODES);
        let ends_table = |codes: &[u16]| codes.last().is_some_and(|&code| dialect.is_clear(code));
        let mut stop = Stop::NoInput;
        while stop != Stop::NoRoom && self.end.is_none() {
            stop = read_codes(self.reader, source, |codes| {
                job.codes.extend_from_slice(codes);
                let is_done = job.codes.len() >= most_codes || ends_table(codes);
                (codes.len(), is_done.then_some(Halt::NoRoom))
            })?;
            match goes_on(stop, source) {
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
        Ok(if job.codes.len() < FEW_CODES { Filled::ForCollecting } else { Filled::ForWork })
    }
}

struct Job {
    window: Window,
    /// The table that the window has some or all of.
    table: Option<u64>,
    /// The codes of that table which came before this job, and which the window has not seen.
    missed: Vec<u16>,
    codes: Vec<u16>,
    start: Place,
    /// How many of `codes` are expanded, and why the next is not.
    progress: Option<(usize, Option<Halt>)>,
}

impl Job {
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

    fn expand_ahead(&mut self) {
        let mut missed = &self.missed[..];
        while !missed.is_empty() {
            self.window.renew(IN_CACHE);
            match self.window.expand(missed) {
                // The job that holds this code fails first, so this one is never written.
                (_, Some(Halt::Undefined(_))) => return,
                (used, _) => missed = &missed[used..],
            }
        }
        self.window.renew(2 * JOB_OUTPUT);
        self.progress = Some(self.window.expand(&self.codes));
    }

    /// Writes what was expanded ahead, and then expands and writes whatever is left.
    fn write(&mut self, sink: &mut Sink) -> Result<()> {
        if self.progress.is_none() {
            self.expand_ahead();
        }
        let (mut used, mut halt) = self.progress.unwrap_or_default();
        loop {
            sink.write(self.window.fresh())?;
            match halt {
                None => return Ok(()),
                Some(Halt::NoRoom) => self.window.renew(IN_CACHE),
                Some(Halt::Undefined(code)) => {
                    let offset = self.start.after(used).offset();
                    return Err(Error::UndefinedCode { offset, code });
                }
            }
            let more;
            (more, halt) = self.window.expand(&self.codes[used..]);
            used += more;
        }
    }
}
