//! Decompressing a Python file object a piece at a time.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::path::Path;

use codecs::{Error, SeekableReader, Warning};
use front::{AnyCodec, Coder, FrontEnd, Named, Notice, ProblemKind, Sample};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::arguments::{Arguments, FormatName};
use crate::buffer::Buffer;
use crate::errors::{Failure, Result, unwrapped, warn};
use crate::file::File;
use crate::output::{Output, copied};
use crate::signals::Interruptible;

enum Access {
    Sequential(Box<codecs::Reader<File>>),
    /// A `.kit` file that can seek.
    Random(Box<SeekableReader<File>>),
}

/// The part of a [`Reader`] that runs without the GIL.
struct Decoder {
    access: Access,
    position: u64,
    /// `max_output`, for random access. The library's own limit counts every byte delivered, so
    /// reading a file twice would exceed it. This limits the position instead.
    position_limit: u64,
}

impl Decoder {
    /// The next plain bytes, or `None` if a non-blocking file has no more input yet.
    fn fill(&mut self) -> io::Result<Option<&[u8]>> {
        let allowed = self.position_limit.saturating_sub(self.position);
        let filled = match &mut self.access {
            Access::Sequential(reader) => reader.fill_buf(),
            Access::Random(reader) => reader.fill_buf(),
        };
        match filled {
            Ok(bytes) => {
                if !bytes.is_empty() {
                    Error::check_limit(self.position + 1, self.position_limit)?;
                }
                Ok(Some(&bytes[..allowed.min(bytes.len() as u64) as usize]))
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn consume(&mut self, count: usize) {
        self.position += count as u64;
        match &mut self.access {
            Access::Sequential(reader) => reader.consume(count),
            Access::Random(reader) => reader.consume(count),
        }
    }

    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        // Unlike `fill_buf`, `read` says how much is wanted, so larger pieces are decoded at once.
        if let Access::Sequential(reader) = &mut self.access {
            return reader.read(out).inspect(|&count| self.position += count as u64);
        }
        let count = self.fill()?.unwrap_or_default().read(out)?;
        self.consume(count);
        Ok(count)
    }

    fn copy(&mut self, most: u64, output: &mut dyn Write) -> io::Result<()> {
        let (mut output, end) = (Interruptible::new(output), self.position.saturating_add(most));
        while let left @ 1.. = end - self.position
            && let Some(bytes @ [_, ..]) = self.fill()?
        {
            let count = left.min(bytes.len() as u64) as usize;
            output.write_all(&bytes[..count])?;
            self.consume(count);
        }
        Ok(())
    }

    /// `u64::MAX` stands for the end of the data.
    fn seek(&mut self, offset: u64) -> io::Result<()> {
        let Access::Random(reader) = &mut self.access else {
            return self.copy(offset.saturating_sub(self.position), &mut io::sink());
        };
        self.position = reader.seek(SeekFrom::Start(offset))?;
        let is_damage = |error: &io::Error| error.get_ref().is_some_and(|it| it.is::<Error>());
        let is_past_end = match reader.fill_buf() {
            Ok(bytes) => bytes.is_empty(),
            // The next read will report the damage. But if the end is wanted, it cannot be found.
            Err(error) if is_damage(&error) && offset < u64::MAX => false,
            Err(error) => return Err(error),
        };
        if is_past_end {
            self.position = reader.seek(SeekFrom::End(0))?;
        }
        Ok(())
    }

    fn sequential(&self) -> Option<&codecs::Reader<File>> {
        if let Access::Sequential(reader) = &self.access { Some(reader) } else { None }
    }

    fn warnings(&self) -> &[Warning] {
        self.sequential().map_or(&[], codecs::Reader::warnings)
    }
}

/// Reads the plain bytes of a file. The file's `read` may return `None` if it has no data yet.
#[pyclass(module = "kitcodecs._native")]
pub struct Reader {
    decoder: Decoder,
    coder: Coder,
    /// The file's first bytes and its name, to explain errors with.
    head: Vec<u8>,
    name: Option<String>,
    /// How many of the decoder's warnings have been issued. With `quiet`, all count as issued.
    #[pyo3(get, set)]
    warnings_shown: usize,
    /// The error that ended sequential reading. Every later call raises it again.
    error: Option<(ProblemKind, String)>,
}

#[pymethods]
impl Reader {
    /// `head` is a copy of the first bytes that `file` will give. With `first_only`, whatever
    /// follows the first end mark is left for `unused`.
    #[new]
    #[pyo3(signature = (file, head, format, options, name=None, *, can_seek=false, first_only=false))]
    fn new(
        file: Bound<PyAny>,
        head: Vec<u8>,
        format: FormatName,
        options: Arguments,
        name: Option<Bound<PyString>>,
        can_seek: bool,
        first_only: bool,
    ) -> Result<Self> {
        let name = name.map(|name| name.to_string_lossy().into_owned());
        let (request, sample) = (options.into_request(format)?, sample(&head, name.as_deref()));
        let coder = request.decoder(file.py(), sample).map_err(|it| it.in_file(name.as_deref()))?;
        let file = File(file.unbind());
        let (access, position_limit) = match &coder.engine {
            AnyCodec::Kit(kit) if can_seek && request.size.is_none() => {
                let unlimited = kit.clone().options(coder.settings.options.max_output(u64::MAX));
                (Access::Random(Box::new(unlimited.seekable_reader(file))), request.max_output)
            }
            _ if first_only => {
                (Access::Sequential(Box::new(coder.reader(file).first_stream_only())), u64::MAX)
            }
            _ => (Access::Sequential(Box::new(coder.reader(file))), u64::MAX),
        };
        let decoder = Decoder { access, position: 0, position_limit };
        let warnings_shown = if request.is_quiet { usize::MAX } else { 0 };
        Ok(Self { decoder, coder, head, name, warnings_shown, error: None })
    }

    #[getter]
    fn format(&self) -> &'static str {
        self.coder.format.name()
    }

    #[getter]
    fn position(&self) -> u64 {
        self.decoder.position
    }

    #[getter]
    fn can_seek_back(&self) -> bool {
        self.decoder.sequential().is_none()
    }

    /// Returns `most` bytes, or fewer if the data ends or the file has no more yet.
    fn read<'py>(&mut self, py: Python<'py>, most: u64) -> Result<Bound<'py, PyBytes>> {
        let mut output = Output::new(0);
        self.run(py, |decoder| decoder.copy(most, &mut output))?;
        Ok(output.finish(py)?)
    }

    /// Returns as soon as it has some bytes, without waiting for enough input to fill `out`.
    fn readinto(&mut self, py: Python, mut out: Buffer) -> Result<usize> {
        let out = out.bytes_mut(&[])?;
        self.run(py, |decoder| decoder.read(out))
    }

    /// Goes to `offset`, or to the end if that comes first. See `can_seek_back`.
    fn seek(&mut self, py: Python, offset: u64) -> Result<()> {
        self.run(py, |decoder| decoder.seek(offset))
    }

    /// Whether the data has ended, or `None` if more input is needed to tell.
    fn has_ended(&mut self, py: Python) -> Result<Option<bool>> {
        self.run(py, |decoder| Ok(decoder.fill()?.map(<[u8]>::is_empty)))
    }

    /// The bytes that were read from the file but not decoded.
    fn unused<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        copied(py, self.decoder.sequential().map_or(&[], codecs::Reader::unused))
    }
}

impl Reader {
    /// Runs `work` without the GIL, and then issues any new warnings.
    fn run<T: Send>(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut Decoder) -> io::Result<T> + Send,
    ) -> Result<T> {
        if let Some((kind, message)) = &self.error {
            return Err(Failure::Kit(*kind, message.clone()));
        }
        let name = self.name.as_deref();
        let result = py.detach(|| work(&mut self.decoder)).map_err(|error| {
            let problem = self.coder.explain(unwrapped(error), sample(&self.head, name));
            Failure::from(problem.suggest_salvage(self.coder.format, FrontEnd::Python))
                .in_file(name)
        });
        if let (Err(Failure::Kit(kind, message)), false) = (&result, self.can_seek_back()) {
            self.error = Some((*kind, message.clone()));
        }
        while let Some(warning) = self.decoder.warnings().get(self.warnings_shown) {
            self.warnings_shown += 1;
            warn(py, name, Notice::of(warning, FrontEnd::Python))?;
        }
        result
    }
}

fn sample<'a>(head: &'a [u8], name: Option<&'a str>) -> Sample<'a> {
    Sample::new(head, name.map(Path::new))
}
