//! `kit check`.

use anyhow::{Result, bail};

use crate::args::check::Check;
use crate::message::shown;

pub fn run(args: &Check) -> Result<()> {
    bail!("{}: cannot judge {} files yet", shown(&args.original), args.files.len())
}
