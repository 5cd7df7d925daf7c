//! What differs between Unix and Windows.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::fs::{File, OpenOptions};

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
