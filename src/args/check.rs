//! Arguments of `kit check`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::huff::Ties;
use super::lzw::CodeText;

pub const EXAMPLES: &str = "\
Examples:
  kit check compin compout                  an encoder's output
  kit check compin decompout                a decoder's output
  kit check in.txt out.huf --ties heap
  kit check in.txt in.txt.hc --table in.txt.hi
  kit check in.txt handed-in/* --format zap --junit report.xml

Exit status: 0 all are right, 1 one is wrong or unreadable, 2 wrong usage.";

#[derive(Args)]
pub struct Check {
    /// The plain file that was to be encoded, or - for standard input
    pub original: PathBuf,
    /// Each encoding of it, or decoder's output, to judge
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// What each FILE is meant to be [default: what its content or name shows]
    #[arg(long)]
    pub format: Option<Format>,
    /// The only tie rule that is right for huf [default: either]
    #[arg(long)]
    pub ties: Option<Ties>,
    /// The code table for .hc files
    #[arg(long, value_name = "FILE.hi")]
    pub table: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Also write a JUnit XML report, for a CI system to show
    #[arg(long, value_name = "OUT")]
    pub junit: Option<PathBuf>,
    #[command(flatten)]
    pub code_text: CodeText,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// LZW codes as decimal text (Sabanci CS 300)
    Codes,
    /// Tufts CS 15 (.zap)
    Zap,
    /// Stanford Shrink-It and Linköping TDDD86 (.huf)
    Huf,
    /// UIC CS 351 (.hc), with --table
    Hc,
    /// A decoder's output
    Plain,
}

impl From<Format> for codecs::check::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Codes => Self::Codes,
            Format::Zap => Self::Zap,
            Format::Huf => Self::Huf,
            Format::Hc => Self::Hc,
            Format::Plain => Self::Plain,
        }
    }
}
