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

In a COMMAND, {in} and {out} stand for its two files. Without them, code text uses compin, compout
and decompout, and the other formats use standard input and output. This is no sandbox: the
program can do whatever you can.

Exit status: 0 all are right, 1 one is not, 2 wrong usage.";

const PROGRAM: &str = "Testing a program";

#[derive(Args)]
#[command(group(ArgGroup::new("program").multiple(true).requires("format").conflicts_with("files")))]
pub struct Check {
    /// The plain file that was to be encoded, or - for standard input
    #[arg(required_unless_present_any = ["program", "write_cases"])]
    pub original: Option<PathBuf>,
    /// The files to judge: each is an encoding of ORIGINAL, or a decoder's output
    #[arg(value_name = "FILE", required_unless_present_any = ["program", "write_cases"])]
    pub files: Vec<PathBuf>,
    /// The format of each FILE, or of the program [default: found from its content or name]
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
    /// Test this encoder on kit's own cases, and on any ORIGINAL
    #[arg(long, value_name = "COMMAND", group = "program", help_heading = PROGRAM)]
    pub encoder: Option<String>,
    /// Test this decoder, on files that are known to be right
    #[arg(long, value_name = "COMMAND", group = "program", help_heading = PROGRAM)]
    pub decoder: Option<String>,
    /// End a run that takes longer than this
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds, requires = "program", help_heading = PROGRAM)]
    pub timeout: Duration,
    /// Save a small input for each failure in this folder, with its right encoding
    #[arg(long, value_name = "DIR", requires = "program", help_heading = PROGRAM)]
    pub keep: Option<PathBuf>,
    /// Save the cases and their right encodings in this folder, for another test harness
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
