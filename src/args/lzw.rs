//! Arguments of `kit lzw`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, Subcommand};
use codecs::{Alphabet, EarlyChange, MaxBits, MinCodeSize};
use front::{CodeText, Family, Format, FrontEnd, Settings};

use super::optimize::{self, Optimize};
use super::view::{ViewInput, ViewOutput};
use super::{Tuning, max_bits, size, some_words_for, words_for};

pub const EXAMPLES: &str = "\
Examples:
  kit lzw compress                     compin to compout, as decimal codes
  kit lzw decompress                   compout to decompout
  kit lzw compress in.txt out.Z --bits 12
  kit lzw decompress strip.lzw pixels --format tiff --size 7680
  kit lzw optimize cat.gif small.gif
  kit lzw trace --text aaabbb --alphabet ab
  kit lzw trace in.txt --to 50 -o trace.html";

const TRACE_NOTE: &str = "\
The step that fills the table is marked if any of --from, --to, --offsets, --utf8, --table-size,
--first-code and --controls is given, and always in JSON.";

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress IN to OUT (default: compin compout) as decimal codes, or as .Z if OUT ends in .Z
    Compress(Convert),
    /// Decompress IN to OUT (default: compout decompout); the format is found from the content
    Decompress(Convert),
    /// Write a smaller copy of a GIF or .Z file, with the same contents
    #[command(after_help = optimize::EXAMPLES)]
    Optimize(Optimize),
    /// Show each step of the textbook algorithm
    #[command(after_help = TRACE_NOTE)]
    Trace(Trace),
}

#[derive(Args)]
pub struct Convert {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN", requires = "output")]
    pub input: Option<PathBuf>,
    /// The file to write or replace, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The format
    #[arg(long, value_parser = some_words_for(|it: Format| it.as_lzw().family() == Family::Lzw))]
    pub format: Option<Format>,
    /// For Z: the largest code width in bits, 9 to 16 [default: 16]
    #[arg(long, value_name = "N", value_parser = max_bits)]
    pub bits: Option<MaxBits>,
    /// For gif: the bits per pixel; 2 to 8, or 1 to 11 when reading [default: 8]
    #[arg(long, value_name = "M", value_parser = min_code_size)]
    pub min_code_size: Option<MinCodeSize>,
    /// For gif with --best: save a little more, in a way that stb_image and wxWidgets cannot read
    #[arg(long, requires = "best")]
    pub defer_clears: bool,
    /// For pdf: the stream's EarlyChange parameter [default: 1]
    #[arg(long, value_name = "0|1", value_parser = words_for::<EarlyChange>(), hide_possible_values = true)]
    pub early_change: Option<EarlyChange>,
    /// Stop after N bytes of output, and fail if there are fewer
    #[arg(long, value_name = "N", value_parser = size::parse)]
    pub size: Option<u64>,
    #[command(flatten)]
    pub tuning: Tuning,
    #[command(flatten)]
    pub code_text: CodeTextOptions,
}

// The ways in which courses differ. This is no doc comment, since clap would show that as the help
// of every command that takes these options.
#[derive(Args)]
#[command(next_help_heading = "LZW code text")]
pub struct CodeTextOptions {
    /// Start the table with these bytes only, in this order [default: all 256]
    #[arg(long, value_name = "CHARS", value_parser = alphabet())]
    pub alphabet: Option<Alphabet>,
    /// Stop adding to the table after code N-1; N is at most 65536 [default: 4096]
    #[arg(long, value_name = "N")]
    pub table_size: Option<u32>,
    /// The code of the alphabet's first symbol [default: 0]
    #[arg(long, value_name = "N")]
    pub first_code: Option<u32>,
    /// Use a CLEAR code at the start and an end code at the end, numbered just after the alphabet
    #[arg(long)]
    pub controls: bool,
}

impl CodeTextOptions {
    /// Settings with only these options given.
    pub fn settings(&self) -> Settings {
        let Self { table_size, first_code, controls, .. } = *self;
        let code_text =
            CodeText { alphabet: self.alphabet.clone(), table_size, first_code, controls };
        Settings { code_text, ..Settings::new(FrontEnd::Command) }
    }
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub source: ViewInput,
    /// Read IN as a compressed file, and trace the decoder. A code that arrives before its table
    /// entry is marked text(q)fc(q)
    #[arg(long)]
    pub decode: bool,
    /// Start at this step, counted from 1
    #[arg(long, value_name = "STEP", value_parser = step)]
    pub from: Option<u64>,
    /// Stop after this step
    #[arg(long, value_name = "STEP", value_parser = step)]
    pub to: Option<u64>,
    /// Show where each step's string starts in the plain text
    #[arg(long)]
    pub offsets: bool,
    /// Show whole UTF-8 characters as themselves, not as escaped bytes
    #[arg(long)]
    pub utf8: bool,
    /// The format to trace [default: codes]
    #[arg(long, value_parser = some_words_for(|it: Format| matches!(it.as_lzw(), Format::Codes | Format::Algs4Lzw)))]
    pub format: Option<Format>,
    #[command(flatten)]
    pub output: ViewOutput,
    /// Print a web page that steps through the trace
    #[arg(long, conflicts_with_all = ["json", "offsets"])]
    pub html: bool,
    #[command(flatten)]
    pub code_text: CodeTextOptions,
}

fn alphabet() -> impl TypedValueParser<Value = Alphabet> {
    OsStringValueParser::new().try_map(|text| CodeText::parse_alphabet(text.as_encoded_bytes()))
}

fn min_code_size(text: &str) -> Result<MinCodeSize> {
    Ok(MinCodeSize::new(text.parse()?)?)
}

fn step(text: &str) -> anyhow::Result<u64> {
    let step = text.parse()?;
    anyhow::ensure!(step > 0, "steps count from 1");
    Ok(step)
}
