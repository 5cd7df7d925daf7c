//! Files on Unix.

mod access;
mod blocking;
mod signals;

use std::fs::{File, Metadata, OpenOptions};
pub use std::fs::{remove_file, rename as rename_over};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::LazyLock;

pub use access::Access;
pub use blocking::Blocking;
use rustix::process::{Resource, getrlimit};
pub use signals::on_fatal_signal;

use super::{new_file, rename_by_link};

/// A standard stream as a file: unbuffered, and able to seek if it is redirected from one.
pub fn duplicate(stream: &impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// `None` for a pipe or device. A folder is an error.
pub fn metadata_if_regular(file: &File) -> io::Result<Option<Metadata>> {
    match file.metadata()? {
        metadata if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        metadata => Ok(metadata.is_file().then_some(metadata)),
    }
}

/// Whether `path` is a device, FIFO or socket.
pub fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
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

/// Does not open the file for writing, because programs that watch it would think it had changed.
pub fn check_writable(path: &Path) -> io::Result<()> {
    Ok(rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?)
}

/// Fails if `to` exists.
pub fn rename_if_free(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        use rustix::io::Errno;
        match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
            outcome => return Ok(outcome?),
        }
    }
    rename_by_link(from, to)
}

pub fn died_of_closed_pipe(status: ExitStatus) -> bool {
    status.signal() == Some(signal_hook::consts::SIGPIPE)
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

/// How many threads can work within `ulimit -v` and `ulimit -d`. Exceeding either aborts kit.
pub fn threads_that_fit() -> usize {
    const MIB: u64 = 1 << 20;
    const PROGRAM: u64 = 32 * MIB;
    const BUFFERS_AND_STACK: u64 = 32 * MIB;
    // glibc reserves this much address space while it sets up a thread's heap.
    const HEAP: u64 = 128 * MIB;
    let count_within = |resource, each: u64| {
        getrlimit(resource).current.map_or(u64::MAX, |limit| limit.saturating_sub(PROGRAM) / each)
    };
    let helpers = count_within(Resource::As, BUFFERS_AND_STACK + HEAP);
    let threads = helpers.saturating_add(1).min(count_within(Resource::Data, BUFFERS_AND_STACK));
    threads.try_into().unwrap_or(usize::MAX)
}

/// How many more files could be opened, when this was first called.
pub fn free_descriptors() -> usize {
    static FREE: LazyLock<usize> = LazyLock::new(|| {
        let limit = getrlimit(Resource::Nofile).current.and_then(|most| most.try_into().ok());
        let in_use = std::fs::read_dir("/dev/fd").map_or(0, Iterator::count);
        limit.unwrap_or(usize::MAX).saturating_sub(in_use)
    });
    *FREE
}
