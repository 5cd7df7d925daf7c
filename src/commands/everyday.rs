//! `kit compress`, `kit decompress` and `kit cat`.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use codecs::{Base, Options};
use front::{Bases, Family, Format, FrontEnd, Named, Sample, Settings, suffix};

use super::batch::{Batch, Wanted};
use super::partial;
use crate::args::everyday::{Cat, Compress, Convert, Decompress, Reading, Writing};
use crate::coder::{self, Direction, FileCoder, about, summary};
use crate::files::{
    BaseFiles, Existing, Found, Input, Output, OutputDir, is_standard, with_suffix,
};
use crate::many::Task;
use crate::message::{shown, usage};
use crate::remarks::{Concern, Tolerance};

pub fn compress(args: &Compress) -> Result<()> {
    let Compress { writing, convert } = args;
    let format = match writing.format {
        Some(format) => format,
        None => suffix::format_to_write(Family::Kit, convert.output.as_deref(), FrontEnd::Command)?,
    };
    // Refuse options that do not go together, before any file is touched, the base included.
    let mut stand_in = Bases::default();
    if !convert.base.paths.is_empty() {
        stand_in.push(None, Base::from_bytes([]));
    }
    writer(format, writing, stand_in, Options::new())?;
    if convert.stdout && has_many_inputs(convert) {
        let refuse =
            |why| usage(format!("-c with --format {} takes one input: {why}", format.name()));
        format.check_joinable().map_err(refuse)?;
    }
    for_each_file(convert, Wanted::NotYetIn(format), |file, task| {
        compress_file(file, format, writing, task)
    })
}

pub fn decompress(args: &Decompress) -> Result<()> {
    let Decompress { reading, convert: args } = args;
    let has_no_named_output = |path: &PathBuf| named_output(path, args).is_none();
    if reading.range().is_some() && args.files.paths.iter().any(has_no_named_output) {
        return Err(usage("--offset and --length write only part of a file; use -c or -o"));
    }
    for_each_file(args, Wanted::Compressed, |file, task| decompress_file(file, reading, task))
}

pub fn cat(args: Cat) -> Result<()> {
    let Cat { files, reading, force, base, tuning } = args;
    let convert = Convert { files, force, base, tuning, stdout: true, ..Convert::default() };
    decompress(&Decompress { reading, convert })
}

fn writer(format: Format, writing: &Writing, bases: Bases, options: Options) -> Result<FileCoder> {
    let (method, element, bits) = (writing.codec, writing.element.flatten(), writing.bits);
    FileCoder::new(format, &Settings { method, element, bits, bases, ..coder::settings(options) })
}

fn has_many_inputs(args: &Convert) -> bool {
    args.files.paths.len() > 1
        || args.files.recursive && args.files.paths.iter().any(|path| path.is_dir())
}

fn for_each_file(
    args: &Convert,
    wanted: Wanted,
    work: impl Fn(&Source, &mut Task) -> Result<()> + Sync,
) -> Result<()> {
    check_output_name(args, wanted)?;
    let paths = &args.files.paths;
    if args.output_dir.is_some() && (paths.is_empty() || paths.iter().any(|it| is_standard(it))) {
        return Err(usage("--output-dir needs named files; for standard input, use -o"));
    }
    let bases = &BaseFiles::open(&args.base.paths, paths)?;
    if args.rm && wanted != Wanted::Compressed {
        bases.refuse_streams()?;
    }
    let tolerance = Tolerance::All.unless_strict(args.tuning.strict);
    let root = args.output_dir.as_deref();
    let output_dir = &root.map(|root| OutputDir::new(root, args.rm));
    let work =
        |found: &Found, task: &mut Task| work(&Source { found, args, output_dir, bases }, task);
    let batch = Batch { files: &args.files, tuning: &args.tuning, wanted, tolerance };
    batch.run_into(root, work, |_, result| result)
}

/// Refuses an `-o` that names a folder, or that is given with several inputs.
fn check_output_name(args: &Convert, wanted: Wanted) -> Result<()> {
    let Some(output) = &args.output else { return Ok(()) };
    let name = shown(output);
    let is_folder = Output::is_folder_name(output);
    let into_folder = format!("to write into a folder, use --output-dir {name}");
    if !has_many_inputs(args) {
        ensure!(!is_folder, "{name}: cannot write: it is a folder; {into_folder}");
        return Ok(());
    }
    // The Mac's tar has another meaning for -I.
    let tar = if cfg!(target_os = "macos") { "tar --use-compress-program" } else { "tar -I" };
    let inputs = if let [only] = &args.files.paths[..] { shown(only) } else { "FILE...".into() };
    let advice = match wanted {
        _ if is_folder => into_folder,
        Wanted::Compressed => "use --output-dir DIR for a file each, or -c to join them".into(),
        _ => format!("to put many files in one archive, use {tar} kit -cf {name} {inputs}"),
    };
    Err(usage(format!("-o takes one input; {advice}")))
}

/// One of `FILE...`, with the arguments that say where its output goes.
struct Source<'a> {
    found: &'a Found,
    args: &'a Convert,
    output_dir: &'a Option<OutputDir<'a>>,
    bases: &'a BaseFiles,
}

