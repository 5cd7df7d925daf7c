//! Files on Windows.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::windows::io::AsHandle;
use std::path::{Component, Path, Prefix};
use std::process::ExitStatus;

use super::{are_same_file, new_file, rename_by_link};

pub fn duplicate(stream: &impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// The type is checked first, because the metadata of a pipe or device can look like a file's. A file
/// with no metadata, as when wine gets one from a Unix shell, is read as a stream.
pub fn metadata_if_regular(file: &File) -> io::Result<Option<Metadata>> {
    Ok(winapi_util::file::typ(file)?.is_disk().then(|| file.metadata().ok()).flatten())
}

/// `NUL`, `CON`, `\\.\pipe\NAME` and the like. As absolute paths, they all start with `\\.\`.
pub fn is_special(path: &Path) -> bool {
    let full = std::path::absolute(path).unwrap_or_default();
    let Some(Component::Prefix(prefix)) = full.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
}

/// Never opens a special file: opening a named pipe would use up its one connection.
pub fn is_same_file(file: &File, path: &Path) -> bool {
    !is_special(path) && File::open(path).is_ok_and(|other| are_same_file(file, &other))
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

/// Only the read-only flag: a new file takes its ACL from its folder.
pub struct Access(Permissions);

impl Access {
    pub fn of(_: &File, metadata: &Metadata) -> Self {
        Self(metadata.permissions())
    }

    pub fn at(path: &Path) -> Option<Self> {
        Some(Self(path.metadata().ok()?.permissions()))
    }

    pub fn for_new_file(self) -> Option<Self> {
        None
    }

    pub fn apply_to(&self, file: &File) -> io::Result<()> {
        file.set_permissions(self.0.clone())
    }
}

/// Streams always block on Windows, so this only reports a closed pipe in the usual way.
pub struct Blocking<S>(pub S);

impl<S: Read> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<S: Write> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
        self.0.write(bytes).map_err(|error| match error.raw_os_error() {
            Some(ERROR_PIPE_NOT_CONNECTED) => ErrorKind::BrokenPipe.into(),
            _ => error,
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn check_writable(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path).map(drop)
}

pub fn remove_file(path: impl AsRef<Path>) -> io::Result<()> {
    despite_read_only(path.as_ref(), || fs::remove_file(&path))
}

pub fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    despite_read_only(to, || fs::rename(from, to))
}

/// Both hard links share one read-only flag. Removing the old name may clear it, so it is set again.
pub fn rename_if_free(from: &Path, to: &Path) -> io::Result<()> {
    let permissions = from.metadata()?.permissions();
    rename_by_link(from, to)?;
    if permissions.readonly() {
        _ = fs::set_permissions(to, permissions);
    }
    Ok(())
}

/// On Unix, a read-only file can be removed or replaced. Here the flag may have to be cleared first.
fn despite_read_only(path: &Path, remove: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let Err(refusal) = remove() else { return Ok(()) };
    let read_only = match path.symlink_metadata() {
        Ok(found) if found.is_file() && found.permissions().readonly() => found.permissions(),
        _ => return Err(refusal),
    };
    let mut writable = read_only.clone();
    #[allow(clippy::permissions_set_readonly_false, reason = "that lint is about Unix modes")]
    writable.set_readonly(false);
    fs::set_permissions(path, writable)?;
    remove().inspect_err(|_| _ = fs::set_permissions(path, read_only))
}

/// Calls `clean_up` on Ctrl-C or Ctrl-Break, and holds what it returns until the program has ended.
pub fn on_fatal_signal<Guard: 'static>(clean_up: fn() -> Guard) {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    _ = ctrlc::set_handler(move || {
        let _guard = clean_up();
        std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
    });
}

pub fn died_of_closed_pipe(_: ExitStatus) -> bool {
    false
}

pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn threads_that_fit() -> usize {
    usize::MAX
}

pub fn free_descriptors() -> usize {
    usize::MAX
}
