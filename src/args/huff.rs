//! Arguments of `kit huff`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};

use super::Tuning;

pub const EXAMPLES: &str = "\
Examples:
  kit huff zap in.txt out.zap
  kit huff compress in.txt out.huf --ties heap
  kit huff decompress out.huf -
  kit huff table in.txt && kit huff compress in.txt in.txt.hc --table in.txt.hi
  kit huff tree in.txt --svg > tree.svg
  kit huff codes out.huf --decode
  kit huff steps in.txt --format huf --html > steps.html
  kit huff decode 01100010010 --tree IIILaLbILeLfILcLd";

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress to .zap, with the messages of the Tufts CS 15 program
    Zap(InOut),
    /// Decompress .zap, with the messages of the Tufts CS 15 program
    Unzap(InOut),
    /// Compress IN to OUT, in the format of OUT's suffix or else zap
    Compress(Convert),
    /// Decompress IN to OUT, in the format that its content shows
    Decompress(Convert),
    /// Write a .hi table, with a code for every ASCII value
    Table(Table),
    /// Show how often each byte occurs
    Freq(View),
    /// Show the queue after each merge
    Steps(Steps),
    /// Draw the tree
    Tree(Tree),
    /// Show each symbol's count and code, and the total cost
    Codes(TreeView),
    /// Show the encoded text as 0s and 1s
    Bits(View),
    /// Decode typed 0s and 1s with a tree or a table
    Decode(Decode),
    /// Run the Shrink-It console
    Menu {
        /// How to break ties between equal weights [default: fifo; when reading, whichever fits]
        #[arg(long)]
        ties: Option<Ties>,
    },
}

#[derive(Args)]
pub struct InOut {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write or replace, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Convert {
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub files: InOut,
}

#[derive(Args)]
pub struct Choice {
    /// The format
    #[arg(long)]
    pub format: Option<Format>,
    /// How to break ties between equal weights [default: heap for zap; fifo for huf, or when
    /// reading, whichever fits]
    #[arg(long)]
    pub ties: Option<Ties>,
    /// The code table for an .hc file; implies --format hc
    #[arg(long, value_name = "FILE.hi")]
    pub table: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Tufts CS 15 (.zap)
    Zap,
    /// Stanford Shrink-It and Linköping TDDD86 (.huf)
    Huf,
    /// UIC CS 351 (.hc), with --table
    Hc,
    /// Unix pack (.z)
    Pack,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Ties {
    /// Oldest first, as at Stanford
    Fifo,
    /// As GNU C++'s priority queue does, as at Linköping and Tufts
    Heap,
}

impl From<Ties> for codecs::Ties {
    fn from(ties: Ties) -> Self {
        match ties {
            Ties::Fifo => Self::Fifo,
            Ties::Heap => Self::Heap,
        }
    }
}

#[derive(Args)]
pub struct Table {
    /// The text to count, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write or replace, or - for standard output [default: IN.hi]
    #[arg(value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// How to break ties between equal weights
    #[arg(long, default_value = "fifo")]
    pub ties: Ties,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

#[derive(Args)]
pub struct View {
    /// The file to show, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    #[command(flatten)]
    pub options: ViewOptions,
}

#[derive(Args)]
pub struct ViewOptions {
    /// IN is compressed: show what it holds
    #[arg(long)]
    pub decode: bool,
    #[command(flatten)]
    pub choice: Choice,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Steps {
    #[command(flatten)]
    pub view: View,
    /// Print a web page that steps through the merging and then the coding
    #[arg(long, conflicts_with = "json")]
    pub html: bool,
}

#[derive(Args)]
pub struct TreeView {
    /// The file to show, or - for standard input; without it, --table or --tree is shown alone
    #[arg(value_name = "IN", required_unless_present_any = ["table", "tree"])]
    pub input: Option<PathBuf>,
    /// Show this tree, written as --preorder prints one
    #[arg(long, value_name = "PREORDER", conflicts_with_all = ["input", "decode", "format", "ties", "table"])]
    pub tree: Option<OsString>,
    #[command(flatten)]
    pub options: ViewOptions,
}

#[derive(Args)]
pub struct Decode {
    /// The 0s and 1s, with any spaces, or - to read them from standard input
    pub bits: String,
    /// The tree, written as kit huff tree --preorder prints one
    #[arg(long, value_name = "PREORDER", required_unless_present = "table")]
    pub tree: Option<OsString>,
    /// A code table, in place of a tree
    #[arg(long, value_name = "FILE.hi", conflicts_with = "tree")]
    pub table: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Tree {
    #[command(flatten)]
    pub view: TreeView,
    /// Print the tree as .zap stores it: I for a branch, L and the byte for a leaf
    #[arg(long, conflicts_with_all = ["json", "dot", "svg"])]
    pub preorder: bool,
    /// Print a Graphviz graph
    #[arg(long, conflicts_with_all = ["json", "svg"])]
    pub dot: bool,
    /// Print an SVG picture
    #[arg(long, conflicts_with = "json")]
    pub svg: bool,
}
