//! `kit compress`, `kit decompress` and `kit cat`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use codecs::Options;
use front::{Family, Format, FrontEnd, Settings, suffix};

use super::batch::{Batch, Wanted};
use super::partial;
use crate::args::everyday::{Cat, Compress, Convert, Decompress, Reading, Writing};
use crate::coder::{self, Direction, FileCoder, about, summary};
use crate::files::{Existing, Input, Output, is_standard, with_suffix};
use crate::many::Turn;
use crate::message::{shown, usage};
use crate::remarks::{Concern, Tolerance};

pub fn compress(args: &Compress) -> Result<()> {
    let Compress { writing, convert } = args;
    let format = match writing.format {
        Some(format) => format,
        None => suffix::format_to_write(Family::Kit, convert.output.as_deref(), FrontEnd::Command)?,
    };
    // Refuses options that do not go together, before any file is touched.
    writer(format, writing, Options::new())?;
    if format == Format::Z && convert.stdout && has_many_inputs(convert) {
        return Err(usage("-c with --format Z takes one input: joined .Z files cannot be read"));
    }
    batch(convert, Wanted::NotYetIn(format))?
        .for_each(|found, turn| compress_file(found.path(), format, args, turn))
}

pub fn decompress(args: &Decompress) -> Result<()> {
    let Decompress { reading, convert: args } = args;
    let is_to_be_named = |path: &PathBuf| named_output(path, args).is_none();
    if reading.range().is_some() && args.files.paths.iter().any(is_to_be_named) {
        return Err(usage("a range is not written under the whole file's name; use -c or -o"));
    }
    batch(args, Wanted::Compressed)?
        .for_each(|found, turn| decompress_file(found.path(), reading, args, turn))
}

pub fn cat(args: Cat) -> Result<()> {
    let Cat { files, reading, force, tuning } = args;
    let convert = Convert { files, force, tuning, stdout: true, ..Convert::default() };
    decompress(&Decompress { reading, convert })
}

fn writer(format: Format, writing: &Writing, options: Options) -> Result<FileCoder> {
    let (method, element, bits) = (writing.codec, writing.element.flatten(), writing.bits);
    FileCoder::new(format, &Settings { method, element, bits, ..coder::settings(options) })
}

fn has_many_inputs(args: &Convert) -> bool {
    args.files.paths.len() > 1
        || args.files.recursive && args.files.paths.iter().any(|path| path.is_dir())
}

fn batch(args: &Convert, wanted: Wanted) -> Result<Batch<'_>> {
    if args.output.is_some() && has_many_inputs(args) {
        return Err(usage("-o takes one input; use -c to join several"));
    }
    let tolerance = Tolerance::All.unless_strict(args.tuning.strict);
    Ok(Batch { files: &args.files, tuning: &args.tuning, wanted, tolerance })
}

fn compress_file(
    path: &Path,
    format: Format,
    Compress { writing, convert: args }: &Compress,
    turn: &mut Turn,
) -> Result<()> {
    let suffix = format.suffix().unwrap_or_default();
    let input = Input::open(path)?;
    if named_output(path, args).is_none() && suffix::by_suffix(path) == Some(format) && !args.force
    {
        let text = format!("it ends in .{suffix} already, so it is skipped");
        return turn.remarks.warn(Concern::Fault, &shown(path), text);
    }
    let output = open_output(path, &input, args, || Ok(with_suffix(path, suffix)))?;
    if output.is_terminal() && !args.force {
        bail!("{}: compressed data is not written to a terminal; use -f to force it", input.name());
    }
    let coder = writer(format, writing, turn.options(&args.tuning))?;
    convert(&coder, Direction::Compress, input, output, args, turn)
}

fn decompress_file(path: &Path, reading: &Reading, args: &Convert, turn: &mut Turn) -> Result<()> {
    if *reading != Reading::default() {
        turn.wait()?;
    }
    let input = Input::open(path)?;
    if input.is_terminal() && !args.force {
        bail!("{}: compressed data is not read from a terminal; use -f to force it", input.name());
    }
    let mut input = input.with_head()?;
    let is_to_stream = named_output(path, args).is_some_and(Output::is_standard_name);
    if args.force && is_to_stream && input.sample().is_plain() {
        turn.wait()?;
        let mut output = Output::standard_for(&input)?;
        return match reading.range() {
            Some(range) => partial::copy_range(range, &mut input, &mut output),
            None => output.copy_from(&mut input),
        };
    }
    let (format, guess) = match reading.salvage {
        true => input.sample().format_to_salvage(FrontEnd::Command),
        false => {
            input.sample().format_to_read(FrontEnd::Command).map_err(|it| about(&input, it))?
        }
    };
    let mut output = open_output(path, &input, args, || {
        let advice = "name the output with -o, or use -c";
        suffix::restored_name(path)
            .ok_or_else(|| anyhow!("{}: it has no known suffix; {advice}", input.name()))
    })?;
    let coder = FileCoder::of(format, turn.options(&args.tuning));
    let remarks = &mut turn.remarks;
    remarks.add(input.name(), guess)?;
    if args.rm && *reading != Reading::default() {
        remarks.warn(
            Concern::Doubt,
            input.name(),
            "it is kept, as the output may not hold all of it",
        )?;
    }
    if reading.salvage {
        return partial::salvage(&coder.0, input, output, remarks);
    }
    let outcome = match reading.range() {
        Some(range) => {
            partial::range(&coder.0, range, &mut input, &mut output, remarks).and_then(|report| {
                remarks.tell(summary(Direction::Decompress, &report, &input, &output));
                output.commit()
            })
        }
        None => convert(&coder, Direction::Decompress, input, output, args, turn),
    };
    outcome.map_err(|error| partial::suggest_salvage(error, format))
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
    coder: &FileCoder,
    direction: Direction,
    mut input: Input,
    mut output: Output,
    args: &Convert,
    turn: &mut Turn,
) -> Result<()> {
    turn.prepare(&mut input, &mut output)?;
    let report = coder.run(direction, &mut input, &mut output, &mut turn.remarks)?;
    let line = summary(direction, &report, &input, &output);
    if args.rm && !turn.remarks.doubts_data() {
        turn.commit_in_place_of(output, input);
    } else {
        turn.commit(output)?;
        if args.rm {
            turn.remarks.warn(
                Concern::Doubt,
                input.name(),
                "it is not removed, because of that",
            )?;
        }
    }
    turn.remarks.tell(line);
    Ok(())
}
