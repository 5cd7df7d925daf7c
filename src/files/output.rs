//! Output that appears whole or not at all: a temporary file, renamed when it is complete.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::console::Console;
use super::staged::Staged;
use super::{Blocking, Input, Replacement, folder_of, is_standard, platform};
use crate::message::{Exit, cause, shown};

/// What to do if a file with the output's name exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace,
}

/// If it is dropped without [`Output::commit`], an existing file of the same name is left untouched.
pub struct Output {
    name: String,
    target: Target,
}

enum Target {
    Nowhere,
    Standard(File),
    /// Standard output, when it is a Windows console.
    Console(Console<io::Stdout, File>),
    /// Standard output, kept in memory until earlier files have been written.
    Buffered {
        bytes: Vec<u8>,
        limit: usize,
    },
    /// A device, FIFO or open descriptor. It cannot be replaced, so it is written directly.
    Device(File),
    Staged(Box<Staged>),
}

impl From<Staged> for Target {
    fn from(staged: Staged) -> Self {
        Self::Staged(Box::new(staged))
    }
}

impl Output {
    pub fn nowhere() -> Self {
        Self { name: String::new(), target: Target::Nowhere }
    }

    pub fn standard() -> Result<Self> {
        let file = platform::duplicate(&io::stdout())
            .map_err(|e| anyhow!("standard output: {}", cause(&e)))?;
        let target = if cfg!(windows) && file.is_terminal() {
            Target::Console(Console::new(io::stdout(), file))
        } else {
            Target::Standard(file)
        };
        Ok(Self { name: "standard output".into(), target })
    }

    /// Whether `path` is `-`, or a link to standard output such as `/dev/stdout`. That may lead to a
    /// file that the shell opened with `>>`, which must not be replaced.
    pub fn is_standard_name(path: &Path) -> bool {
        let leads_there = |file| platform::is_same_file(&file, path);
        is_standard(path)
            || path.is_symlink() && platform::duplicate(&io::stdout()).is_ok_and(leads_there)
    }

    /// Whether `path` is a folder, or ends in a slash.
    pub fn is_folder_name(path: &Path) -> bool {
        let ends_in_slash = path.to_string_lossy().ends_with(std::path::is_separator);
        ends_in_slash || !is_standard(path) && !platform::is_special(path) && path.is_dir()
    }

    /// Standard output. Fails if it is the same file as `input`.
    pub fn standard_for(input: &Input) -> Result<Self> {
        Self::replacing(Path::new("-"), input)
    }

    /// The `OUT` of `kit huff` or `kit lzw`. If it replaces a file, it keeps that file's permissions.
    pub fn replacing(path: &Path, input: &Input) -> Result<Self> {
        Self::named(path, input, |path| Staged::overwriting(path, input))
    }

    /// For rewriting a file in place. `None` unless `path` names the same file as `input`.
    pub fn in_place(path: &Path, input: &Input) -> Result<Option<Self>> {
        let is_input = input.is_regular() && platform::is_same_file(&input.file, path);
        let name = shown(path);
        match follow_links(path) {
            Ok(real) if is_input && !is_standard(path) && !is_descriptor(&real) => {
                let staged = Staged::overwriting(&real, input);
                let target = staged.map_err(|error| failure(&name, &error))?.into();
                Ok(Some(Self { name, target }))
            }
            _ => Ok(None),
        }
    }

    /// An output that the user has named, with the mode and times of `input`.
    pub fn named_like(path: &Path, input: &Input, existing: Existing) -> Result<Self> {
        Self::named(path, input, |path| Staged::like(path, existing, input))
    }

    /// An output that kit has named after `input`, such as `a.kit`, with the same mode and times. If
    /// a link or device has that name, it is replaced and not written through: the user never named it.
    pub fn derived(path: &Path, input: &Input, existing: Existing) -> Result<Self> {
        Self::open(path, input, || Staged::like(path, existing, input).map(Target::from))
    }

    fn named(
        path: &Path,
        input: &Input,
        stage: impl FnOnce(&Path) -> io::Result<Staged>,
    ) -> Result<Self> {
        if Self::is_standard_name(path) {
            let is_input = |file| platform::are_same_file(&file, &input.file);
            if input.is_regular() && platform::duplicate(&io::stdout()).is_ok_and(is_input) {
                bail!("{}: standard output is this same file", input.name());
            }
            return Self::standard();
        }
        Self::open(path, input, || {
            if platform::is_special(path) {
                return File::options().write(true).open(path).map(Target::Device);
            }
            match follow_links(path)? {
                path if is_descriptor(&path) => {
                    File::options().append(true).open(path).map(Target::Device)
                }
                path => stage(&path).map(Target::from),
            }
        })
    }

