//! What `zcat` reads besides `.Z`. Most scripts that call it were written for gzip's.

use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};

use anyhow::{Result, anyhow, bail};

use crate::files::{Input, Output, died_of_closed_pipe};
use crate::message::{Exit, cause};

/// `zcat name` tries each of these suffixes, in order.
pub const SUFFIXES: [&str; 4] = ["Z", "gz", "z", "kit"];

/// Pipes `input` through `gzip -dc` to standard output. Returns whether gzip gave no warning.
pub fn through_gzip(mut input: Input, force: bool) -> Result<bool> {
    // Refuses an output that is the input.
    Output::standard_for(&input)?;
    let name = input.name().to_owned();
    let failure =
        |error| anyhow!("{name}: this is data for gzip, which cannot be run: {}", cause(&error));
    let flags = if force { "-dcf" } else { "-dc" };
    let mut gzip =
        Command::new("gzip").arg(flags).stdin(Stdio::piped()).spawn().map_err(failure)?;
    let copied = gzip.stdin.take().map(|mut pipe| io::copy(&mut input, &mut pipe));
    let status = gzip.wait().map_err(failure)?;
    match (copied, status.code()) {
        // If gzip stops reading, its status says why.
        (Some(Err(error)), _) if error.kind() != ErrorKind::BrokenPipe => {
            Err(input.failure(&error))
        }
        (_, Some(0)) => Ok(true),
        (_, Some(2)) => Ok(false),
        _ if died_of_closed_pipe(status) => Err(Exit::ClosedPipe.into()),
        _ => bail!("{name}: gzip could not decompress it"),
    }
}
