//! A temporary file, removed on drop or on a fatal signal unless it was renamed.
//!
//! The `tempfile` crate is not used because it makes every path absolute. That fails if the user may
//! not enter the folders above the current one.

use std::fs::{File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError};

use super::{Existing, platform};

/// The temporary files that exist. They are created, renamed and removed only under this lock, so
/// the signal handler always sees the true list.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn live() -> MutexGuard<'static, Vec<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns the lock, so that the caller can keep other threads from creating more.
fn remove_all() -> MutexGuard<'static, Vec<PathBuf>> {
    ALSO.get().inspect(|clean_up| clean_up());
    let live = live();
    live.iter().for_each(|path| _ = platform::remove_file(path));
    live
}

static ALSO: OnceLock<fn()> = OnceLock::new();

/// Gives the signal handler one more thing to clean up. Windows allows only one handler.
pub fn also_on_fatal_signal(clean_up: fn()) {
    ALSO.get_or_init(|| clean_up);
    watch_for_signals();
}

fn watch_for_signals() {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(|| platform::on_fatal_signal(remove_all));
}

pub struct Temporary(PathBuf);

impl Temporary {
    /// `options` must refuse a file that exists.
    pub fn create(folder: &Path, options: &OpenOptions) -> io::Result<(File, Self)> {
        watch_for_signals();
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
