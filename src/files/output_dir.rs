//! `--output-dir`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use anyhow::{Result, bail};

use super::output::failure;
use super::{Found, folder_of, platform};
use crate::message::shown;

pub struct OutputDir<'a> {
    root: &'a Path,
    /// Whether sources are to be removed, so that a new folder has to survive a power cut.
    syncs: bool,
    /// The source of each output so far.
    sources: Mutex<HashMap<String, PathBuf>>,
}

impl<'a> OutputDir<'a> {
    pub fn new(root: &'a Path, syncs: bool) -> Self {
        Self { root, syncs, sources: Mutex::default() }
    }

    /// Where the output of `source` goes, if it would otherwise be `usual`. Creates its folder.
    pub fn path_for(&self, source: &Found, usual: &Path) -> Result<PathBuf> {
        let mut folder = self.root.to_owned();
        folder.extend(source.subfolders());
        let path = folder.join(usual.file_name().unwrap_or_default());
        let name = shown(&path);
        // Even under -f: `-f --rm a/x b/x` would otherwise lose the first file.
        let ignores_case = cfg!(any(windows, target_vendor = "apple"));
        let key = if ignores_case { name.to_lowercase() } else { name.clone() };
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        let first = sources.entry(key).or_insert_with(|| source.path().to_owned());
        if first != source.path() {
            let (first, second) = (shown(first), shown(source.path()));
            bail!("{second}: skipped, because {name} is already the output of {first}");
        }
        self.create(&folder).map_err(|error| failure(&shown(&folder), &error))?;
        Ok(path)
    }

    fn create(&self, folder: &Path) -> io::Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let missing: Vec<_> = folder.ancestors().take_while(is_missing).collect();
        fs::create_dir_all(folder).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => io::Error::other("it is not a folder"),
            _ => error,
        })?;
        if self.syncs {
            missing.into_iter().try_for_each(|new| platform::sync_folder(folder_of(new)))?;
        }
        Ok(())
    }
}
