//! `--rm`: puts outputs in the place of their sources, in an order that is safe against a power cut.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::{io, thread};

use anyhow::Result;

use super::output::failure;
use super::staged::Staged;
use super::{Input, folder_of, platform};

/// A sync mostly waits for the disk, so several run at once. On ext4, 1,024 files of 4 KB took 3.3 s
/// to sync one by one, and 0.3 s on eight threads. One `syncfs` is no faster, and it also waits for
/// what other programs have written: beside a busy writer, `--rm` on 2,000 files took four times as long.
const SYNC_THREADS: usize = 8;

/// A finished output and its source. Dropping it removes the output and keeps the source.
pub struct Replacement {
    pub(super) name: String,
    pub(super) staged: Box<Staged>,
    pub(super) source: Input,
}

impl Replacement {
    /// Syncs the outputs, renames them, syncs their folders, and only then removes the sources.
    pub fn complete_all(all: Vec<Self>) -> Vec<Result<()>> {
        let synced = Self::sync_all(&all);
        let rename = |(Self { name, staged, source }, synced): (Self, io::Result<()>)| {
            let folder = folder_of(&staged.path).to_owned();
            synced.and_then(|()| staged.rename()).map_err(|error| failure(&name, &error))?;
            anyhow::Ok((name, folder, source))
        };
        let renamed: Vec<_> = all.into_iter().zip(synced).map(rename).collect();

        let mut synced_folders = HashMap::new();
        let remove_source = |renamed: Result<(String, std::path::PathBuf, Input)>| {
            let (name, folder, source) = renamed?;
            let synced =
                synced_folders.entry(folder).or_insert_with_key(|f| platform::sync_folder(f));
            synced.as_ref().map_err(|error| failure(&name, error))?;
            source.remove()
        };
        renamed.into_iter().map(remove_source).collect()
    }

    fn sync_all(all: &[Self]) -> Vec<io::Result<()>> {
        let results: Vec<_> = all.iter().map(|_| OnceLock::new()).collect();
        let sync_every = |step, first| {
            for (Self { staged, .. }, result) in all.iter().zip(&results).skip(first).step_by(step)
            {
                result.get_or_init(|| {
                    staged.copy_attributes();
                    staged.file.sync_all()
                });
            }
        };
        let count = SYNC_THREADS.min(all.len()).min(platform::threads_that_fit()).max(1);
        thread::scope(|scope| {
            let spawn = |first| {
                thread::Builder::new().spawn_scoped(scope, move || sync_every(count, first)).ok()
            };
            let threads: Vec<_> = (1..count).map_while(spawn).collect();
            sync_every(count, 0);
            super::join_all(threads);
        });
        // This does the share of any thread that the system refused to start.
        sync_every(1, 0);
        results
            .into_iter()
            .map(|result| result.into_inner().expect("every file was synced"))
            .collect()
    }
}
