//! What differs between Unix and Windows.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::Path;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

pub fn are_same_file(first: &File, second: &File) -> bool {
    let handle = |file: &File| file.try_clone().and_then(same_file::Handle::from_file);
    matches!((handle(first), handle(second)), (Ok(first), Ok(second)) if first == second)
}

pub fn new_file() -> OpenOptions {
    let mut options = File::options();
    options.write(true).create_new(true);
    options
}

/// A rename that fails if `to` exists, for systems without a call that does so.
fn rename_by_link(from: &Path, to: &Path) -> io::Result<()> {
    match fs::hard_link(from, to) {
        Ok(()) => remove_file(from),
        Err(_) if to.symlink_metadata().is_ok() => Err(io::ErrorKind::AlreadyExists.into()),
        // Some file systems have no links.
        Err(_) => fs::rename(from, to),
    }
}
