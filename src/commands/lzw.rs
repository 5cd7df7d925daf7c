//! `kit lzw`.

use std::io::BufWriter;
use std::path::Path;

use anyhow::Result;
use codecs::{Detected, Lzw, LzwFormat};

use crate::args::lzw::{Command, Convert, Format, Trace};
use crate::coder::{Coder, Direction, blame};
use crate::files::{Input, Output};
use crate::message::usage;
use crate::sniff;
use crate::views::{self, Style};

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Compress(args) => compress(&args),
        Command::Decompress(args) => decompress(&args),
        Command::Trace(args) => trace(args),
    }
}

fn compress(args: &Convert) -> Result<()> {
    let target = args.output.as_deref().unwrap_or(Path::new("compout"));
    let format = match (args.format, sniff::by_suffix(target)) {
        (Some(format), _) => format,
        (None, Some(Detected::Z)) => Format::Z,
        (None, Some(other)) => return Err(sniff::other_family(other)),
        (None, None) => Format::Codes,
    };
    let codec = codec(args, format)?;
    codec.encoder().map_err(|error| usage(format!("for writing, {error}")))?;
    let input = Input::open(args.input.as_deref().unwrap_or(Path::new("compin")))?;
    Coder::Lzw(codec).replace(Direction::Compress, input, target).map(drop)
}

fn decompress(args: &Convert) -> Result<()> {
    let source = args.input.as_deref().unwrap_or(Path::new("compout"));
    let input = Input::open(source)?.with_head()?;
    let format = match (args.format, sniff::by_content(&input)) {
        (Some(format), _) => format,
        (None, Some(Detected::Z)) => Format::Z,
        (None, Some(Detected::Codes)) => Format::Codes,
        (None, _) => match sniff::misfit(&input) {
            Some(misfit) => return Err(misfit),
            // The decoder for what it seems meant to be can say best what is wrong with it.
            None if sniff::by_suffix(source) == Some(Detected::Z) => Format::Z,
            None => Format::Codes,
        },
    };
    let target = args.output.as_deref().unwrap_or(Path::new("decompout"));
    Coder::Lzw(codec(args, format)?).replace(Direction::Decompress, input, target).map(drop)
}

fn codec(args: &Convert, format: Format) -> Result<Lzw> {
    let parameters = [
        (args.alphabet.is_some(), Format::Codes, "--alphabet goes with --format codes"),
        (args.bits.is_some(), Format::Z, "--bits goes with --format Z"),
        (args.min_code_size.is_some(), Format::Gif, "--min-code-size goes with --format gif"),
        (args.early_change.is_some(), Format::Pdf, "--early-change goes with --format pdf"),
    ];
    if let Some((.., text)) =
        parameters.into_iter().find(|&(given, owner, _)| given && owner != format)
    {
        return Err(usage(text));
    }
    let codec = Lzw::new(match format {
        Format::Codes => LzwFormat::Codes(args.alphabet.clone().unwrap_or_default()),
        Format::Z => LzwFormat::Z(args.bits.unwrap_or_default()),
        Format::Gif => LzwFormat::Gif(args.min_code_size.unwrap_or_default()),
        Format::Tiff => LzwFormat::Tiff,
        Format::Pdf => LzwFormat::Pdf(args.early_change.unwrap_or_default()),
    });
    Ok(args.size.into_iter().fold(codec.options(args.tuning.options()), Lzw::size))
}

fn trace(args: Trace) -> Result<()> {
    let mut input = Input::open(&args.input)?;
    input.hide_progress();
    let mut output = Output::standard_for(&input)?;
    let direction = if args.decode { Direction::Decompress } else { Direction::Compress };
    let style = if args.json { Style::Json } else { Style::Text };
    let alphabet = args.alphabet.unwrap_or_default();
    let printed =
        views::trace::print(&alphabet, direction, &mut input, style, BufWriter::new(&mut output));
    printed.map_err(|error| blame(error, &input, &output))
}
