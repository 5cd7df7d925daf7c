//! The files that `FILE...` and `-r` stand for.

use std::iter::once;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use walkdir::WalkDir;

use super::is_standard;
use crate::message::{cause, shown};

pub enum Found {
    /// The user gave this name.
    Named(PathBuf),
    /// A regular file under a folder that the user named.
    InFolder(PathBuf),
    /// No file, but a named folder that is about to be listed. Earlier work may have files in it.
    Folder(PathBuf),
}

impl Found {
    pub fn path(&self) -> &Path {
        match self {
            Self::Named(path) | Self::InFolder(path) | Self::Folder(path) => path,
        }
    }
}

/// With no paths, this is standard input.
pub fn walk(paths: &[PathBuf], recursive: bool) -> impl Iterator<Item = Result<Found>> {
    let paths = if paths.is_empty() { vec![PathBuf::from("-")] } else { paths.to_vec() };
    paths.into_iter().flat_map(move |path| -> Box<dyn Iterator<Item = _>> {
        let problem = match recursive {
            _ if is_standard(&path) || !path.is_dir() => {
                return Box::new([Ok(Found::Named(path))].into_iter());
            }
            false => "it is a folder; use -r for the files in it",
            true if path.is_symlink() => "it is a symbolic link, which -r does not follow",
            true => {
                return Box::new(once(Ok(Found::Folder(path.clone()))).chain(files_under(path)));
            }
        };
        Box::new([Err(anyhow!("{}: {problem}", shown(&path)))].into_iter())
    })
}

/// Sorting reads a whole folder first, so the files being written are never among them.
fn files_under(folder: PathBuf) -> impl Iterator<Item = Result<Found>> {
    WalkDir::new(&folder).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| Ok(Found::InFolder(entry.into_path()))),
        Err(error) => {
            let why = error.io_error().map(cause).unwrap_or_default();
            Some(Err(anyhow!("{}: cannot list: {why}", shown(error.path().unwrap_or(&folder)))))
        }
    })
}
