//! Arguments of the commands that take `FILE...`, as gzip and zstd do.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Tuning;

pub const COMPRESS_EXAMPLES: &str = "\
Examples:
  kit compress a.txt b.txt           write a.txt.kit and b.txt.kit, and keep the sources
  kit compress -r --rm logs          replace every file under logs
  kit compress --format Z --best a   write a small, standard a.Z
  dump | kit compress --codec huff -o dump.kit";

pub const DECOMPRESS_EXAMPLES: &str = "\
Examples:
  kit decompress a.txt.kit old.Z     write a.txt and old
  kit decompress -c old.tar.Z | tar -t
  kit decompress --max-output 1G -o data download.bin";

#[derive(Args)]
pub struct Filter {
    /// Decompress standard input instead of compressing it
    #[arg(short, long)]
    pub decompress: bool,
    /// Accepted for gzip's sake: a filter always writes to standard output
    #[arg(short = 'c', long = "stdout", hide = true)]
    pub stdout: bool,
    /// Read or write compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub volume: Volume,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args, Default)]
pub struct Files {
    /// With none, or -, standard input is read
    #[arg(value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// Take the files under each folder, without following symbolic links
    #[arg(short, long)]
    pub recursive: bool,
}

#[derive(Args, Clone, Copy, Default)]
pub struct Volume {
    /// Show no warnings and no progress bar
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Show a line for each file
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Args, Default)]
pub struct Convert {
    #[command(flatten)]
    pub files: Files,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    pub stdout: bool,
    /// Write to OUT; for one input only
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Replace existing files, and read or write compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the sources (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove each source once its output is safely on disk
    #[arg(long)]
    pub rm: bool,
    #[command(flatten)]
    pub volume: Volume,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Compress {
    /// The format to write [default: by the suffix of OUT, else kit]
    #[arg(long)]
    pub format: Option<Format>,
    /// The coder for .kit blocks [default: auto]
    #[arg(long)]
    pub codec: Option<Method>,
    #[command(flatten)]
    pub convert: Convert,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Checksummed blocks (.kit)
    Kit,
    /// Unix compress (.Z)
    #[value(name = "Z")]
    Z,
    /// Unix pack (.z)
    Pack,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Method {
    /// Whichever is smaller, block by block
    Auto,
    /// Huffman: by far the faster
    Huff,
    /// LZW: usually the smaller
    Lzw,
}

#[derive(Args)]
pub struct Test {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub volume: Volume,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Info {
    #[command(flatten)]
    pub files: Files,
    /// Print a JSON array, with an object for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub tuning: Tuning,
}
