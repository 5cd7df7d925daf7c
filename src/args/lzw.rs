//! Arguments of `kit lzw`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand, ValueEnum};
use codecs::{Alphabet, EarlyChange, Error, Field, MaxBits, MinCodeSize};

use super::optimize::{self, Optimize};
use super::{Tuning, max_bits, size};
use crate::message::usage;

pub const EXAMPLES: &str = "\
Examples:
  kit lzw compress                     compin to compout, as code text
  kit lzw decompress                   compout to decompout
  kit lzw compress in.txt out.Z --bits 12
  kit lzw decompress strip.lzw pixels --format tiff --size 7680
  kit lzw optimize cat.gif small.gif
  printf aaabbb | kit lzw trace - --alphabet ab
  kit lzw trace in.txt --to 50 --html > trace.html";

const TRACE_NOTE: &str = "\
The step that fills the table is marked if any of --from, --to, --offsets, --utf8, --table-size,
--first-code and --controls is given, and always in JSON.";

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress IN to OUT (default: compin compout), as .Z if OUT ends so and else as code text
    Compress(Convert),
    /// Decompress IN to OUT (default: compout decompout), in the format that its content shows
    Decompress(Convert),
    /// Make a whole GIF or a .Z file smaller, and otherwise the same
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
    #[arg(long)]
    pub format: Option<Format>,
    /// Z: the widest code to write, 9 to 16 [default: 16]
    #[arg(long, value_name = "N", value_parser = max_bits)]
    pub bits: Option<MaxBits>,
    /// gif: the bits in a pixel, 2 to 8, or to read 1 to 11 [default: 8]
    #[arg(long, value_name = "M", value_parser = min_code_size)]
    pub min_code_size: Option<MinCodeSize>,
    /// gif, with --best: a little smaller still, in a way that stb_image and wxWidgets cannot read
    #[arg(long, requires = "best")]
    pub defer_clears: bool,
    /// pdf: the stream's EarlyChange parameter [default: 1]
    #[arg(long, value_name = "0|1", value_parser = early_change(), hide_possible_values = true)]
    pub early_change: Option<EarlyChange>,
    /// Stop decompressing at N bytes; fewer is an error
    #[arg(long, value_name = "N", value_parser = size::parse)]
    pub size: Option<u64>,
    #[command(flatten)]
    pub tuning: Tuning,
    #[command(flatten)]
    pub code_text: CodeText,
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

// What differs between courses. A doc comment would replace the help of each command that has it.
#[derive(Args)]
#[command(next_help_heading = "LZW code text")]
pub struct CodeText {
    /// Start the table with these bytes only, in this order [default: all 256]
    #[arg(long, value_name = "CHARS", value_parser = alphabet())]
    pub alphabet: Option<Alphabet>,
    /// Freeze the table after code N-1; at most 65536 [default: 4096]
    #[arg(long, value_name = "N")]
    pub table_size: Option<u32>,
    /// The code of the alphabet's first symbol [default: 0]
    #[arg(long, value_name = "N")]
    pub first_code: Option<u32>,
    /// A CLEAR and an end code follow the alphabet, and open and close the codes
    #[arg(long)]
    pub controls: bool,
}

impl CodeText {
    /// The first of these options that was given.
    pub fn given(&self) -> Option<&'static str> {
        self.alphabet.as_ref().map(|_| "--alphabet").or(self.numbering_given())
    }

    pub fn numbering_given(&self) -> Option<&'static str> {
        let size = self.table_size.map(|_| "--table-size");
        size.or(self.first_code.map(|_| "--first-code")).or(self.controls.then_some("--controls"))
    }

    pub fn alphabet(&self) -> Result<Alphabet> {
        let bytes = self.alphabet.clone().unwrap_or_default();
        let sized = self.table_size.into_iter().try_fold(bytes, Alphabet::table_size);
        let numbered = sized.and_then(|it| it.first_code(self.first_code.unwrap_or(0)));
        let whole = numbered.and_then(|it| if self.controls { it.controls() } else { Ok(it) });
        whole.map_err(|error| match error {
            Error::Setting { field: Field::FirstCode, .. } => {
                usage(format!("{error}; a larger --table-size makes room"))
            }
            _ => usage(error.to_string()),
        })
    }

    /// Adds the likely cause to an error that these options bear on.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let has_alphabet = self.alphabet.is_some();
        let advice = match error.downcast_ref() {
            Some(Error::NoCode { byte: b'\n' | b'\r', .. }) if has_alphabet => {
                "it ends a line, and --alphabet has no newline; write the text with printf, not \
                 echo or an editor, or add it: --alphabet $'ab\\n'"
            }
            Some(Error::NoCode { byte: 0x80.., .. }) if has_alphabet => {
                "it is probably part of a multi-byte character or a byte-order mark, and \
                 --alphabet counts single bytes; leave out --alphabet to have all 256"
            }
            Some(Error::NoCode { .. }) if has_alphabet => "it is not in --alphabet",
            // The error has its cause already, and needs no advice about other formats.
            Some(Error::NotANumber { token, .. })
                if token.parse::<i8>().is_ok_and(i8::is_negative) =>
            {
                return anyhow!("{error:#}");
            }
            Some(Error::UndefinedToken { position, token, table_size, .. }) => {
                match token.parse() {
                    Ok(code) if code >= *table_size && code <= u16::MAX.into() => {
                        "the encoder did not freeze its table, or needs a larger --table-size"
                    }
                    Ok(256u32) if *position == 1 && self.given().is_none() => {
                        "if it is a CLEAR code, use --controls"
                    }
                    _ => return error,
                }
            }
            _ => return error,
        };
        anyhow!("{error:#}; {advice}")
    }
}

#[derive(Args)]
pub struct Trace {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// IN is code text: trace its decoding, and mark each text(q)fc(q) step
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
    /// The format to trace; there is only the one
    #[arg(long, value_parser = ["codes"], hide = true)]
    format: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print a web page that steps through the trace
    #[arg(long, conflicts_with_all = ["json", "offsets"])]
    pub html: bool,
    #[command(flatten)]
    pub code_text: CodeText,
}

fn alphabet() -> impl TypedValueParser<Value = Alphabet> {
    OsStringValueParser::new().try_map(|text| {
        Alphabet::new(text.as_encoded_bytes()).map_err(|error| match error {
            Error::AlphabetRepeat { byte: 0x80.., .. } => anyhow!(
                "{error}: each byte of a multi-byte character is a symbol, and two share this one"
            ),
            _ => anyhow!(error),
        })
    })
}

fn min_code_size(text: &str) -> Result<MinCodeSize> {
    Ok(MinCodeSize::new(text.parse()?)?)
}

fn early_change() -> impl TypedValueParser<Value = EarlyChange> {
    PossibleValuesParser::new(["0", "1"])
        .map(|value| if value == "0" { EarlyChange::Off } else { EarlyChange::On })
}

fn step(text: &str) -> anyhow::Result<u64> {
    let step = text.parse()?;
    anyhow::ensure!(step > 0, "steps count from 1");
    Ok(step)
}
