//! The command line. Help, completions and the man page are all made from these definitions.

pub mod check;
pub mod everyday;
pub mod huff;
pub mod lzw;
mod size;

use std::num::NonZeroUsize;

use clap::{Args, Parser, Subcommand};
use codecs::{Effort, Options, Strictness};

const EXAMPLES: &str = "\
Examples:
  kit compress notes.txt              write notes.txt.kit
  kit decompress notes.txt.kit old.Z  restore notes.txt and old
  tar -I kit -cf src.tar.kit src      filter a pipe, for tar
  kit huff zap in.txt out.zap         write a course format
  kit huff tree in.txt                draw the Huffman tree
  kit lzw trace in.txt                show each step of LZW

Exit status: 0 done (perhaps with a warning), 1 failed, 2 wrong usage.";

/// Huffman and LZW compression
///
/// With no command, kit compresses standard input to standard output, and kit -d decompresses it.
#[derive(Parser)]
#[command(name = "kit", bin_name = "kit", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub filter: everyday::Filter,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress each FILE to FILE.kit
    #[command(after_help = everyday::COMPRESS_EXAMPLES)]
    Compress(everyday::Compress),
    /// Restore files in any format that their content shows
    #[command(after_help = everyday::DECOMPRESS_EXAMPLES)]
    Decompress(everyday::Convert),
    /// Check that files decompress, writing nothing
    #[command(after_help = "Example:\n  kit test -rv backups")]
    Test(everyday::Test),
    /// Show the format, parameters and sizes of files
    #[command(after_help = "Example:\n  kit info --json old.Z notes.txt.kit")]
    Info(everyday::Info),
    /// Judge course files against the original: where each is wrong, and why
    #[command(after_help = check::EXAMPLES)]
    Check(check::Check),
    /// Huffman formats (zap, huf, hc, pack) and views of each step
    #[command(subcommand, after_help = huff::EXAMPLES)]
    Huff(huff::Command),
    /// LZW formats (codes, Z, gif, tiff, pdf) and a trace of each step
    #[command(subcommand, after_help = lzw::EXAMPLES)]
    Lzw(lzw::Command),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(kit completions bash)")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  kit man | man -l -")]
    Man,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Speed and limits")]
pub struct Tuning {
    /// Threads for .kit and .Z; the bytes written never depend on it [default: 0, for all cores]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// Write .kit and .Z faster, and a few percent larger
    #[arg(long, conflicts_with = "best")]
    fast: bool,
    /// Write .kit and .Z several percent smaller, and far more slowly
    #[arg(long)]
    best: bool,
    /// Fail rather than decompress a file to more than SIZE, such as 4096, 64K or 2G
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_output: Option<u64>,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

impl Tuning {
    pub fn options(&self) -> Options {
        let threads = self.threads.and_then(NonZeroUsize::new);
        let threads = threads.or_else(|| std::thread::available_parallelism().ok());
        let effort = match (self.fast, self.best) {
            (true, _) => Effort::Fast,
            (_, true) => Effort::Best,
            _ => Effort::Normal,
        };
        Options::new()
            .threads(threads.unwrap_or(NonZeroUsize::MIN))
            .effort(effort)
            .max_output(self.max_output.unwrap_or(u64::MAX))
            .strictness(if self.strict { Strictness::Strict } else { Strictness::Lenient })
    }
}

#[test]
fn the_definitions_are_consistent() {
    <Cli as clap::CommandFactory>::command().debug_assert();
}
