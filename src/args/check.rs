//! Arguments of `kit check`.

use std::path::PathBuf;

use clap::Args;

pub const EXAMPLES: &str = "\
Examples:
  kit check compin compout                  an encoder's output
  kit check compin decompout                a decoder's output
  kit check in.txt out.huf --ties heap
  kit check in.txt in.txt.hc --table in.txt.hi
  kit check in.txt handed-in/*.zap --junit report.xml

Exit status: 0 all are right, 1 one is wrong or unreadable, 2 wrong usage.";

#[derive(Args)]
pub struct Check {
    /// The plain file that was to be encoded, or - for standard input
    pub original: PathBuf,
    /// Each encoding of it, or decoder's output, to judge
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
}
