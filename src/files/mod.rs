//! Opening, replacing and removing files without ever losing data.

mod bases;
mod console;
mod input;
mod output;
mod output_dir;
mod platform;
mod progress;
mod replacement;
mod staged;
mod temporary;
mod walk;

use std::path::{Path, PathBuf};
use std::thread::ScopedJoinHandle;

pub use bases::BaseFiles;
pub use input::{CannotOpen, CannotRemove, Input};
pub use output::{DiskFull, Existing, Output};
pub use output_dir::OutputDir;
pub use platform::{
    Blocking, died_of_closed_pipe, free_descriptors, other_links, remove_file, threads_that_fit,
};
pub use replacement::Replacement;
pub use temporary::also_on_fatal_signal;
pub use walk::{Entry, Found, Walk};

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Appends a dot and `suffix`: `a.txt` becomes `a.txt.kit`.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{suffix}"));
    name.into()
}

/// The parent folder, or `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A scope waits for its threads' work, but not for the threads to exit. They could then still be
/// alive when the program ends, which can crash wine.
pub fn join_all(threads: Vec<ScopedJoinHandle<'_, ()>>) {
    for thread in threads {
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
}
