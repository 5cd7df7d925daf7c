//! `kit compress` and `kit decompress`, and `kit` alone as a filter.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::CommandFactory;
use codecs::{Detected, Kit};

use super::for_each_file;
use crate::args::Cli;
use crate::args::everyday::{Compress, Convert, Filter, Format, Method};
use crate::coder::{Coder, Direction};
use crate::files::{Existing, Found, Input, Output, is_standard, with_suffix};
use crate::message::{self, shown, usage};
use crate::sniff;

pub fn filter(args: Filter) -> Result<()> {
    let Filter { decompress, stdout, force, volume, tuning } = args;
    let convert = Convert { stdout, force, volume, tuning, ..Convert::default() };
    if decompress {
        return self::decompress(&convert);
    } else if io::stdin().is_terminal() && !force {
        message::say(Cli::command().render_help());
        std::process::exit(2);
    }
    compress(Compress { format: None, codec: None, convert })
}

pub fn compress(args: Compress) -> Result<()> {
    let Compress { format, codec, convert } = args;
    let format = match format {
        Some(Format::Kit) => Detected::Kit,
        Some(Format::Z) => Detected::Z,
        Some(Format::Pack) => Detected::Pack,
        None => match convert.output.as_deref().and_then(sniff::by_suffix) {
            Some(format @ (Detected::Z | Detected::Pack)) => format,
            None | Some(Detected::Kit) => Detected::Kit,
            Some(other) => return Err(sniff::other_family(other)),
        },
    };
    let options = convert.tuning.options();
    let kit = |method| Coder::Kit(Kit::new().method(method).options(options));
    let coder = match (format, codec) {
        (Detected::Kit, Some(Method::Huff)) => kit(codecs::Method::Huffman),
        (Detected::Kit, Some(Method::Lzw)) => kit(codecs::Method::Lzw),
        (Detected::Z, Some(Method::Huff)) => return Err(usage("--format Z is always LZW")),
        (Detected::Pack, Some(Method::Lzw)) => {
            return Err(usage("--format pack is always Huffman"));
        }
        _ => Coder::of(format, options),
    };
    if format == Detected::Z && convert.stdout && has_many_inputs(&convert) {
        return Err(usage("-c with --format Z takes one input: joined .Z files cannot be read"));
    }
    convert_all(&convert, |found| compress_file(found, format, &coder, &convert))
}

pub fn decompress(args: &Convert) -> Result<()> {
    convert_all(args, |found| decompress_file(found, args))
}

fn has_many_inputs(args: &Convert) -> bool {
    args.files.paths.len() > 1
        || args.files.recursive && args.files.paths.iter().any(|path| path.is_dir())
}

fn convert_all(args: &Convert, convert: impl FnMut(&Found) -> Result<()>) -> Result<()> {
    if args.output.is_some() && has_many_inputs(args) {
        return Err(usage("-o takes one input; use -c to join several"));
    }
    for_each_file(&args.files, convert)
}

fn compress_file(found: &Found, format: Detected, coder: &Coder, args: &Convert) -> Result<()> {
    let path = found.path();
    let suffix = sniff::known(format).suffix.unwrap_or_default();
    if named_output(path, args).is_none() && sniff::by_suffix(path) == Some(format) {
        match found {
            Found::InFolder(_) => return Ok(()),
            Found::Named(_) if args.force => {}
            Found::Named(_) => {
                return warn(
                    args,
                    &shown(path),
                    format!("it ends in .{suffix} already, so it is skipped"),
                );
            }
        }
    }
    let input = Input::open(path)?;
    let output = open_output(path, &input, args, || Ok(with_suffix(path, suffix)))?;
    if output.is_terminal() && !args.force {
        bail!("{}: compressed data is not written to a terminal; use -f to force it", input.name());
    }
    convert(coder, Direction::Compress, input, output, args)
}

fn decompress_file(found: &Found, args: &Convert) -> Result<()> {
    let path = found.path();
    if matches!(found, Found::InFolder(_)) && restored_name(path).is_none() {
        return Ok(());
    }
    let input = Input::open(path)?;
    if input.is_terminal() && !args.force {
        bail!("{}: compressed data is not read from a terminal; use -f to force it", input.name());
    }
    let mut input = input.with_head()?;
    let format = sniff::by_content_and_name(&input);
    if args.force && args.stdout && passes_through(format, &input) {
        let mut output = Output::standard_for(&input)?;
        return output.copy_from(&mut input);
    }
    let coder = Coder::of(format.ok_or_else(|| sniff::unknown(&input))?, args.tuning.options());
    let output = open_output(path, &input, args, || {
        let advice = "name the output with -o, or use -c";
        restored_name(path)
            .ok_or_else(|| anyhow!("{}: it has no known suffix; {advice}", input.name()))
    })?;
    convert(&coder, Direction::Decompress, input, output, args)
}

/// As with `gzip -dcf`, plain files are copied. A file of numbers counts as plain here, and another
/// compressor's file, or a damaged one with a compressed file's name, does not.
fn passes_through(format: Option<Detected>, input: &Input) -> bool {
    let looks_plain = format == Some(Detected::Codes) || sniff::misfit(input).is_none();
    looks_plain && input.path().and_then(restored_name).is_none()
}

/// The name without its suffix, if that is a compressed file's.
pub fn restored_name(path: &Path) -> Option<PathBuf> {
    match path.extension()?.to_str()? {
        "taz" | "taZ" => Some(path.with_extension("tar")),
        _ => sniff::by_suffix(path).map(|_| path.with_extension("")),
    }
}

fn named_output<'a>(input: &Path, args: &'a Convert) -> Option<&'a Path> {
    args.output.as_deref().or((args.stdout || is_standard(input)).then_some(Path::new("-")))
}

fn open_output(
    path: &Path,
    input: &Input,
    args: &Convert,
    derived_name: impl FnOnce() -> Result<PathBuf>,
) -> Result<Output> {
    let existing = if args.force { Existing::Replace } else { Existing::Refuse };
    match named_output(path, args) {
        Some(target) => Output::named_like(target, input, existing),
        None => Output::derived(&derived_name()?, input, existing),
    }
}

fn convert(
    coder: &Coder,
    direction: Direction,
    mut input: Input,
    mut output: Output,
    args: &Convert,
) -> Result<()> {
    if args.volume.quiet {
        input.hide_progress();
    }
    let report = coder.run(direction, &mut input, &mut output)?;
    let (name, target) = (input.name().to_owned(), output.name().to_owned());
    if args.rm && report.warnings.is_empty() {
        output.commit_in_place_of(input)?;
    } else {
        output.commit()?;
    }
    if !args.volume.quiet {
        message::warn_all(&name, &report.warnings);
        if args.rm && !report.warnings.is_empty() {
            message::warn(&name, "it is not removed, because of that");
        }
    }
    if args.volume.verbose {
        let (read, written) = (report.bytes_read, report.bytes_written);
        let share = match direction {
            Direction::Compress if read > 0 => {
                format!(" ({:.1}%)", 100.0 * written as f64 / read as f64)
            }
            _ => String::new(),
        };
        message::say(format_args!("{name}: {read} -> {written} bytes{share}, {target}"));
    }
    Ok(())
}

fn warn(args: &Convert, name: &str, text: String) -> Result<()> {
    if args.tuning.strict {
        bail!("{name}: {text}");
    } else if !args.volume.quiet {
        message::warn(name, text);
    }
    Ok(())
}
