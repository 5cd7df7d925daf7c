//! Turns `FILE...` and `-r` into a list of files.

use std::ffi::OsStr;
use std::iter::once;
use std::path::{Path, PathBuf};

use anyhow::{Error, anyhow};
use same_file::is_same_file;
use walkdir::{DirEntry, WalkDir};

use super::is_standard;
use crate::message::{cause, shown};

/// A file to work on.
pub struct Found {
    path: PathBuf,
    /// 0 if the user named the file, 1 if it is directly in a folder that the user named, and so on.
    depth: usize,
}

impl Found {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_named(&self) -> bool {
        self.depth == 0
    }

    /// The folders between the named one and the file: `b` and `c` for `a/b/c/file` under `-r a`.
    pub fn subfolders(&self) -> impl Iterator<Item = &OsStr> {
        let named = self.path.iter().count() - self.depth;
        self.path.iter().skip(named).take(self.depth.saturating_sub(1))
    }
}

pub enum Entry {
    File(Found),
    /// A symbolic link under a named folder. It is not followed.
    Link,
    /// A named folder is about to be listed, so any earlier work in it should be finished first.
    BeforeFolder,
    Error(Error),
}

/// The arguments that choose the files.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    /// An empty list means standard input.
    pub paths: &'a [PathBuf],
    pub recursive: bool,
    /// Left out if it is inside a named folder, so that outputs are not taken for inputs.
    pub output_dir: Option<&'a Path>,
}

impl Walk<'_> {
    pub fn entries(self) -> impl Iterator<Item = Entry> {
        let standard_input = self.paths.is_empty().then_some(Path::new("-"));
        let paths = self.paths.iter().map(PathBuf::as_path).chain(standard_input);
        paths.flat_map(move |path| -> Box<dyn Iterator<Item = Entry>> {
            let refuse = |why| Box::new(once(Entry::Error(anyhow!("{}: {why}", shown(path)))));
            if is_standard(path) || !path.is_dir() {
                Box::new(once(Entry::File(Found { path: path.to_owned(), depth: 0 })))
            } else if !self.recursive {
                refuse("it is a folder; use -r for the files in it")
            } else if path.is_symlink() {
                refuse("it is a symbolic link, which -r does not follow")
            } else {
                // `flat_map` puts off the listing until the entry after `BeforeFolder` is asked for.
                Box::new(
                    once(Entry::BeforeFolder).chain(once(path).flat_map(move |p| self.under(p))),
                )
            }
        })
    }

    /// Sorting reads each folder in full before its first file is returned, so the outputs that are
    /// then written there never appear in the list.
    fn under(self, folder: &Path) -> impl Iterator<Item = Entry> {
        let is_output_dir = move |entry: &DirEntry| {
            let is_subfolder = entry.depth() > 0 && entry.file_type().is_dir();
            let is_same = |dir| is_same_file(dir, entry.path()).unwrap_or(false);
            is_subfolder && self.output_dir.is_some_and(is_same)
        };
        let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
        entries.filter_entry(move |entry| !is_output_dir(entry)).filter_map(
            move |entry| match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    Some(Entry::File(Found { depth: entry.depth(), path: entry.into_path() }))
                }
                Ok(entry) => entry.file_type().is_symlink().then_some(Entry::Link),
                Err(error) => {
                    let name = shown(error.path().unwrap_or(folder));
                    let why = error.io_error().map(cause).unwrap_or_default();
                    Some(Entry::Error(anyhow!("{name}: cannot list: {why}")))
                }
            },
        )
    }
}
