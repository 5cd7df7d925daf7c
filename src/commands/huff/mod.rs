//! `kit huff`.

mod show;

use std::path::Path;

use anyhow::{Context, Result, bail};
use codecs::inspect::{Model, Symbol};
use codecs::{CodeTable, Detected, Error, Huffman, HuffmanFormat, Options};

use super::menu;
use crate::args::huff::{Choice, Command, Convert, Format, Table};
use crate::coder::{Coder, Direction, blame};
use crate::files::{CannotOpen, Input, Output, is_standard, with_suffix};
use crate::message::{self, Exit, shown, usage};
use crate::sniff;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Zap(args) => zap(&args.input, &args.output, args.tuning.options()),
        Command::Unzap(args) => unzap(&args.input, &args.output, args.tuning.options()),
        Command::Compress(args) => compress(&args),
        Command::Decompress(args) => decompress(&args),
        Command::Table(args) => table(&args),
        Command::Freq(args) => show::frequencies(&args),
        Command::Steps(args) => show::steps(&args),
        Command::Codes(args) => show::codes(&args),
        Command::Tree(args) => show::tree(&args),
        Command::Bits(args) => show::bits(&args),
        Command::Decode(args) => show::decode(&args),
        Command::Menu { ties } => menu::run(ties.map(Into::into)),
    }
}

pub fn zap(source: &Path, target: &Path, options: Options) -> Result<()> {
    let input = open_for_course(source)?;
    let line = if input.head().is_empty() {
        format!("{} is empty and cannot be compressed.", shown(source))
    } else {
        let report =
            Coder::of(Detected::Zap, options).replace(Direction::Compress, input, target)?;
        format!("Success! Encoded given text using {} bits.", report.bits.unwrap_or(0))
    };
    if Output::is_standard_name(target) {
        message::say(line);
        return Ok(());
    }
    Output::standard()?.print(|out| writeln!(out, "{line}"))
}

pub fn unzap(source: &Path, target: &Path, options: Options) -> Result<()> {
    let input = open_for_course(source)?;
    match Coder::of(Detected::Zap, options).replace(Direction::Decompress, input, target) {
        Err(error) if matches!(error.downcast_ref(), Some(Error::TreeMismatch { .. })) => {
            Err(Exit::Verbatim("Encoding did not match Huffman tree.".into()).into())
        }
        outcome => outcome.map(drop),
    }
}

fn open_for_course(path: &Path) -> Result<Input> {
    let verbatim = |CannotOpen { name, .. }| Exit::Verbatim(format!("Unable to open file {name}"));
    Input::open(path).map_err(verbatim)?.with_head()
}

fn compress(args: &Convert) -> Result<()> {
    let Convert { choice, files } = args;
    refuse_replacing_table(args)?;
    let by_suffix = match sniff::by_suffix(&files.output) {
        _ if has_hc_suffix(&files.output) => Format::Hc,
        Some(other @ (Detected::Z | Detected::Kit)) if named_format(choice).is_none() => {
            return Err(sniff::other_family(other));
        }
        detected => detected.and_then(huffman_format).unwrap_or(Format::Zap),
    };
    let coder = coder(args, named_format(choice).unwrap_or(by_suffix))?;
    coder.replace(Direction::Compress, Input::open(&files.input)?, &files.output).map(drop)
}

fn decompress(args: &Convert) -> Result<()> {
    let Convert { choice, files } = args;
    refuse_replacing_table(args)?;
    let input = Input::open(&files.input)?.with_head()?;
    let coder = coder(args, format_to_read(choice, &input)?)?;
    coder.replace(Direction::Decompress, input, &files.output).map(drop)
}

fn format_to_read(choice: &Choice, input: &Input) -> Result<Format> {
    match named_format(choice).or(sniff::by_content(input).and_then(huffman_format)) {
        Some(format) => Ok(format),
        None if input.path().is_some_and(has_hc_suffix) => Ok(Format::Hc),
        None if input.head().is_empty() => Ok(Format::Huf),
        None => Err(sniff::unknown(input)),
    }
}

