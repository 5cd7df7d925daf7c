//! Arguments of `kit check`.

use std::path::PathBuf;

use clap::Args;
use codecs::Ties;
use codecs::check::Format;

use super::lzw::CodeTextOptions;
use super::words_for;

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
    /// The files to judge: each is an encoding of ORIGINAL, or a decoder's output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The format of each FILE [default: found from its content or name]
    #[arg(long, value_parser = words_for::<Format>())]
    pub format: Option<Format>,
    /// Accept only this way of breaking ties, where the header holds counts [default for huf: any]
    #[arg(long, value_parser = words_for::<Ties>())]
    pub ties: Option<Ties>,
    /// The code table for .hc files
    #[arg(long, value_name = "FILE.hi")]
    pub table: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Also write a JUnit XML report, for a CI system; it replaces only an empty file or XML
    #[arg(long, value_name = "OUT")]
    pub junit: Option<PathBuf>,
    #[command(flatten)]
    pub code_text: CodeTextOptions,
}

impl Check {
    /// Every file that is read.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().chain([&self.original]).chain(&self.table)
    }
}
