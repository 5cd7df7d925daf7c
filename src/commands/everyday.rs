//! `kit compress`, `kit decompress` and `kit cat`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use codecs::{Detected, Element, Kit, Options};

use super::batch::{Batch, Wanted};
use super::partial;
use crate::args::everyday::{Cat, Compress, Convert, Decompress, Format, Method, Reading, Writing};
use crate::coder::{Coder, Direction, summary};
use crate::files::{Existing, Input, Output, is_standard, with_suffix};
use crate::many::Turn;
use crate::message::{shown, usage};
use crate::remarks::{Concern, Tolerance};
use crate::sniff::{self, Evidence, Nature};

pub fn compress(args: &Compress) -> Result<()> {
    let Compress { writing, convert } = args;
    let format = match writing.format {
        Some(Format::Kit) => Detected::Kit,
        Some(Format::Z) => Detected::Z,
        Some(Format::Pack) => Detected::Pack,
        None => match convert.output.as_deref().and_then(sniff::by_suffix) {
            Some(format @ (Detected::Z | Detected::Pack)) => format,
            None | Some(Detected::Kit) => Detected::Kit,
            Some(other) => return Err(sniff::other_family(other)),
        },
    };
    // Refuses options that do not go together, before any file is touched.
    writer(format, writing, Options::new())?;
    if format == Detected::Z && convert.stdout && has_many_inputs(convert) {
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

fn writer(format: Detected, writing: &Writing, options: Options) -> Result<Coder> {
    let element = writing.element.and_then(|element| Element::of_size(element as usize));
    let kit = |method| {
        Coder::kit(element.into_iter().fold(Kit::new().method(method), Kit::element), options)
    };
    if element.is_some() && format != Detected::Kit {
        return Err(usage("--element goes with --format kit"));
    } else if element.is_some_and(|size| size != Element::One) && writing.codec == Some(Method::Lzw)
    {
        return Err(usage("--element is for Huffman coding, and does not go with --codec lzw"));
    }
    Ok(match (format, writing.codec) {
        (Detected::Z, Some(Method::Huff)) => return Err(usage("--format Z is always LZW")),
        (Detected::Z, _) => Coder::z(writing.bits.unwrap_or_default(), options),
        _ if writing.bits.is_some() => return Err(usage("--bits goes with --format Z")),
        (Detected::Kit, Some(Method::Huff)) => kit(codecs::Method::Huffman),
        (Detected::Kit, Some(Method::Lzw)) => kit(codecs::Method::Lzw),
        (Detected::Kit, _) => kit(codecs::Method::Auto),
        (Detected::Pack, Some(Method::Lzw)) => {
            return Err(usage("--format pack is always Huffman"));
        }
        _ => Coder::of(format, options),
    })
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
    format: Detected,
    Compress { writing, convert: args }: &Compress,
    turn: &mut Turn,
) -> Result<()> {
    let suffix = sniff::known(format).suffix.unwrap_or_default();
    let input = Input::open(path)?;
    if named_output(path, args).is_none() && sniff::by_suffix(path) == Some(format) && !args.force {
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
    let recognised = match sniff::recognise(&input) {
        // Damage may have taken the magic number.
        None if reading.salvage => Some((Detected::Kit, Evidence::Suffix)),
        recognised => recognised,
    };
    let is_to_stream = named_output(path, args).is_some_and(Output::is_standard_name);
    if args.force && is_to_stream && passes_through(recognised, &input) {
        turn.wait()?;
        let mut output = Output::standard_for(&input)?;
        return match reading.range() {
            Some(range) => partial::copy_range(range, &mut input, &mut output),
            None => output.copy_from(&mut input),
        };
    }
    let recognised = recognised.ok_or_else(|| partial::unknown(&input))?;
    let mut output = open_output(path, &input, args, || {
        let advice = "name the output with -o, or use -c";
        sniff::restored_name(path)
            .ok_or_else(|| anyhow!("{}: it has no known suffix; {advice}", input.name()))
    })?;
    let (format, options) = (recognised.0, turn.options(&args.tuning));
    let remarks = &mut turn.remarks;
    let coder = Coder::recognised(recognised, options, &input, remarks)?;
    if args.rm && *reading != Reading::default() {
        remarks.warn(
            Concern::Doubt,
            input.name(),
            "it is kept, as the output may not hold all of it",
        )?;
    }
    if reading.salvage {
        return partial::salvage((format, options), input, output, remarks);
    }
    let outcome = match reading.range() {
        Some(range) => partial::range((format, options), range, &mut input, &mut output, remarks)
            .and_then(|report| {
                remarks.tell(summary(Direction::Decompress, &report, &input, &output));
                output.commit()
            }),
        None => convert(&coder, Direction::Decompress, input, output, args, turn),
    };
    outcome.map_err(|error| partial::suggest_salvage(error, format))
}

/// As with `gzip -dcf`, plain files are copied, and a guess yields to that. Another compressor's
/// file is not plain, nor is binary data under a compressed file's name: that is damage.
fn passes_through(recognised: Option<(Detected, Evidence)>, input: &Input) -> bool {
    let nature = sniff::foreign(input.head()).map(|foreign| foreign.nature);
    match recognised {
        Some((_, evidence)) => evidence == Evidence::Guess,
        None if sniff::is_text(input.head()) => true,
        None if matches!(nature, Some(Nature::ForGzip | Nature::Compressed)) => false,
        None => !input.path().is_some_and(sniff::is_named_compressed),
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
