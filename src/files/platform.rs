//! What differs between Unix and Windows.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::Path;

pub use system::*;

pub fn are_same_file(first: &File, second: &File) -> bool {
    let handle = |file: &File| file.try_clone().and_then(same_file::Handle::from_file);
    matches!((handle(first), handle(second)), (Ok(first), Ok(second)) if first == second)
}

fn new_file() -> OpenOptions {
    let mut options = File::options();
    options.write(true).create_new(true);
    options
}

#[cfg(unix)]
mod system {
    use std::fs::Permissions;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

    use super::*;

    /// A standard stream as a file: unbuffered, and able to seek if it is redirected from one.
    pub fn duplicate(stream: &impl AsFd) -> io::Result<File> {
        Ok(stream.as_fd().try_clone_to_owned()?.into())
    }

    /// Never opens `path`: opening a FIFO would wait for its other end.
    pub fn is_same_file(file: &File, path: &Path) -> bool {
        let identity = |metadata: Metadata| (metadata.dev(), metadata.ino());
        matches!((file.metadata().map(identity), path.metadata().map(identity)), (Ok(a), Ok(b)) if a == b)
    }

    /// A network file system may report a failed write only here, and dropping a file ignores that.
    pub fn close(file: File) -> io::Result<()> {
        Ok(nix::unistd::close(file)?)
    }

    pub fn other_links(metadata: &Metadata) -> u64 {
        metadata.nlink().saturating_sub(1)
    }

    pub fn private_file() -> OpenOptions {
        new_file().mode(0o600).clone()
    }

    /// A new file with the usual mode, but closed to whoever cannot read `source`.
    pub fn file_as_open_as(source: Option<&Metadata>) -> OpenOptions {
        let readers = source.map_or(0o044, |source| source.mode() & 0o044);
        new_file().mode(0o600 | readers | readers >> 1).clone()
    }

    pub fn copy_owner_and_mode(model: &Metadata, file: &File) -> io::Result<()> {
        let mut mode = model.mode() & 0o7777;
        if fchown(file, Some(model.uid()), None).is_err() {
            mode &= !0o4000;
        }
        if fchown(file, None, Some(model.gid())).is_err() {
            // Another group gets no more than everyone had.
            mode &= !0o2070 | (mode & 0o007) << 3;
        }
        file.set_permissions(Permissions::from_mode(mode))
    }

    pub fn sync_folder(folder: &Path) -> io::Result<()> {
        use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
        match File::open(folder).and_then(|folder| folder.sync_all()) {
            // Some folders cannot be opened, and some file systems cannot sync one.
            Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
                Ok(())
            }
            outcome => outcome,
        }
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::io::AsHandle;

    use super::*;

    pub fn duplicate(stream: &impl AsHandle) -> io::Result<File> {
        Ok(stream.as_handle().try_clone_to_owned()?.into())
    }

    pub fn is_same_file(file: &File, path: &Path) -> bool {
        File::open(path).is_ok_and(|other| are_same_file(file, &other))
    }

    pub fn close(file: File) -> io::Result<()> {
        drop(file);
        Ok(())
    }

    pub fn other_links(_: &Metadata) -> u64 {
        0
    }

    pub fn private_file() -> OpenOptions {
        new_file()
    }

    pub fn file_as_open_as(_: Option<&Metadata>) -> OpenOptions {
        new_file()
    }

    pub fn copy_owner_and_mode(model: &Metadata, file: &File) -> io::Result<()> {
        file.set_permissions(model.permissions())
    }

    pub fn sync_folder(_: &Path) -> io::Result<()> {
        Ok(())
    }
}
