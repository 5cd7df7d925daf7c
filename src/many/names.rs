//! Telling whether the work on one file could touch another's input or output.

use std::path::{Path, PathBuf};

use crate::files::{folder_of, is_standard};

/// The names that the work on a file may use. Adding a suffix to one name gives another only if
/// removing it from that gives the first, so only the shorter names are needed.
#[derive(Default)]
pub struct Claim {
    /// `None` for anything but a regular file, which is then worked on alone.
    pub len: Option<u64>,
    folder: PathBuf,
    /// In lower case, as some file systems ignore case.
    names: [String; 2],
}

impl Claim {
    pub fn meets(&self, other: &Self) -> bool {
        self.names.iter().any(|name| other.names.contains(name)) && self.folder == other.folder
    }
}

/// Remembers the last folder, as it was given and as it really is.
#[derive(Default)]
pub struct Names(Option<(PathBuf, PathBuf)>);

impl Names {
    pub fn claim(&mut self, path: &Path) -> Claim {
        let given = folder_of(path);
        let known = self.0.take().filter(|(last, _)| last == given);
        // Where the real folder cannot be found, all such count as one.
        let find = || (given.to_owned(), given.canonicalize().unwrap_or_default());
        let folder = self.0.insert(known.unwrap_or_else(find)).1.clone();
        let restored = front::suffix::restored_name(path);
        let names = [path, restored.as_deref().unwrap_or(path)]
            .map(|path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase());
        let file = path.symlink_metadata().ok().filter(|file| file.is_file() && !is_standard(path));
        Claim { len: file.map(|file| file.len()), folder, names }
    }
}
