//! The files given with `--base`. Other files cannot be read without them, so kit never removes or
//! replaces one. They are recognised by identity and not by name, which covers links too.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use codecs::Base;
use front::{Bases, Format};

use super::{CannotOpen, Input, Output, is_standard, platform, with_suffix};
use crate::message::{cause, shown, usage};

#[derive(Default)]
pub struct BaseFiles {
    /// In the same order as `bases`. They are never read here.
    files: Vec<Input>,
    bases: Bases,
}

impl BaseFiles {
    /// `paths` has the oldest base first. `inputs` is `FILE...`.
    pub fn open(paths: &[PathBuf], inputs: &[PathBuf]) -> Result<Self> {
        let count_standard = |paths: &[PathBuf]| paths.iter().filter(|it| is_standard(it)).count();
        let is_standard_taken = inputs.is_empty() || count_standard(inputs) > 0;
        if count_standard(paths) + usize::from(is_standard_taken) > 1 {
            return Err(usage("standard input can be read only once; give --base a file"));
        }
        let mut all = Self::default();
        for path in paths {
            let file = Input::open(path).map_err(|error| cannot_open(path, error))?;
            all.bases.push(Some(file.name().to_owned()), Base::from_reader(seekable(&file)?));
            all.files.push(file);
        }
        Ok(all)
    }

    /// The bases to code `input` with. A base gets only those before it, so that its compressed
    /// copy can stand in for it, and does not depend on it.
    pub fn for_input(&self, input: &Input) -> Bases {
        self.bases.oldest(self.position(&input.file).unwrap_or(self.files.len()))
    }

    pub fn includes(&self, input: &Input) -> bool {
        self.position(&input.file).is_some()
    }

    fn position(&self, file: &File) -> Option<usize> {
        self.files.iter().position(|base| platform::are_same_file(&base.file, file))
    }

    /// Fails if writing to `path`, which may be `-`, would change a base.
    pub fn refuse_as_output(&self, path: &Path) -> Result<()> {
        if self.files.is_empty() {
            return Ok(());
        }
        let (name, is_base) = if Output::is_standard_name(path) {
            let output = platform::duplicate(&io::stdout());
            ("standard output".into(), output.is_ok_and(|file| self.position(&file).is_some()))
        } else {
            (shown(path), self.files.iter().any(|base| platform::is_same_file(&base.file, path)))
        };
        if is_base {
            bail!("{name}: it is the base, which kit never replaces; write to another file");
        }
        Ok(())
    }

    /// Fails if a base is a pipe. It may be fed from one of the very sources that are to be removed.
    pub fn refuse_streams(&self) -> Result<()> {
        match self.files.iter().find(|base| !base.is_regular()) {
            Some(base) => Err(usage(format!(
                "--rm needs a base that is a regular file, and {} is not; the outputs could not \
                 be read without it",
                base.name()
            ))),
            None => Ok(()),
        }
    }

    /// Fails if a base has been changed or removed, so that what was written could not be read.
    pub fn check_unchanged(&self, input: &Input) -> Result<()> {
        let has_changed = |base: &&Input| {
            base.is_regular() && base.path().is_some_and(|path| !base.is_still_at(path))
        };
        match self.files.iter().find(has_changed) {
            Some(base) => {
                bail!("{}: the base {} changed while it was being read", input.name(), base.name())
            }
            None => Ok(()),
        }
    }
}

/// A handle from which the library can read any part of `base`. A pipe is copied to a temporary file.
fn seekable(base: &Input) -> Result<File> {
    Ok(base.duplicate()?.seekable()?.file)
}

fn cannot_open(path: &Path, error: CannotOpen) -> anyhow::Error {
    let message = format!("{}: cannot open the base: {}", error.name, cause(&error.cause));
    // An earlier `kit --rm` may have put this in its place.
    let compressed = with_suffix(path, Format::Kit.usual_suffix());
    match error.cause.kind() {
        ErrorKind::NotFound if compressed.is_file() => {
            anyhow!("{message}; its compressed copy works too: --base {}", shown(&compressed))
        }
        _ => anyhow!(message),
    }
}
