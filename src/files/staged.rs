//! A file that is written under a temporary name, and renamed when it is complete.

use std::fs::{File, FileTimes};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::platform::{self, Access};
use super::temporary::Temporary;
use super::{Existing, Input, folder_of};
use crate::message::{cause, shown};

pub struct Staged {
    pub file: File,
    pub path: PathBuf,
    temporary: Temporary,
    existing: Existing,
    /// The owner and permissions to set once the file is complete. Until then it is private. `None`
    /// means default permissions from the start.
    access: Option<Access>,
    times: Option<FileTimes>,
}

impl Staged {
    /// Like a shell's `>`: an existing file must be writable, and its owner and permissions are kept.
    pub fn overwriting(path: &Path, input: &Input) -> io::Result<Self> {
        match platform::check_writable(path) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => Self::keeping_access(path, Existing::Replace, input),
        }
    }

    /// With the owner, permissions and times of `input`, if that is a named regular file.
    pub fn like(path: &Path, existing: Existing, input: &Input) -> io::Result<Self> {
        let (Some(_), Some(source)) = (input.path(), &input.metadata) else {
            return Self::keeping_access(path, existing, input);
        };
        let times =
            FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?);
        let staged = Self::new(path, existing, Some(Access::of(&input.file, source)))?;
        Ok(Self { times: Some(times), ..staged })
    }

    /// With the owner and permissions of the file at `path`. If there is none, with default
    /// permissions, but never more open than `input`.
    fn keeping_access(path: &Path, existing: Existing, input: &Input) -> io::Result<Self> {
        let source = || Some(Access::of(&input.file, input.metadata.as_ref()?));
        Self::new(path, existing, Access::at(path).or_else(|| source()?.for_new_file()))
    }

    fn new(path: &Path, existing: Existing, access: Option<Access>) -> io::Result<Self> {
        // Fail now if the name is taken or too long, and not after all the work.
        match path.symlink_metadata() {
            Ok(_) if existing == Existing::Refuse => return Err(ErrorKind::AlreadyExists.into()),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let options =
            if access.is_some() { platform::private_file() } else { platform::new_file() };
        let (file, temporary) = Temporary::create(folder_of(path), &options)
            .map_err(|error| mention_folder(error, path, "make a file"))?;
        Ok(Self { file, path: path.to_owned(), temporary, existing, access, times: None })
    }

    /// A rename can reach the disk before the data does, so a file that replaces another is synced.
    pub fn commit(self) -> io::Result<()> {
        self.copy_attributes();
        if self.existing == Existing::Replace && self.path.symlink_metadata().is_ok() {
            match self.file.sync_all() {
                Err(e) if matches!(e.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {}
                synced => synced?,
            }
        }
        self.rename()
    }

    /// Errors are ignored: some file systems have no modes or times, and the data is still good.
    pub fn copy_attributes(&self) {
        _ = self.times.map(|times| self.file.set_times(times));
        _ = self.access.as_ref().map(|access| access.apply_to(&self.file));
    }

    pub fn rename(self) -> io::Result<()> {
        platform::close(self.file)?;
        let renamed = self.temporary.rename(&self.path, self.existing);
        renamed.map_err(|error| mention_folder(error, &self.path, "replace a file"))
    }
}

/// The file at `path` may well be writable, so a bare "Permission denied" would mislead.
fn mention_folder(error: io::Error, path: &Path, action: &str) -> io::Error {
    if error.kind() != ErrorKind::PermissionDenied {
        return error;
    }
    let folder = match folder_of(path) {
        folder if folder == Path::new(".") => "the current folder".to_owned(),
        folder => format!("the folder {}", shown(folder)),
    };
    let advice = "write to another folder, or to standard output";
    io::Error::other(format!("cannot {action} in {folder}: {}; {advice}", cause(&error)))
}