fn refuse_replacing_table(args: &Convert) -> Result<()> {
    let (Some(table), target) = (&args.choice.table, &args.files.output) else { return Ok(()) };
    if table.is_file()
        && target.is_file()
        && same_file::is_same_file(table, target).unwrap_or(false)
    {
        bail!("{}: the table and the output are the same file", shown(target));
    }
    Ok(())
}

fn has_hc_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix == "hc")
}

fn named_format(choice: &Choice) -> Option<Format> {
    choice.format.or(choice.table.is_some().then_some(Format::Hc))
}

fn huffman_format(detected: Detected) -> Option<Format> {
    match detected {
        Detected::Zap => Some(Format::Zap),
        Detected::Huf => Some(Format::Huf),
        Detected::Pack => Some(Format::Pack),
        _ => None,
    }
}

fn coder(args: &Convert, format: Format) -> Result<Coder> {
    let detected = match format {
        Format::Zap => Some(Detected::Zap),
        Format::Huf => Some(Detected::Huf),
        Format::Pack => Some(Detected::Pack),
        Format::Hc => None,
    };
    Ok(Coder::huffman(codec(&args.choice, format)?, detected, args.files.tuning.options()))
}

fn codec(choice: &Choice, format: Format) -> Result<Huffman> {
    if choice.ties.is_some() && matches!(format, Format::Hc | Format::Pack) {
        return Err(usage("--ties goes with the zap and huf formats only"));
    }
    let codec = Huffman::new(match (format, &choice.table) {
        (Format::Hc, Some(path)) => HuffmanFormat::Hc(load_table(path)?),
        (Format::Hc, None) => {
            return Err(usage("the hc format needs --table FILE.hi; kit huff table writes one"));
        }
        (_, Some(_)) => return Err(usage("--table goes with the hc format only")),
        (Format::Zap, None) => HuffmanFormat::Zap,
        (Format::Huf, None) => HuffmanFormat::Huf,
        (Format::Pack, None) => HuffmanFormat::Pack,
    });
    Ok(choice.ties.into_iter().fold(codec, |codec, ties| codec.ties(ties.into())))
}

fn load_table(path: &Path) -> Result<CodeTable> {
    let mut input = Input::open(path)?;
    CodeTable::read(&mut input).with_context(|| input.name().to_owned())
}

fn count(codec: &Huffman, input: &mut Input) -> Result<Model> {
    let model = Model::new(codec, &mut *input);
    input.hide_progress();
    model.map_err(|error| blame(error, input, &Output::nowhere()))
}

/// The table for the ASCII bytes of `input`, and how many other bytes it has.
fn ascii_table(input: &mut Input, ties: codecs::Ties) -> Result<(CodeTable, u64)> {
    let model = count(&Huffman::new(HuffmanFormat::Zap), input)?;
    let counts = std::array::from_fn(|byte| model.count(Symbol::Byte(byte as u8)));
    let others = (128..=u8::MAX).map(|byte| model.count(Symbol::Byte(byte))).sum();
    Ok((CodeTable::from_counts(&counts, ties), others))
}

fn table(args: &Table) -> Result<()> {
    let mut input = Input::open(&args.input)?;
    let default =
        if is_standard(&args.input) { "-".into() } else { with_suffix(&args.input, "hi") };
    let mut output = Output::replacing(args.output.as_ref().unwrap_or(&default), &input)?;
    let (table, others) = ascii_table(&mut input, args.ties.into())?;
    if others > 0 {
        let text = format!("{others} of its bytes are over 127, and get no code in a .hi table");
        if args.strict {
            bail!("{}: {text}", input.name());
        }
        message::warn(input.name(), text);
    }
    output.print(|out| write!(out, "{table}"))?;
    output.commit()
}
