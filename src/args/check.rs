//! Arguments of `kit check`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args};
use codecs::Ties;
use codecs::check::Format;

use super::lzw::CodeTextOptions;
use super::words_for;

pub const EXAMPLES: &str = "\
Examples:
  kit check --format codes --encoder ./compress --decoder ./decompress
  kit check --format zap --encoder './zap zap {in} {out}' --keep failed
  kit check --format duke --write-cases cases
  kit check compin compout                  an encoder's output
  kit check compin decompout                a decoder's output
  kit check in.txt out.huf --ties heap
  kit check in.txt in.txt.hc --table in.txt.hi
  kit check in.txt handed-in/* --format zap --junit report.xml

In a COMMAND, kit replaces {in} and {out} with the names of the input and output files. Without
them, the program must use compin, compout and decompout for --format codes, and standard input
and output for any other format. kit does not sandbox the program: it can do whatever you can.

Exit status: 0 everything is right, 1 something is not, 2 wrong usage.";

const PROGRAM: &str = "Testing a program";

#[derive(Args)]
#[command(group(ArgGroup::new("program").multiple(true).requires("format").conflicts_with("files")))]
pub struct Check {
    /// The original, uncompressed file, or - for standard input
    #[arg(required_unless_present_any = ["program", "write_cases"])]
    pub original: Option<PathBuf>,
    /// The files to check: what an encoder made of ORIGINAL, or what a decoder restored
    #[arg(value_name = "FILE", required_unless_present_any = ["program", "write_cases"])]
    pub files: Vec<PathBuf>,
    /// The course's format; needed to test a program [default: detected for each FILE]
    #[arg(long, value_parser = words_for::<Format>())]
    pub format: Option<Format>,
    /// For huf and utexas-counts: accept only this way of breaking ties [default for huf: any]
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
    /// Run this encoder on kit's test cases, and on ORIGINAL if you give one
    #[arg(long, value_name = "COMMAND", group = "program", help_heading = PROGRAM)]
    pub encoder: Option<String>,
    /// Run this decoder on correct files that kit writes
    #[arg(long, value_name = "COMMAND", group = "program", help_heading = PROGRAM)]
    pub decoder: Option<String>,
    /// Stop the program if one run takes longer than this
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds, requires = "program", help_heading = PROGRAM)]
    pub timeout: Duration,
    /// Save a small input for each failure in this folder, with its correct encoding
    #[arg(long, value_name = "DIR", requires = "program", help_heading = PROGRAM)]
    pub keep: Option<PathBuf>,
    /// Save the test cases and their correct encodings in this folder, for another test harness
    #[arg(long, value_name = "DIR", requires = "format", conflicts_with_all = ["program", "files", "json", "junit"], help_heading = PROGRAM)]
    pub write_cases: Option<PathBuf>,
    #[command(flatten)]
    pub code_text: CodeTextOptions,
}

impl Check {
    /// Every file that is read.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().chain(&self.original).chain(&self.table)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|it| !it.is_zero()).ok_or("give a number of seconds above 0, such as 2.5")
}
