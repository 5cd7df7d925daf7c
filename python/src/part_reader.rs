//! Decoding parts of a `.kit` file into the caller's buffers, on several threads.
//!
//! The library's own threads hand their output to one writer. Here each thread reads the file and
//! fills the buffers itself, so the reading and the page faults are shared out too.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{panic, thread, vec};

use codecs::{Error, Kit, SeekableReader};
use front::{AnyCodec, Coder, Format, Sample};
use pyo3::prelude::*;

use crate::arguments::{Arguments, FormatName};
use crate::buffer::Buffer;
use crate::errors::{Failure, Result, unwrapped};
use crate::shared_file::SharedFile;
use crate::signals::Interruptible;

/// Jobs end at multiples of this plain offset. So do the writer's blocks, so none is decoded twice.
const JOB_LEN: u64 = 2 << 20;
/// The library's own limit.
const MOST_THREADS: usize = 64;

/// Plain offsets, each with the buffer that is to be filled from there.
type Job<'a> = Vec<(u64, &'a mut [u8])>;

#[pyclass(frozen, module = "kitcodecs._native")]
pub struct PartReader {
    file: SharedFile,
    kit: Kit,
    threads: usize,
    /// Readers that no thread is using. Each keeps its last block, which the next part may share.
    idle: Mutex<Vec<SeekableReader<SharedFile>>>,
    /// These three are for explaining errors.
    coder: Coder,
    head: Vec<u8>,
    path: PathBuf,
    /// The length of the plain data.
    #[pyo3(get)]
    size: u64,
}

#[pymethods]
impl PartReader {
    #[new]
    fn new(py: Python, path: PathBuf, options: Arguments) -> Result<Self> {
        let request = options.into_request(FormatName(None))?;
        let coder = request.settings.coder(Format::Kit)?;
        let AnyCodec::Kit(kit) = &coder.engine else { unreachable!("the format is kit") };
        // `max_output` limits the size of the data, and not how often it is read.
        let kit = kit.clone().options(coder.settings.options.max_output(u64::MAX));
        let (file, mut head) = (SharedFile::open(py, &path)?, Vec::new());
        file.clone().take(Sample::LEN as u64).read_to_end(&mut head).map_err(Error::Read)?;
        let (threads, idle) = (request.threads.get().min(MOST_THREADS), Mutex::default());
        let mut new = Self { file, kit, threads, idle, coder, head, path, size: 0 };
        let size = py.detach(|| new.with_reader(|reader| reader.seek(SeekFrom::End(0))));
        new.size = size.map_err(|error| new.explain(unwrapped(error)))?;
        Error::check_limit(new.size, request.max_output).map_err(|error| new.explain(error))?;
        Ok(new)
    }

    /// Fills each buffer from its plain offset. The buffers must not overlap in memory.
    fn read(&self, py: Python, mut parts: Vec<(u64, Buffer)>) -> Result<()> {
        let parts = parts.iter_mut().map(|(offset, out)| Ok((*offset, out.bytes_mut(&[])?)));
        let jobs = into_jobs(parts.collect::<PyResult<_>>()?);
        py.detach(|| self.run(jobs)).map_err(|error| self.explain(unwrapped(error)))
    }
}

impl PartReader {
    fn run(&self, jobs: Vec<Job>) -> io::Result<()> {
        let threads = self.threads.min(jobs.len());
        let queue = Mutex::new(jobs.into_iter());
        thread::scope(|scope| {
            let help = || self.with_reader(|reader| work(&queue, reader));
            // If a thread cannot be started, the others do its share.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
            let helpers = Vec::from_iter((1..threads).map_while(spawn));
            let own = self.with_reader(|reader| work(&queue, &mut Interruptible::new(reader)));
            let join = |helper: thread::ScopedJoinHandle<_>| {
                helper.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
            };
            own.and(helpers.into_iter().try_for_each(join))
        })
    }

    fn with_reader<T>(&self, use_it: impl FnOnce(&mut SeekableReader<SharedFile>) -> T) -> T {
        let idle = locked(&self.idle).pop();
        let mut reader = idle.unwrap_or_else(|| self.kit.seekable_reader(self.file.clone()));
        let result = use_it(&mut reader);
        locked(&self.idle).push(reader);
        result
    }

    fn explain(&self, error: Error) -> Failure {
        let problem = self.coder.explain(error, Sample::new(&self.head, Some(&self.path)));
        Failure::from(problem).in_file(Some(&self.path.to_string_lossy()))
    }
}

/// Does jobs until there are none left. An error cancels those that have not started.
fn work(queue: &Mutex<vec::IntoIter<Job>>, reader: &mut (impl Read + Seek)) -> io::Result<()> {
    let done =
        std::iter::from_fn(|| locked(queue).next()).flatten().try_for_each(|(offset, out)| {
            reader.seek(SeekFrom::Start(offset))?;
            reader.read_exact(out)
        });
    done.inspect_err(|_| *locked(queue) = vec::IntoIter::default())
}

/// Splits long parts and gathers short ones.
fn into_jobs(parts: Job) -> Vec<Job> {
    let (mut jobs, mut last_index) = (Vec::<Job>::new(), None);
    for (mut offset, mut rest) in parts {
        while !rest.is_empty() {
            let len = rest.len().min((JOB_LEN - offset % JOB_LEN) as usize);
            let (piece, index);
            ((piece, rest), index) = (rest.split_at_mut(len), Some(offset / JOB_LEN));
            match jobs.last_mut() {
                Some(job) if index == last_index => job.push((offset, piece)),
                _ => jobs.push(vec![(offset, piece)]),
            }
            (offset, last_index) = (offset + len as u64, index);
        }
    }
    jobs
}

/// No code that holds one of these locks can panic.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
