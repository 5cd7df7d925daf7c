//! Files on Windows.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;

use super::{are_same_file, new_file};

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

pub fn without_ending(name: &OsStr, ending: &str) -> Option<OsString> {
    let name = name.to_str()?;
    let (stem, found) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
    (!stem.is_empty() && found.eq_ignore_ascii_case(ending)).then(|| stem.into())
}

pub fn threads_that_fit() -> usize {
    usize::MAX
}
