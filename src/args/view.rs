//! Arguments that every view takes. They spare Windows users `printf`, which they lack, and `>`,
//! which in PowerShell writes UTF-16.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;
use front::views::Style;

#[derive(Args)]
#[group(skip)]
pub struct ViewInput {
    /// The file to show, or - for standard input
    #[arg(value_name = "IN", required_unless_present = "text")]
    pub input: Option<PathBuf>,
    /// Show this text, in place of a file
    #[arg(long, conflicts_with = "input", allow_hyphen_values = true)]
    pub text: Option<OsString>,
}

#[derive(Args)]
pub struct ViewOutput {
    /// Write to OUT; a name that ends in .json, .html, .svg or .dot also chooses that form
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl ViewOutput {
    pub fn path(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new("-"))
    }

    pub fn style(&self) -> Style {
        if self.json || self.ends_in("json") { Style::Json } else { Style::Text }
    }

    /// The word after OUT on the command line, if OUT was given as `-o OUT`.
    pub fn next_word(&self) -> Option<PathBuf> {
        let words = Vec::from_iter(wild::args_os());
        let is_output = |three: &&[OsString]| {
            (three[0] == "-o" || three[0] == "--output") && three[1] == self.path()
        };
        words.windows(3).find(is_output).map(|three| three[2].clone().into())
    }

    /// Whether the name of the output asks for this form. `--json` overrides the name.
    pub fn ends_in(&self, suffix: &str) -> bool {
        let found = self.output.as_ref().and_then(|path| path.extension());
        !self.json && found.is_some_and(|found| found.eq_ignore_ascii_case(suffix))
    }
}
