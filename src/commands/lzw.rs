//! `kit lzw`.

use std::io::BufWriter;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Result, bail};
use codecs::{Alphabet, Detected, Lzw, LzwFormat, Options};

use crate::args::lzw::{Command, Convert, Format, Trace};
use crate::coder::{Coder, Direction, blame};
use crate::files::{Input, Output};
use crate::message::{self, usage};
use crate::sniff;
use crate::views::page::{LONGEST_TEXT, lzw::Recording};
use crate::views::{self, Style, trace::Settings};

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Compress(args) => compress(&args).map_err(|error| args.code_text.explain(error)),
        Command::Decompress(args) => {
            decompress(&args).map_err(|error| args.code_text.explain(error))
        }
        Command::Optimize(args) => super::optimize::run(&args),
        Command::Trace(args) => trace(&args),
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
    let options = args.tuning.options().defer_clears(args.defer_clears);
    coder(codec, format, options).replace(Direction::Compress, input, target).map(drop)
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
    let options = args.tuning.options();
    coder(codec(args, format)?, format, options)
        .replace(Direction::Decompress, input, target)
        .map(drop)
}

fn coder(codec: Lzw, format: Format, options: Options) -> Coder {
    let detected = match format {
        Format::Codes => Some(Detected::Codes),
        Format::Z => Some(Detected::Z),
        Format::Gif | Format::Tiff | Format::Pdf => None,
    };
    Coder::lzw(codec, detected, options)
}

fn codec(args: &Convert, format: Format) -> Result<Lzw> {
    if let Some(option) = args.code_text.given().filter(|_| format != Format::Codes) {
        return Err(usage(format!("{option} goes with --format codes")));
    }
    let parameters = [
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
        Format::Codes => LzwFormat::Codes(args.code_text.alphabet()?),
        Format::Z => LzwFormat::Z(args.bits.unwrap_or_default()),
        Format::Gif => LzwFormat::Gif(args.min_code_size.unwrap_or_default()),
        Format::Tiff => LzwFormat::Tiff,
        Format::Pdf => LzwFormat::Pdf(args.early_change.unwrap_or_default()),
    });
    Ok(args.size.into_iter().fold(codec, Lzw::size))
}

fn trace(args: &Trace) -> Result<()> {
    let steps = args.from.unwrap_or(1)..=args.to.unwrap_or(u64::MAX);
    if steps.is_empty() {
        return Err(usage("--from must not be after --to"));
    }
    let is_cut = args.from.or(args.to).is_some();
    let settings = Settings {
        direction: if args.decode { Direction::Decompress } else { Direction::Compress },
        steps,
        shows_offsets: args.offsets,
        shows_characters: args.utf8,
        // The plain trace is in people's snapshots, so it cannot gain a mark.
        marks_full_table: is_cut
            || args.offsets
            || args.utf8
            || args.code_text.numbering_given().is_some(),
    };
    let alphabet = args.code_text.alphabet()?;
    let mut input = Input::open(&args.input)?.with_head()?;
    input.hide_progress();
    if !args.decode {
        views::warn_if_compressed(&input);
    }
    let mut output = Output::standard_for(&input)?;
    let traced = if args.html {
        page(&alphabet, &settings, &mut input, &mut output)
    } else {
        let style = if args.json { Style::Json } else { Style::Text };
        views::trace::print(&alphabet, &settings, &mut input, style, BufWriter::new(&mut output))
            .map_err(|error| blame(error, &input, &output))
    };
    let last = traced.map_err(|error| args.code_text.explain(error))?;
    if args.from.is_some_and(|from| from > last) {
        message::warn(input.name(), format_args!("it ends at step {last}, before --from"));
    }
    Ok(())
}

/// Returns the number of the last step that it came to.
fn page(
    alphabet: &Alphabet,
    settings: &Settings,
    input: &mut Input,
    output: &mut Output,
) -> Result<u64> {
    let mut recording = Recording::new(alphabet, settings);
    // An encoder's step ends at the first byte of the next.
    let needed =
        settings.steps.end().saturating_add((settings.direction == Direction::Compress).into());
    let last = views::trace::follow(alphabet, settings.direction, &mut *input, |number, step| {
        recording.push(number, step);
        let is_over = number == needed || recording.is_too_long();
        Ok(if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    });
    let last = last.map_err(|error| blame(error, input, output))?;
    if recording.is_too_long() {
        let from = *settings.steps.start();
        bail!(
            "{}: a page can show at most {LONGEST_TEXT} bytes of text; choose some steps, as with \
             --from {from} --to {}, or cut the text with head -c 200",
            input.name(),
            (last - 1).clamp(from, from.saturating_add(99))
        );
    }
    output.print(|out| recording.write(input.name(), out))?;
    Ok(last)
}
