//! What each subcommand does.

pub mod check;
pub mod everyday;
pub mod huff;
pub mod info;
pub mod lzw;
pub mod manual;
mod menu;

use anyhow::Result;

use crate::args::everyday::Files;
use crate::files::{Found, walk};
use crate::message::{self, Exit};

/// One failing file does not stop the rest, but shows in the exit status.
fn for_each_file(files: &Files, mut handle: impl FnMut(&Found) -> Result<()>) -> Result<()> {
    let mut outcome = Ok(());
    for found in walk(&files.paths, files.recursive) {
        match found.and_then(|found| handle(&found)) {
            Ok(()) => {}
            Err(error) if message::is_closed_pipe(&error) => break,
            Err(error) => {
                message::report(&error);
                outcome = Err(Exit::Reported.into());
            }
        }
    }
    outcome
}