    fn open(path: &Path, input: &Input, open: impl FnOnce() -> io::Result<Target>) -> Result<Self> {
        let name = shown(path);
        if input.is_regular() && platform::is_same_file(&input.file, path) {
            bail!("{name}: the input and the output are the same file");
        } else if !platform::is_special(path) && path.is_dir() {
            bail!("{name}: cannot write: it is a folder");
        }
        let target = open().map_err(|error| failure(&name, &error))?;
        Ok(Self { name, target })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name that the output will have, if it is a file.
    pub fn path(&self) -> Option<&Path> {
        if let Target::Staged(staged) = &self.target { Some(&staged.path) } else { None }
    }

    pub fn is_terminal(&self) -> bool {
        match &self.target {
            Target::Standard(file) | Target::Device(file) => file.is_terminal(),
            target => matches!(target, Target::Console(_)),
        }
    }

    pub fn is_standard(&self) -> bool {
        matches!(self.target, Target::Standard(_) | Target::Console(_))
    }

    pub fn failure(&self, error: &io::Error) -> anyhow::Error {
        if self.is_standard() && error.kind() == io::ErrorKind::BrokenPipe {
            return Exit::ClosedPipe.into();
        }
        failure(&self.name, error)
    }

    /// Buffers what `write` prints.
    pub fn print(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut buffered = io::BufWriter::new(&mut *self);
        let printed = write(&mut buffered).and_then(|()| buffered.flush());
        drop(buffered);
        printed.map_err(|error| self.failure(&error))
    }

    pub fn copy_from(&mut self, input: &mut Input) -> Result<()> {
        let mut buffer = vec![0; 64 << 10];
        loop {
            match input.read(&mut buffer).map_err(|error| input.failure(&error))? {
                0 => return Ok(()),
                count => self.write_all(&buffer[..count]).map_err(|error| self.failure(&error))?,
            }
        }
    }

    /// Renames the temporary file to the output's name.
    pub fn commit(self) -> Result<()> {
        let Target::Staged(staged) = self.target else { return Ok(()) };
        staged.commit().map_err(|error| failure(&self.name, &error))
    }

    /// For `--rm`. `None` for a stream or device, which cannot be synced, so the source must stay.
    pub fn into_replacement(self, source: Input) -> Option<Replacement> {
        let Target::Staged(staged) = self.target else { return None };
        Some(Replacement { name: self.name, staged, source })
    }

    /// Commits an output from [`Output::in_place`]. A power cut leaves the old file or the new one.
    pub fn commit_in_place(self, source: Input) -> Result<()> {
        let Target::Staged(staged) = &self.target else { return Ok(()) };
        // The slow sync comes first, so that little time passes between the check and the rename.
        staged.file.sync_all().map_err(|error| failure(&self.name, &error))?;
        source.close_if_unchanged(&staged.path)?;
        self.commit()
    }

    /// Keeps what is written to standard output in memory instead. Writing over `limit` bytes fails.
    pub fn buffer_in_memory(&mut self, limit: usize) {
        if self.is_standard() {
            self.target = Target::Buffered { bytes: Vec::with_capacity(limit), limit };
        }
    }

    pub fn take_buffered(&mut self) -> Vec<u8> {
        match &mut self.target {
            Target::Buffered { bytes, .. } => std::mem::take(bytes),
            _ => Vec::new(),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            Target::Nowhere => Ok(bytes.len()),
            Target::Buffered { bytes: buffer, limit } if buffer.len() + bytes.len() <= *limit => {
                buffer.write(bytes)
            }
            Target::Buffered { .. } => Err(io::ErrorKind::OutOfMemory.into()),
            Target::Console(console) => console.write(bytes),
            Target::Standard(file) | Target::Device(file) => Blocking(file).write(bytes),
            Target::Staged(staged) => staged.file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A failed write that might succeed once other files are out of the way.
#[derive(Debug)]
pub struct DiskFull(pub String);

impl fmt::Display for DiskFull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for DiskFull {}

pub(super) fn failure(name: &str, error: &io::Error) -> anyhow::Error {
    let message = format!("{name}: cannot write: {}", cause(error));
    match error.kind() {
        io::ErrorKind::AlreadyExists => anyhow!("{name}: it exists already; use -f to replace it"),
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => DiskFull(message).into(),
        _ => anyhow!(message),
    }
}

/// Whether `path` is like `/dev/fd/3`: a file that another program has open. That program would
/// not see a new file put in its place.
fn is_descriptor(path: &Path) -> bool {
    let folder = folder_of(path).canonicalize().unwrap_or_default();
    folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
}

/// Like `canonicalize`, but the last link may point to a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = folder_of(&path).join(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

#[test]
fn a_file_that_changed_is_not_rewritten_in_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, "first").unwrap();
    let input = Input::open(&path).unwrap();
    let output = Output::in_place(&path, &input).unwrap().unwrap();
    fs::write(&path, "changed").unwrap();
    assert!(output.commit_in_place(input).is_err());
    assert_eq!(fs::read(&path).unwrap(), b"changed");
}

#[test]
fn buffered_output_stops_at_its_limit() {
    let mut output = Output::standard().unwrap();
    output.buffer_in_memory(4);
    output.write_all(b"four").unwrap();
    assert!(output.write_all(b"!").is_err());
}
