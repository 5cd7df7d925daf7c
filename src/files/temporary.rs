//! A file under a passing name, removed on drop or on a fatal signal unless it was renamed.
//!
//! Its path stays as relative as it was given, because the folders above the current one may be
//! closed. The `tempfile` crate makes every path absolute.

use std::fs::{File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use super::{Existing, platform};

/// Each is made, renamed and removed under the lock, so a signal finds just those that exist.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn live() -> MutexGuard<'static, Vec<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove_all() -> MutexGuard<'static, Vec<PathBuf>> {
    let live = live();
    live.iter().for_each(|path| _ = platform::remove_file(path));
    live
}

pub struct Temporary(PathBuf);

impl Temporary {
    /// `options` must refuse a file that exists.
    pub fn create(folder: &Path, options: &OpenOptions) -> io::Result<(File, Self)> {
        static WATCHING: Once = Once::new();
        WATCHING.call_once(|| platform::on_fatal_signal(remove_all));
        let unguessable = RandomState::new().hash_one(std::process::id());
        let path = folder.join(format!(".kit-{unguessable:016x}.tmp"));
        let mut live = live();
        let file = options.open(&path)?;
        live.push(path.clone());
        Ok((file, Self(path)))
    }

    pub fn rename(&self, to: &Path, existing: Existing) -> io::Result<()> {
        let mut live = live();
        match existing {
            Existing::Replace => platform::rename_over(&self.0, to)?,
            Existing::Refuse => platform::rename_if_free(&self.0, to)?,
        }
        live.retain(|path| *path != self.0);
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        for path in live().extract_if(.., |path| *path == self.0) {
            _ = platform::remove_file(&path);
        }
    }
}
