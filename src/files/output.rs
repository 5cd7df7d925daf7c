//! Output that appears whole or not at all: a temporary file, renamed when it is complete.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::staged::Staged;
use super::{Input, Patient, Replacement, folder_of, is_standard, platform};
use crate::message::{Exit, cause, shown};

/// What to do about a file that has the output's name already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Replace,
}

/// Dropping it without [`Output::commit`] leaves any earlier file of its name as it was.
pub struct Output {
    name: String,
    target: Target,
}

enum Target {
    Nowhere,
    Standard(File),
    /// For standard output, later.
    Held {
        bytes: Vec<u8>,
        most: usize,
    },
    /// A device or FIFO, which cannot be replaced.
    InPlace(File),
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
        Ok(Self { name: "standard output".into(), target: Target::Standard(file) })
    }

    /// `/dev/stdout` counts too: it may lead to a file that the shell has opened for appending.
    pub fn is_standard_name(path: &Path) -> bool {
        let leads_there = |file| platform::is_same_file(&file, path);
        is_standard(path)
            || path.is_symlink() && platform::duplicate(&io::stdout()).is_ok_and(leads_there)
    }

    /// Standard output, unless that is `input`.
    pub fn standard_for(input: &Input) -> Result<Self> {
        Self::replacing(Path::new("-"), input)
    }

    /// The `OUT` of a codec command. It keeps the mode of a file that it replaces.
    pub fn replacing(path: &Path, input: &Input) -> Result<Self> {
        Self::named(path, input, |path| Staged::overwriting(path, input))
    }

    /// An output that is to replace `input` itself, if that is the file which `path` names.
    pub fn over(path: &Path, input: &Input) -> Result<Option<Self>> {
        let is_input = input.is_regular() && platform::is_same_file(&input.file, path);
        let name = shown(path);
        match behind_links(path) {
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

    /// An output whose name was made from that of `input`, with its mode and times. Nobody asked
    /// for what a link or device of that name leads to, so the name itself is replaced.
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
                return File::options().write(true).open(path).map(Target::InPlace);
            }
            match behind_links(path)? {
                path if is_descriptor(&path) => {
                    File::options().append(true).open(path).map(Target::InPlace)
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
        matches!(&self.target, Target::Standard(file) | Target::InPlace(file) if file.is_terminal())
    }

    pub fn is_standard(&self) -> bool {
        matches!(self.target, Target::Standard(_))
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

    /// Gives the output its name.
    pub fn commit(self) -> Result<()> {
        let Target::Staged(staged) = self.target else { return Ok(()) };
        staged.commit().map_err(|error| failure(&self.name, &error))
    }

    /// `None` for a stream or device, which is never sure to outlast a power cut.
    pub fn in_place_of(self, source: Input) -> Option<Replacement> {
        let Target::Staged(staged) = self.target else { return None };
        Some(Replacement { name: self.name, staged, source })
    }

    /// Commits an output from [`Output::over`]. A power cut leaves the old file or the new one.
    pub fn commit_over(self, source: Input) -> Result<()> {
        let Target::Staged(staged) = &self.target else { return Ok(()) };
        staged.file.sync_all().map_err(|error| failure(&self.name, &error))?;
        source.close_if_still_at(&staged.path)?;
        self.commit()
    }

    /// Keeps what is written to standard output in memory instead. Writing over `most` bytes fails.
    pub fn hold_back(&mut self, most: usize) {
        if self.is_standard() {
            self.target = Target::Held { bytes: Vec::with_capacity(most), most };
        }
    }

    pub fn take_held(&mut self) -> Vec<u8> {
        match &mut self.target {
            Target::Held { bytes, .. } => std::mem::take(bytes),
            _ => Vec::new(),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            Target::Nowhere => Ok(bytes.len()),
            Target::Held { bytes: held, most } if held.len() + bytes.len() <= *most => {
                held.write(bytes)
            }
            Target::Held { .. } => Err(io::ErrorKind::OutOfMemory.into()),
            Target::Standard(file) => platform::write_standard_output(file, bytes),
            Target::InPlace(file) => Patient(file).write(bytes),
            Target::Staged(staged) => staged.file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn failure(name: &str, error: &io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::AlreadyExists => anyhow!("{name}: it exists already; use -f to replace it"),
        _ => anyhow!("{name}: cannot write: {}", cause(error)),
    }
}

/// Whether `path` is like `/dev/fd/3`: a file that another program holds open and will look in.
fn is_descriptor(path: &Path) -> bool {
    let folder = folder_of(path).canonicalize().unwrap_or_default();
    folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
}

/// Where writing to `path` would put a file, even if none is there yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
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
