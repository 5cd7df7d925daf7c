//! Decompressing a Python file object a piece at a time.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use codecs::SeekableReader;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::buffer::Buffer;
use crate::coder::{Coder, Family};
use crate::failure::{Failure, Fault, Outcome, misuse, warn};
use crate::file::File;
use crate::output::{Output, copied};
use crate::signals::Watched;

enum Access {
    InOrder(codecs::Reader<File>),
    ByBlocks(SeekableReader<File>),
}

struct Decoder {
    access: Access,
    position: u64,
    /// For `ByBlocks`. The library would limit all that it delivers, but a file that is read twice
    /// has not grown: this limits the position.
    limit: u64,
}

impl Decoder {
    /// The bytes ahead, or `None` if the file has no more yet.
    fn fill(&mut self) -> Outcome<Option<&[u8]>> {
        let allowed = self.limit.saturating_sub(self.position);
        let filled = match &mut self.access {
            Access::InOrder(reader) => reader.fill_buf(),
            Access::ByBlocks(reader) => reader.fill_buf(),
        };
        match filled {
            Ok([_, ..]) if allowed == 0 => Err(Failure::over_limit(self.limit)),
            Ok(bytes) => Ok(Some(&bytes[..allowed.min(bytes.len() as u64) as usize])),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn consume(&mut self, count: usize) {
        self.position += count as u64;
        match &mut self.access {
            Access::InOrder(reader) => reader.consume(count),
            Access::ByBlocks(reader) => reader.consume(count),
        }
    }

    fn read(&mut self, out: &mut [u8]) -> Outcome<usize> {
        let count = match &mut self.access {
            // Told how much is wanted, the library decodes in larger pieces.
            Access::InOrder(reader) => reader.read(out)?,
            Access::ByBlocks(_) => {
                let count = self.fill()?.unwrap_or_default().read(out)?;
                self.consume(count);
                return Ok(count);
            }
        };
        self.position += count as u64;
        Ok(count)
    }

    fn copy(&mut self, most: u64, output: &mut dyn Write) -> Outcome<()> {
        let (mut output, end) = (Watched::new(output), self.position.saturating_add(most));
        while let left @ 1.. = end - self.position
            && let Some(bytes @ [_, ..]) = self.fill()?
        {
            let count = left.min(bytes.len() as u64) as usize;
            output.write_all(&bytes[..count])?;
            self.consume(count);
        }
        Ok(())
    }

    fn seek(&mut self, offset: u64) -> Outcome<()> {
        let Access::ByBlocks(reader) = &mut self.access else {
            return self.copy(offset.saturating_sub(self.position), &mut io::sink());
        };
        self.position = reader.seek(SeekFrom::Start(offset))?;
        // Damage is for a read to report, unless it hides the end that was asked for.
        let is_beyond = match reader.fill_buf().map_err(Failure::from) {
            Ok(bytes) => bytes.is_empty(),
            Err(Failure::Data(_)) if offset < u64::MAX => false,
            Err(failure) => return Err(failure),
        };
        if is_beyond {
            self.position = reader.seek(SeekFrom::End(0))?;
        }
        Ok(())
    }

    fn in_order(&self) -> Option<&codecs::Reader<File>> {
        if let Access::InOrder(reader) = &self.access { Some(reader) } else { None }
    }
}

/// The plain bytes of a file. Its `read` may give `None` for a pause.
#[pyclass(module = "kitcodecs._native")]
pub struct Reader {
    decoder: Decoder,
    name: Option<String>,
    /// How many warnings have been shown, or are not to be.
    #[pyo3(get, set)]
    shown: usize,
    /// What ended reading in order.
    fault: Option<Fault>,
}

#[pymethods]
impl Reader {
    /// With `by_blocks`, a `.kit` file can `seek`. With `first_only`, whatever follows the first end
    /// mark is left `unused`.
    #[new]
    #[pyo3(signature = (coder, file, name=None, *, by_blocks=false, first_only=false))]
    fn new(
        coder: &Coder,
        file: Py<PyAny>,
        name: Option<Bound<PyString>>,
        by_blocks: bool,
        first_only: bool,
    ) -> PyResult<Self> {
        let (access, limit) = match &coder.family {
            Family::Kit(_) | Family::Huffman(_) if coder.size.is_some() => {
                return Err(misuse("when reading in pieces, size goes with the LZW formats only"));
            }
            Family::Kit(kit) if by_blocks => {
                let unlimited = kit.clone().options(coder.options.max_output(u64::MAX));
                (Access::ByBlocks(unlimited.seekable_reader(File(file))), coder.max_output)
            }
            _ => {
                let reader = coder.reader(File(file));
                let reader = if first_only { reader.first_stream_only() } else { reader };
                (Access::InOrder(reader), u64::MAX)
            }
        };
        Ok(Self {
            decoder: Decoder { access, position: 0, limit },
            name: name.map(|name| name.to_string_lossy().into_owned()),
            shown: if coder.is_quiet { usize::MAX } else { 0 },
            fault: None,
        })
    }

    #[getter]
    fn position(&self) -> u64 {
        self.decoder.position
    }

    /// Returns `most` bytes, or fewer if the data ends or the file has no more yet.
    fn read<'py>(&mut self, py: Python<'py>, most: u64) -> Outcome<Bound<'py, PyBytes>> {
        let mut output = Output::expecting(0);
        self.run(py, |decoder| decoder.copy(most, &mut output))?;
        Ok(output.finish(py)?)
    }

    /// Decodes once, so that it never waits for the file with bytes in hand.
    fn readinto(&mut self, py: Python, mut out: Buffer) -> Outcome<usize> {
        let out = out.bytes_mut(&[])?;
        self.run(py, |decoder| decoder.read(out))
    }

    /// Goes to `offset`, or to the end if that comes sooner. Only `by_blocks` can go back.
    fn seek(&mut self, py: Python, offset: u64) -> Outcome<()> {
        self.run(py, |decoder| decoder.seek(offset))
    }

    /// Whether the data has ended, or `None` if that depends on what the file has yet to give.
    fn has_ended(&mut self, py: Python) -> Outcome<Option<bool>> {
        self.run(py, |decoder| Ok(decoder.fill()?.map(<[u8]>::is_empty)))
    }

    /// What was read from the file and not decoded.
    fn unused<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        copied(py, self.decoder.in_order().map_or(&[], codecs::Reader::unused))
    }
}

impl Reader {
    fn run<T: Send>(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut Decoder) -> Outcome<T> + Send,
    ) -> Outcome<T> {
        if let Some(fault) = &self.fault {
            return Err(Failure::Data(fault.clone()));
        }
        let name = self.name.as_deref();
        let outcome = py.detach(|| work(&mut self.decoder)).map_err(|it| it.in_file(name));
        if let (Err(Failure::Data(fault)), Some(_)) = (&outcome, self.decoder.in_order()) {
            self.fault = Some(fault.clone());
        }
        let warnings = self.decoder.in_order().map_or(&[][..], codecs::Reader::warnings);
        while let Some(warning) = warnings.get(self.shown) {
            self.shown += 1;
            warn(py, name, warning)?;
        }
        outcome
    }
}
