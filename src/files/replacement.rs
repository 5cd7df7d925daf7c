//! Outputs that take the place of their sources, in an order that no power cut can turn into a loss.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;

use anyhow::Result;

use super::output::failure;
use super::staged::Staged;
use super::{Input, folder_of, platform};

/// Syncing a whole file system may write much else, which is worth it only for this many files.
const WORTH_ONE_SYNC: usize = 8;

/// Dropping it removes the output and keeps the source.
pub struct Replacement {
    pub(super) name: String,
    pub(super) staged: Box<Staged>,
    pub(super) source: Input,
}

impl Replacement {
    /// Syncs every output, gives each its name, syncs their folders, and only then removes the sources.
    /// A sync takes milliseconds, so one serves as many files as it can.
    pub fn complete_all(all: Vec<Self>) -> Vec<Result<()>> {
        all.iter().for_each(|one| one.staged.copy_attributes());
        let files: Vec<_> = all.iter().map(|one| &one.staged.file).collect();
        let are_synced = all.len() >= WORTH_ONE_SYNC && platform::sync_together(&files);
        let name = |Self { name, staged, source }| {
            let folder = folder_of(&staged.path).to_owned();
            let synced = if are_synced { Ok(()) } else { staged.file.sync_all() };
            match synced.and_then(|()| staged.rename()) {
                Ok(()) => Ok((name, folder, source)),
                Err(error) => Err(failure(&name, &error)),
            }
        };
        let named: Vec<_> = all.into_iter().map(name).collect();

        let mut folders = HashMap::<PathBuf, io::Result<()>>::new();
        let mut remove = |(name, folder, source): (String, PathBuf, Input)| match folders
            .entry(folder)
            .or_insert_with_key(|folder| platform::sync_folder(folder))
        {
            Ok(()) => source.remove(),
            Err(error) => Err(failure(&name, error)),
        };
        named.into_iter().map(|named| named.and_then(&mut remove)).collect()
    }
}
