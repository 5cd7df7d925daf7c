//! Finds the files that must not be worked on at the same time, such as `a` and `a.kit`.

use std::path::{Path, PathBuf};

use crate::files::{folder_of, is_standard};

/// The names that the work on one file may read or write, and that file's length.
#[derive(Default)]
pub struct Footprint {
    pub len: u64,
    folder: PathBuf,
    /// The file's name with and without its suffix: `a.kit` has `a.kit` and `a`, so it overlaps both
    /// `a` and `a.Z`. They are in lower case, because some file systems ignore case.
    names: [String; 2],
}

impl Footprint {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.names.iter().any(|name| other.names.contains(name)) && self.folder == other.folder
    }
}

pub struct Footprints {
    /// Under `--output-dir`, files from different folders can meet, so only their names are compared.
    ignores_folders: bool,
    /// The last folder as it was given, and its canonical path.
    last_folder: (PathBuf, PathBuf),
}

impl Footprints {
    pub fn new(output_dir: Option<&Path>) -> Self {
        Self { ignores_folders: output_dir.is_some(), last_folder: Default::default() }
    }

    /// `None` for anything but a regular file.
    pub fn of(&mut self, path: &Path) -> Option<Footprint> {
        let file = path.symlink_metadata().ok().filter(|it| it.is_file() && !is_standard(path))?;
        let folder = folder_of(path);
        if !self.ignores_folders && self.last_folder.0 != folder {
            // All folders whose canonical path cannot be found count as the same one.
            self.last_folder = (folder.to_owned(), folder.canonicalize().unwrap_or_default());
        }
        let restored = front::suffix::restored_name(path);
        let names = [path, restored.as_deref().unwrap_or(path)]
            .map(|path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase());
        Some(Footprint { len: file.len(), folder: self.last_folder.1.clone(), names })
    }
}
