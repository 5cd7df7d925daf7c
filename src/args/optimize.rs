//! Arguments of `kit optimize` and `kit lzw optimize`.

use std::path::PathBuf;

use clap::Args;
use codecs::Options;

use super::{Tuning, size};

pub const IN_PLACE_EXAMPLES: &str = "\
Examples:
  kit optimize -v *.gif        the same pictures in fewer bytes
  kit optimize old.tar.Z       replace the file, if that saves anything";

pub const EXAMPLES: &str = "\
Example:
  kit lzw optimize -v cat.gif small.gif    the same frames in fewer bytes

To optimize files in place, use kit optimize FILE...";

#[derive(Args)]
pub struct InPlace {
    /// Whole GIF or .Z files; - reads standard input and writes standard output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Optimize {
    /// A whole GIF or .Z file, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write or replace, which may be IN, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// At a terminal, replace OUT even if it is another picture or .Z file
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Settings {
    /// Make a GIF a little smaller still, in a way that stb_image and wxWidgets cannot read
    #[arg(long)]
    defer_clears: bool,
    /// Use at most N threads, one per frame; the output is the same for any N [default: 0, for all cores]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// Fail if a file decodes to more than SIZE bytes or pixels, such as 4096, 64K or 2G
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_output: Option<u64>,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

impl Settings {
    pub fn options(&self) -> Options {
        let Self { defer_clears, threads, max_output, strict } = *self;
        let tuning = Tuning { threads, max_output, strict, ..Tuning::default() };
        tuning.options().defer_clears(defer_clears)
    }
}
