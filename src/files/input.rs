//! A file or standard input, opened for reading.

use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use front::Sample;

use super::progress::Progress;
use super::{Blocking, is_standard, platform};
use crate::message::{cause, shown};

const HEAD: u64 = Sample::LEN as u64;

#[derive(Debug)]
pub struct CannotOpen {
    pub name: String,
    pub cause: io::Error,
}

impl fmt::Display for CannotOpen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: cannot open: {}", self.name, cause(&self.cause))
    }
}

impl std::error::Error for CannotOpen {}

/// The system refused to remove a source. The file is still there, unchanged.
#[derive(Debug)]
pub struct CannotRemove {
    name: String,
    cause: io::Error,
}

impl fmt::Display for CannotRemove {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: cannot remove: {}", self.name, cause(&self.cause))
    }
}

impl std::error::Error for CannotRemove {}

pub struct Input {
    name: String,
    path: Option<PathBuf>,
    pub(super) file: File,
    /// `None` for anything but a regular file.
    pub(super) metadata: Option<Metadata>,
    head: Vec<u8>,
    /// How much of `head` has been returned by `read`.
    head_read: usize,
    /// Whether EOF came while `head` was read. A terminal gives EOF once, and then waits for more.
    ended_in_head: bool,
    /// The total that `read` has returned.
    bytes_read: u64,
    progress: Progress,
    /// Kept for callers that get one `io::Error` and cannot tell whether a read or a write failed.
    read_error: Option<String>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self, CannotOpen> {
        if is_standard(path) {
            return Self::new("standard input".into(), None, platform::duplicate(&io::stdin()));
        }
        Self::open_file(path)
    }

    /// Text from the command line, read as if it were a file. It has its head already.
    pub fn of_text(name: &str, text: &[u8]) -> Result<Self, CannotOpen> {
        let empty = File::open(if cfg!(windows) { "NUL" } else { "/dev/null" });
        Ok(Self { head: text.to_vec(), ..Self::new(name.into(), None, empty)? })
    }

    pub fn open_file(path: &Path) -> Result<Self, CannotOpen> {
        // Windows says only that access to a folder is denied.
        let file = File::open(path)
            .map_err(|error| if path.is_dir() { ErrorKind::IsADirectory.into() } else { error });
        Self::new(shown(path), Some(path.to_owned()), file)
    }

    fn new(
        name: String,
        path: Option<PathBuf>,
        file: io::Result<File>,
    ) -> Result<Self, CannotOpen> {
        let opened = file.and_then(|file| Ok((platform::metadata_if_regular(&file)?, file)));
        let (metadata, file) = opened.map_err(|cause| CannotOpen { name: name.clone(), cause })?;
        let progress = Progress::new(&name, metadata.as_ref().map(Metadata::len));
        Ok(Self {
            name,
            path,
            file,
            metadata,
            head: Vec::new(),
            head_read: 0,
            ended_in_head: false,
            bytes_read: 0,
            read_error: None,
            progress,
        })
    }

    /// Peeks at the first bytes, for [`Input::head`]. `read` still returns them.
    pub fn with_head(mut self) -> Result<Self> {
        self.head.reserve(HEAD as usize);
        let count = Blocking(&self.file)
            .take(HEAD)
            .read_to_end(&mut self.head)
            .map_err(|e| self.failure(&e))?;
        self.ended_in_head = (count as u64) < HEAD;
        Ok(self)
    }

    /// Makes [`Input::restart`] work, by copying to a temporary file if need be.
    pub fn seekable(mut self) -> Result<Self> {
        if !matches!(platform::metadata_if_regular(&self.file), Ok(Some(_)))
            || !self.file.stream_position().is_ok_and(|at| at == 0)
        {
            let mut spool = || {
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut self, &mut copy)?;
                copy.rewind().map(|()| copy)
            };
            self.file = spool().map_err(|error| self.failure(&error))?;
            self.ended_in_head = false;
        }
        Ok(self)
    }

    pub fn restart(&mut self) -> Result<()> {
        self.rewind().map_err(|error| self.failure(&error))
    }

    pub fn failure(&self, error: &io::Error) -> anyhow::Error {
        anyhow!("{}: cannot read: {}", self.name, cause(error))
    }

    /// Fails if any read has.
    pub fn check_reads(&self) -> Result<()> {
        self.read_error.as_ref().map_or(Ok(()), |why| bail!("{}: cannot read: {why}", self.name))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The head and the path, by which the format is recognised.
    pub fn sample(&self) -> Sample<'_> {
        Sample::new(&self.head, self.path())
    }

    /// Lets `read` use the name and the sample while it reads.
    pub fn read_with_sample<T>(&mut self, read: impl FnOnce(&str, Sample, &mut Self) -> T) -> T {
        let (name, head, path) = (self.name.clone(), self.head.clone(), self.path.clone());
        read(&name, Sample::new(&head, path.as_deref()), self)
    }

    /// The length that a regular file had when it was opened.
    pub fn len(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    pub fn is_regular(&self) -> bool {
        self.metadata.is_some()
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn hide_progress(&mut self) {
        self.progress.hide();
    }

    /// Removes the file, unless it is no longer the one that was read.
    pub fn remove(self) -> Result<()> {
        let (Some(path), true) = (self.path.clone(), self.is_regular()) else { return Ok(()) };
        let name = self.name.clone();
        self.close_if_unchanged(&path)?;
        Ok(platform::remove_file(&path).map_err(|cause| CannotRemove { name, cause })?)
    }

    /// Fails unless `path` still names the file that was read, unchanged.
    pub(super) fn close_if_unchanged(self, path: &Path) -> Result<()> {
        if !self.is_still_at(path) {
            bail!("{}: it changed while it was being read, so it is kept", self.name);
        }
        Ok(())
    }

    /// Whether `path` names this file, with the length and time that it had when it was opened.
    pub(super) fn is_still_at(&self, path: &Path) -> bool {
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        let is_unchanged = fs::metadata(path)
            .is_ok_and(|now| Some(state(&now)) == self.metadata.as_ref().map(state));
        is_unchanged && platform::is_same_file(&self.file, path)
    }

    /// Another handle to an input that has not been read yet. The two share one position.
    pub(super) fn duplicate(&self) -> Result<Self, CannotOpen> {
        Self::new(self.name.clone(), self.path.clone(), self.file.try_clone())
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.head_read < self.head.len() || self.ended_in_head {
            let count = (&self.head[self.head_read..]).read(buffer)?;
            self.head_read += count;
            count
        } else {
            Blocking(&self.file)
                .read(buffer)
                .inspect_err(|error| self.read_error = Some(cause(error)))?
        };
        self.bytes_read += count as u64;
        self.progress.advance(count as u64);
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let unread = self.head.len() - self.head_read;
        self.file.seek_relative(-(unread as i64))?;
        (self.head_read, self.ended_in_head) = (self.head.len(), false);
        self.progress.start_second_pass();
        self.file.seek(to)
    }
}
