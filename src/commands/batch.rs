//! Doing one piece of work on each of `FILE...`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use front::{Format, suffix};

use crate::args::Tuning;
use crate::args::everyday::Files;
use crate::files::{Found, Walk, is_standard, with_suffix};
use crate::many::{Run, Tally, Task};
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
    /// A file that fails does not stop the rest, but shows in the exit status.
    ///
    /// `work` may run on any thread, and twice, so it must show nothing except through its [`Task`].
    /// `collect` is called in the order of the files.
    pub fn run<T: Send>(
        &self,
        work: impl Fn(&Found, &mut Task) -> Result<T> + Sync,
        collect: impl FnMut(&Found, Result<T>) -> Result<()>,
    ) -> Result<()> {
        self.run_into(None, work, collect)
    }

    /// For work that returns nothing.
    pub fn for_each(&self, work: impl Fn(&Found, &mut Task) -> Result<()> + Sync) -> Result<()> {
        self.run(work, |_, result| result)
    }

    /// Like [`Batch::run`], for work that may write into `output_dir`.
    pub fn run_into<T: Send>(
        &self,
        output_dir: Option<&Path>,
        work: impl Fn(&Found, &mut Task) -> Result<T> + Sync,
        mut collect: impl FnMut(&Found, Result<T>) -> Result<()>,
    ) -> Result<()> {
        let paths: Vec<_> =
            self.files.paths.iter().map(|path| self.with_missing_suffix(path)).collect();
        let run = Run {
            walk: Walk { paths: &paths, recursive: self.files.recursive, output_dir },
            is_wanted: &|found| self.takes(found.path()),
            tuning: self.tuning,
            tolerance: self.tolerance,
            show_error: message::report,
        };
        let mut failure = Exit::Reported;
        let tally = run.for_each(work, |found, result| {
            if result.as_ref().is_err_and(message::is_usage) {
                failure = Exit::ReportedUsage;
            }
            collect(found, result)
        });
        let mut remarks = Remarks::new(self.tolerance);
        let explained = self.explain_skipped(&tally, &mut remarks);
        remarks.show();
        explained.and(if tally.failed == 0 { Ok(()) } else { Err(failure.into()) })
    }

    /// As with gzip, a compressed file may be named without its suffix.
    fn with_missing_suffix(&self, path: &Path) -> PathBuf {
        let may_lack_suffix = self.wanted == Wanted::Compressed
            && !is_standard(path)
            && path.file_name().is_some()
            && path.symlink_metadata().is_err();
        let suffixes = suffix::readable_suffixes();
        let mut names = suffixes.filter(|_| may_lack_suffix).map(|s| with_suffix(path, s));
        names.find(|name| name.is_file()).unwrap_or_else(|| path.to_owned())
    }

    fn takes(&self, path: &Path) -> bool {
        match self.wanted {
            Wanted::Compressed => suffix::is_named_compressed(path),
            Wanted::NotYetIn(format) => suffix::by_suffix(path) != Some(format),
        }
    }

    fn explain_skipped(&self, tally: &Tally, remarks: &mut Remarks) -> Result<()> {
        let &Tally { taken, skipped, links, .. } = tally;
        let folders = self.files.paths.iter().filter(|path| path.is_dir());
        let folders = || folders.clone().map(|path| shown(path)).collect::<Vec<_>>().join(", ");
        let were_skipped = |count, noun| match count {
            1 => format!("1 {noun} was skipped"),
            _ => format!("{count} {noun}s were skipped"),
        };
        if links > 0 {
            let links = were_skipped(links, "symbolic link");
            let text = format!("{links}; -r does not follow links, so name the files instead");
            // Even --strict accepts links that stand beside regular files.
            let concern = if taken + skipped == 0 { Concern::Doubt } else { Concern::Name };
            remarks.warn(concern, &folders(), text)?;
        }
        let files = were_skipped(skipped, "file");
        let skipping = match self.wanted {
            Wanted::Compressed => format!("{files} for having no known suffix"),
            Wanted::NotYetIn(_) => format!("{files} for being compressed already"),
        };
        // Sources usually lie beside their compressed files, so skipping some is no cause for a warning.
        if taken == 0 && self.wanted == Wanted::Compressed {
            let why = match skipped {
                0 => "there are no regular files there".into(),
                _ => format!("{skipping}; name a file to have it read by its content"),
            };
            remarks.warn(Concern::Fault, &folders(), format!("nothing was read: {why}"))?;
        } else if skipped > 0 {
            remarks.tell(skipping);
        }
        Ok(())
    }
}
