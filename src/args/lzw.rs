//! Arguments of `kit lzw`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand, ValueEnum};
use codecs::{Alphabet, EarlyChange, MaxBits, MinCodeSize};

use super::{Tuning, size};

pub const EXAMPLES: &str = "\
Examples:
  kit lzw compress                     compin to compout, as code text
  kit lzw decompress                   compout to decompout
  kit lzw compress in.txt out.Z --bits 12
  kit lzw decompress strip.lzw pixels --format tiff --size 7680
  printf aaabbb | kit lzw trace - --alphabet ab";

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress IN to OUT (default: compin compout), as .Z if OUT ends so and else as code text
    Compress(Convert),
    /// Decompress IN to OUT (default: compout decompout), in the format that its content shows
    Decompress(Convert),
    /// Show each step of the textbook algorithm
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
    #[arg(long)]
    pub format: Option<Format>,
    /// codes: start the table with these bytes only, numbered from 0
    #[arg(long, value_name = "CHARS", value_parser = alphabet())]
    pub alphabet: Option<Alphabet>,
    /// Z: the widest code to write, 9 to 16 [default: 16]
    #[arg(long, value_name = "N", value_parser = max_bits)]
    pub bits: Option<MaxBits>,
    /// gif: the bits in a pixel, 2 to 8, or to read 1 to 11 [default: 8]
    #[arg(long, value_name = "M", value_parser = min_code_size)]
    pub min_code_size: Option<MinCodeSize>,
    /// pdf: the stream's EarlyChange parameter [default: 1]
    #[arg(long, value_name = "0|1", value_parser = early_change(), hide_possible_values = true)]
    pub early_change: Option<EarlyChange>,
    /// Stop decompressing at N bytes; fewer is an error
    #[arg(long, value_name = "N", value_parser = size::parse)]
    pub size: Option<u64>,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Codes as decimal text (Sabanci CS 300)
    Codes,
    /// Unix compress (.Z)
    #[value(name = "Z")]
    Z,
    /// The raw stream of a GIF image
    Gif,
    /// One raw TIFF strip or tile
    Tiff,
    /// The raw data of a PDF LZWDecode filter
    Pdf,
}

#[derive(Args)]
pub struct Trace {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// IN is code text: trace its decoding, and mark each text(q)fc(q) step
    #[arg(long)]
    pub decode: bool,
    /// Start the table with these bytes only, numbered from 0
    #[arg(long, value_name = "CHARS", value_parser = alphabet())]
    pub alphabet: Option<Alphabet>,
    /// The format to trace; there is only the one
    #[arg(long, value_parser = ["codes"], hide = true)]
    format: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

fn alphabet() -> impl TypedValueParser<Value = Alphabet> {
    OsStringValueParser::new().try_map(|text| Alphabet::new(text.as_encoded_bytes()))
}

fn max_bits(text: &str) -> Result<MaxBits> {
    Ok(MaxBits::new(text.parse()?)?)
}

fn min_code_size(text: &str) -> Result<MinCodeSize> {
    Ok(MinCodeSize::new(text.parse()?)?)
}

fn early_change() -> impl TypedValueParser<Value = EarlyChange> {
    PossibleValuesParser::new(["0", "1"])
        .map(|value| if value == "0" { EarlyChange::Off } else { EarlyChange::On })
}