impl Source<'_> {
    fn open(&self) -> Result<Input> {
        Input::open(self.found.path()).map_err(|error| match error.cause.kind() {
            ErrorKind::NotFound => anyhow!("{error}{}", self.output_hint()),
            _ => error.into(),
        })
    }

    /// Advice for `kit compress IN OUT`, in which `OUT` is taken for a second input.
    fn output_hint(&self) -> String {
        match &self.args.files.paths[..] {
            [_, second]
                if second == self.found.path() && named_output(second, self.args).is_none() =>
            {
                format!("; to name the output, use -o {}", shown(second))
            }
            _ => String::new(),
        }
    }

    /// `usual_name` gives the output's path beside the source, for when neither `-o` nor `-c` is given.
    fn output(
        &self,
        input: &Input,
        usual_name: impl FnOnce() -> Result<PathBuf>,
    ) -> Result<Output> {
        let existing = if self.args.force { Existing::Replace } else { Existing::Refuse };
        let named = named_output(self.found.path(), self.args);
        let target = match (named, self.output_dir) {
            (Some(target), _) => target.to_owned(),
            (None, Some(folder)) => folder.path_for(self.found, &usual_name()?)?,
            (None, None) => usual_name()?,
        };
        self.bases.refuse_as_output(&target)?;
        let open = if named.is_some() { Output::named_like } else { Output::derived };
        open(&target, input, existing)
    }
}

fn compress_file(file: &Source, format: Format, writing: &Writing, task: &mut Task) -> Result<()> {
    let (path, args) = (file.found.path(), file.args);
    let suffix = format.suffix().unwrap_or_default();
    let input = file.open()?;
    if named_output(path, args).is_none() && suffix::by_suffix(path) == Some(format) && !args.force
    {
        let text = format!("it ends in .{suffix} already, so it is skipped{}", file.output_hint());
        return task.remarks.warn(Concern::Fault, &shown(path), text);
    }
    let output = file.output(&input, || Ok(with_suffix(path, suffix)))?;
    if output.is_terminal() && !args.force {
        bail!("{}: compressed data is not written to a terminal; use -f to force it", input.name());
    }
    let input = input.with_head()?;
    // The user probably forgot -d. Under -r, a mix of files is to be expected.
    if file.found.is_named() && !args.force {
        task.remarks.add(input.name(), input.sample().already_compressed(FrontEnd::Command))?;
    }
    let coder = writer(format, writing, file.bases.for_input(&input), task.options(&args.tuning))?;
    convert(&coder, Direction::Compress, input, output, file, task)
}

fn decompress_file(file: &Source, reading: &Reading, task: &mut Task) -> Result<()> {
    let (path, args) = (file.found.path(), file.args);
    if *reading != Reading::default() {
        task.require_in_order()?;
    }
    let input = file.open()?;
    if input.is_terminal() && !args.force {
        bail!("{}: compressed data is not read from a terminal; use -f to force it", input.name());
    }
    let mut input = input.with_head()?;
    let is_to_stream = named_output(path, args).is_some_and(Output::is_standard_name);
    let is_plain =
        if reading.salvage { Sample::is_plain_despite_salvage } else { Sample::is_plain };
    if args.force && is_to_stream && is_plain(input.sample()) {
        task.require_in_order()?;
        file.bases.refuse_as_output(Path::new("-"))?;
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
    let options = task.options(&args.tuning);
    let coder = FileCoder::for_reading(file.found, &input, format, file.bases, options)?;
    let mut output = file.output(&input, || {
        let advice = "name the output with -o, or use -c";
        suffix::restored_name(path)
            .ok_or_else(|| anyhow!("{}: it has no known suffix; {advice}", input.name()))
    })?;
    let remarks = &mut task.remarks;
    remarks.add(input.name(), guess)?;
    if args.rm && *reading != Reading::default() {
        remarks.warn(
            Concern::Doubt,
            input.name(),
            "the source was kept, because the output may hold only part of it",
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
        None => convert(&coder, Direction::Decompress, input, output, file, task),
    };
    outcome.map_err(|error| partial::suggest_salvage(error, format))
}

fn named_output<'a>(input: &Path, args: &'a Convert) -> Option<&'a Path> {
    args.output.as_deref().or((args.stdout || is_standard(input)).then_some(Path::new("-")))
}

fn convert(
    coder: &FileCoder,
    direction: Direction,
    mut input: Input,
    mut output: Output,
    file: &Source,
    task: &mut Task,
) -> Result<()> {
    task.prepare(&mut input, &mut output)?;
    let report = coder.run(direction, &mut input, &mut output, &mut task.remarks)?;
    let line = summary(direction, &report, &input, &output);
    if direction == Direction::Compress {
        file.bases.check_unchanged(&input)?;
    }
    if !file.args.rm {
        task.commit(output)?;
    } else if file.bases.includes(&input) {
        task.commit(output)?;
        task.remarks.warn(Concern::Name, input.name(), "it was kept, because it is the base")?;
    } else if task.remarks.doubts_data() {
        task.commit(output)?;
        let why = "the source was kept because of the warning above";
        task.remarks.warn(Concern::Doubt, input.name(), why)?;
    } else {
        task.commit_and_remove(output, input);
    }
    task.remarks.tell(line);
    Ok(())
}
