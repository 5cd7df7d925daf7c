//! Arguments of `kit lzw optimize`.

use std::path::PathBuf;

use clap::Args;
use codecs::Options;

use super::{Tuning, size};

pub const EXAMPLES: &str = "\
Examples:
  kit lzw optimize -v cat.gif small.gif    the same frames in fewer bytes
  kit lzw optimize old.tar.Z old.tar.Z     replace the file, if that saves anything";

#[derive(Args)]
pub struct Optimize {
    /// A whole GIF or .Z file, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write or replace, which may be IN, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Threads, which take a frame each; the bytes written never depend on it [default: 0, for all cores]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// Fail rather than decode more than SIZE bytes or pixels, such as 4096, 64K or 2G
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_output: Option<u64>,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

impl Optimize {
    pub fn options(&self) -> Options {
        let Self { threads, max_output, strict, .. } = *self;
        Tuning { threads, max_output, strict, ..Tuning::default() }.options()
    }
}
