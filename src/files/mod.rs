//! Opening, replacing and removing files so that nothing is ever lost.

mod input;
mod output;
mod platform;
mod progress;
mod replacement;
mod staged;
mod temporary;
mod walk;

use std::path::{Path, PathBuf};

pub use input::{CannotOpen, CannotRemove, Input};
pub use output::{Existing, Output};
pub use platform::{
    Patient, died_of_closed_pipe, files_that_fit, other_links, remove_file, threads_that_fit,
};
pub use replacement::Replacement;
pub use walk::{Found, walk};

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// `path`, a dot and `suffix`.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{suffix}"));
    name.into()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
