//! Files on Windows.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io::{self, Read, Write};
use std::os::windows::io::AsHandle;
use std::path::Path;
use std::process::ExitStatus;

use super::{are_same_file, new_file, rename_by_link};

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

    pub fn give_to(&self, file: &File) -> io::Result<()> {
        file.set_permissions(self.0.clone())
    }
}

/// Streams always block here.
pub struct Patient<S>(pub S);

impl<S: Read> Read for Patient<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<S: Write> Write for Patient<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn check_writable(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path).map(drop)
}

pub fn rename_if_free(from: &Path, to: &Path) -> io::Result<()> {
    rename_by_link(from, to)
}

pub fn on_fatal_signal<Guard>(_: fn() -> Guard) {}

pub fn died_of_closed_pipe(_: ExitStatus) -> bool {
    false
}

pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn without_ending(name: &OsStr, ending: &str) -> Option<OsString> {
    let name = name.to_str()?;
    let (stem, found) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
    (!stem.is_empty() && found.eq_ignore_ascii_case(ending)).then(|| stem.into())
}

pub fn threads_that_fit() -> usize {
    usize::MAX
}
