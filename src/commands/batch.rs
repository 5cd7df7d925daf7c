//! Doing one piece of work on each of `FILE...`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::Result;
use front::{Format, suffix};

use crate::args::Tuning;
use crate::args::everyday::Files;
use crate::files::{Found, is_standard, walk, with_suffix};
use crate::many::{self, Turn};
use crate::message::{self, Exit, shown};
use crate::remarks::{Concern, Remarks, Tolerance};

/// Which of the files under a folder a command is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Compressed,
    NotYetIn(Format),
}

pub struct Batch<'a> {
    pub files: &'a Files,
    pub tuning: &'a Tuning,
    pub wanted: Wanted,
    pub tolerance: Tolerance,
}

impl Batch<'_> {
    /// One failing file does not stop the rest, but shows in the exit status.
    ///
    /// `work` shares nothing between files, and shows nothing except through its [`Turn`].
    /// `collect` is called in the order of the files.
    pub fn run<T: Send>(
        &self,
        work: impl Fn(&Found, &mut Turn) -> Result<T> + Sync,
        mut collect: impl FnMut(&Found, Result<T>) -> Result<()>,
    ) -> Result<()> {
        let paths: Vec<_> = self.files.paths.iter().map(|path| self.meant_by(path)).collect();
        let (mut outcome, mut taken, mut skipped) = (Ok(()), 0, 0);
        let files = walk(&paths, self.files.recursive).filter(|found| {
            if let Ok(Found::Folder(_)) = found {
                return true;
            }
            let is_taken = found.as_ref().map_or(true, |found| self.takes(found));
            *(if is_taken { &mut taken } else { &mut skipped }) += 1;
            is_taken
        });
        many::for_each(files, self.tuning, self.tolerance, work, |found, done| {
            let collected = match found {
                Some(found) => collect(found, done),
                None => done.map(drop),
            };
            match collected {
                Ok(()) => {}
                Err(error) if message::is_closed_pipe(&error) => return ControlFlow::Break(()),
                Err(error) => {
                    message::report(&error);
                    outcome = Err(Exit::Reported.into());
                }
            }
            ControlFlow::Continue(())
        });
        self.account_for(taken, skipped).and(outcome)
    }

    /// For work that has no result but its success.
    pub fn for_each(&self, work: impl Fn(&Found, &mut Turn) -> Result<()> + Sync) -> Result<()> {
        self.run(work, |_, done| done)
    }

    /// As with gzip, a compressed file may be named without its suffix.
    fn meant_by(&self, path: &Path) -> PathBuf {
        let may_lack_suffix = self.wanted == Wanted::Compressed
            && !is_standard(path)
            && path.file_name().is_some()
            && path.symlink_metadata().is_err();
        let suffixes = suffix::readable_suffixes();
        let mut names = suffixes.filter(|_| may_lack_suffix).map(|s| with_suffix(path, s));
        names.find(|name| name.is_file()).unwrap_or_else(|| path.to_owned())
    }

    fn takes(&self, found: &Found) -> bool {
        match (found, self.wanted) {
            (Found::Named(_) | Found::Folder(_), _) => true,
            (Found::InFolder(path), Wanted::Compressed) => suffix::is_named_compressed(path),
            (Found::InFolder(path), Wanted::NotYetIn(format)) => {
                suffix::by_suffix(path) != Some(format)
            }
        }
    }

    /// Sources lie beside their compressed files, so skipping is only odd if nothing else was done.
    fn account_for(&self, taken: u64, skipped: u64) -> Result<()> {
        let files =
            if skipped == 1 { "1 file was".into() } else { format!("{skipped} files were") };
        let skipping = match self.wanted {
            Wanted::Compressed => format!("{files} skipped for having no known suffix"),
            Wanted::NotYetIn(_) => format!("{files} skipped for being compressed already"),
        };
        let mut remarks = Remarks::new(self.tolerance);
        if taken == 0 && self.wanted == Wanted::Compressed {
            let folders: Vec<_> = self.files.paths.iter().map(|path| shown(path)).collect();
            let why = match skipped {
                0 => "there are no regular files there".into(),
                _ => format!("{skipping}; name a file to have it read by its content"),
            };
            remarks.warn(
                Concern::Fault,
                &folders.join(", "),
                format!("nothing was read: {why}"),
            )?;
        } else if skipped > 0 {
            remarks.tell(skipping);
        }
        remarks.show();
        Ok(())
    }
}
