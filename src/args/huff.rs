//! Arguments of `kit huff`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, Args, Subcommand};
use codecs::Ties;
use front::{Family, Format};

use super::view::{ViewInput, ViewOutput};
use super::{Tuning, some_words_for, words_for};

pub const EXAMPLES: &str = "\
Examples:
  kit huff zap in.txt out.zap
  kit huff compress in.txt out.huf --ties heap
  kit huff decompress out.huf -
  kit huff table in.txt && kit huff compress in.txt in.txt.hc --table in.txt.hi
  kit huff tree --text \"hello world\"
  kit huff tree in.txt -o tree.svg
  kit huff codes out.huf --decode
  kit huff steps in.txt --format huf -o steps.html
  kit huff decode 01100010010 --tree IIILaLbILeLfILcLd";

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress to .zap, with the messages of the Tufts CS 15 program
    Zap(InOut),
    /// Decompress .zap, with the messages of the Tufts CS 15 program
    Unzap(InOut),
    /// Compress IN to OUT; the suffix of OUT chooses the format [default: zap]
    Compress(Convert),
    /// Decompress IN to OUT; the format is found from the content
    Decompress(Convert),
    /// Write a .hi table, with a code for every ASCII value
    Table(Table),
    /// Show how often each byte occurs
    Freq(View),
    /// Show the priority queue after each merge
    Steps(Steps),
    /// Draw the tree
    Tree(Tree),
    /// Show each symbol's count and code, and the total number of bits
    Codes(TreeView),
    /// Show the encoded text as 0s and 1s
    Bits(View),
    /// Decode typed 0s and 1s with a tree or a table
    Decode(Decode),
    /// Run the interactive menu of Stanford's Shrink-It assignment
    Menu {
        /// How to break ties between equal weights [default: fifo; when reading, whichever fits]
        #[arg(long, value_parser = words_for::<Ties>())]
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
    pub format_options: FormatOptions,
    #[command(flatten)]
    pub files: InOut,
}

#[derive(Args)]
pub struct FormatOptions {
    /// The format
    #[arg(long, value_parser = some_words_for(|it: Format| it.family() == Family::Huffman))]
    pub format: Option<Format>,
    /// How to break ties between equal weights [default: the course's rule; when reading huf, the
    /// rule that matches the file]
    #[arg(long, value_parser = words_for::<Ties>())]
    pub ties: Option<Ties>,
    /// The code table for an .hc file; implies --format hc
    #[arg(long, value_name = "FILE.hi")]
    pub table: Option<PathBuf>,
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
    #[arg(long, default_value = "fifo", value_parser = words_for::<Ties>())]
    pub ties: Ties,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

#[derive(Args)]
pub struct View {
    #[command(flatten)]
    pub source: ViewInput,
    /// Read IN as a compressed file, and show what it holds
    #[arg(long)]
    pub decode: bool,
    #[command(flatten)]
    pub format_options: FormatOptions,
    #[command(flatten)]
    pub output: ViewOutput,
}

#[derive(Args)]
pub struct Steps {
    #[command(flatten)]
    pub view: View,
    /// Print a web page that steps through the merging and coding, or the decoding
    #[arg(long, conflicts_with = "json")]
    pub html: bool,
}

#[derive(Args)]
#[command(mut_arg("input", optional_with_a_tree))]
pub struct TreeView {
    #[command(flatten)]
    pub view: View,
    /// Show this tree, in preorder: I is an internal node and La is the leaf a, as in IILaLbLc
    #[arg(long, value_name = "PREORDER", conflicts_with_all = ["input", "text", "decode", "format", "ties", "table"])]
    pub tree: Option<OsString>,
}

fn optional_with_a_tree(input: Arg) -> Arg {
    let help =
        "The file to show, or - for standard input; without it, --table or --tree is shown alone";
    input.required_unless_present_any(["table", "tree"]).help(help)
}

#[derive(Args)]
pub struct Decode {
    /// The 0s and 1s, with any spaces, or - to read them from standard input
    #[arg(required_unless_present = "text")]
    pub bits: Option<OsString>,
    /// The same as BITS
    #[arg(long, conflicts_with = "bits")]
    pub text: Option<OsString>,
    /// The tree, in preorder: I is an internal node and La is the leaf a, as in IILaLbLc
    #[arg(long, value_name = "PREORDER", required_unless_present = "table")]
    pub tree: Option<OsString>,
    /// A code table, in place of a tree
    #[arg(long, value_name = "FILE.hi", conflicts_with = "tree")]
    pub table: Option<PathBuf>,
    #[command(flatten)]
    pub output: ViewOutput,
}

#[derive(Args)]
pub struct Tree {
    #[command(flatten)]
    pub tree_view: TreeView,
    /// Print the tree as .zap stores it: I for an internal node, L and the byte for a leaf
    #[arg(long, conflicts_with_all = ["json", "dot", "svg"])]
    pub preorder: bool,
    /// Print a Graphviz graph
    #[arg(long, conflicts_with_all = ["json", "svg"])]
    pub dot: bool,
    /// Print an SVG picture
    #[arg(long, conflicts_with = "json")]
    pub svg: bool,
}
