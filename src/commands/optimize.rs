//! `kit optimize` and `kit lzw optimize`.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use codecs::{Detected, Error, Optimized};

use crate::args::optimize::{InPlace, Optimize, Settings};
use crate::coder::{Direction, blame, summary, warn_of_suffix};
use crate::files::{Input, Output, is_standard};
use crate::message::{self, Exit, shown};
use crate::remarks::{Remarks, Tolerance};
use crate::sniff::{self, Identity, JoinWatch, Nature};

/// `kit optimize FILE...`. A file that fails does not stop the rest, but shows in the exit status.
pub fn in_place(args: &InPlace) -> Result<()> {
    let mut outcome = Ok(());
    for path in &args.files {
        match replace_file(path, &args.settings) {
            Err(error) if !message::is_closed_pipe(&error) => {
                message::report(&error);
                outcome = Err(Exit::Reported.into());
            }
            _ => {}
        }
    }
    outcome
}

fn replace_file(path: &Path, settings: &Settings) -> Result<()> {
    // Opening a FIFO would wait for a writer.
    if !is_standard(path) && path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()) {
        bail!("{}: only a regular file can be optimized in place", shown(path));
    }
    let input = Input::open(path)?.with_head()?;
    match Output::over(path, &input)? {
        Some(output) => write(settings, input, output, Target::Input),
        None => {
            let output = Output::replacing(path, &input)?;
            if output.is_terminal() {
                bail!("standard output is a terminal; redirect it to a file");
            }
            write(settings, input, output, Target::Other)
        }
    }
}

/// `kit lzw optimize IN OUT`.
pub fn run(args: &Optimize) -> Result<()> {
    let input = Input::open(&args.input)?.with_head()?;
    if let Some(output) = Output::over(&args.output, &input)? {
        return write(&args.settings, input, output, Target::Input);
    }
    let output = Output::replacing(&args.output, &input)?;
    // `*.gif` in a folder with two pictures makes the second one OUT. Scripts are not held up.
    if !args.force && io::stdin().is_terminal() && output.path().is_some_and(is_picture_or_z) {
        bail!(
            "{}: it exists already; use -f to replace it, or kit optimize FILE... to optimize \
             each file in place",
            output.name()
        );
    }
    write(&args.settings, input, output, Target::Other)
}

fn is_picture_or_z(path: &Path) -> bool {
    let Ok(Ok(file)) = Input::open_file(path).map(Input::with_head) else { return false };
    infer::is_image(file.head()) || codecs::detect(file.head()) == Some(Detected::Z)
}

/// What the output replaces.
#[derive(PartialEq)]
enum Target {
    Input,
    Other,
}

fn write(args: &Settings, mut input: Input, mut output: Output, target: Target) -> Result<()> {
    let Optimized { report, streams, replaced, .. } = optimize(args, &mut input, &mut output)?;
    let mut remarks = Remarks::new(Tolerance::All.unless_strict(args.strict));
    report.warnings.iter().try_for_each(|warning| remarks.warn_of(input.name(), warning))?;
    let sizes = summary(Direction::Compress, &report, &input, &output);
    remarks.tell(format_args!("{sizes}; streams replaced: {replaced} of {streams}"));
    if target == Target::Other {
        let format = sniff::by_content(&input);
        let suffix = output.path().and_then(|to| sniff::misleading_suffix(to, format));
        let suffix = suffix.filter(|it| format.is_some() || !it.eq_ignore_ascii_case("gif"));
        let written = if format.is_some() { "in the Z format" } else { "a GIF" };
        warn_of_suffix(suffix, written, &output, &mut remarks)?;
        output.commit()?;
    } else if replaced > 0 {
        output.commit_over(input)?;
    }
    remarks.show();
    Ok(())
}

fn optimize(args: &Settings, input: &mut Input, output: &mut Output) -> Result<Optimized> {
    let is_z = sniff::by_content(input) == Some(Detected::Z);
    let mut watched = JoinWatch::new(&mut *input);
    let outcome = codecs::optimize(&mut watched, output, args.options());
    let joined = watched.complaint().filter(|_| is_z);
    input.hide_progress();
    match (outcome, joined) {
        // The second file may decode as nonsense, and coding that again would lose it for good.
        (Ok(_) | Err(Error::UndefinedCode { .. } | Error::Strict(_)), Some(joined)) => {
            bail!("{}: {joined}", input.name())
        }
        (Err(Error::WrongMagic), _) => Err(refusal(input)),
        (outcome, _) => outcome.map_err(|error| blame(error, input, output)),
    }
}

fn refusal(input: &Input) -> anyhow::Error {
    const ONLY: &str = "only a whole GIF or a .Z file can be optimized";
    let name = input.name();
    match Identity::of(input) {
        Some(Identity::Foreign(whole))
            if whole.nature == Nature::HoldsLzw && !input.head().starts_with(b"GIF") =>
        {
            anyhow!(
                "{name}: this is {}, and {ONLY}; to give kit's LZW to a program that writes such \
                 files, use the weezl shims (docs/weezl.md) or the Python package (docs/python.md)",
                whole.what
            )
        }
        Some(Identity::Foreign(other)) if other.nature == Nature::ForGzip => {
            anyhow!("{name}: this is {}, and {ONLY}", other.what)
        }
        _ => anyhow!("{name}: {ONLY}, and this is neither"),
    }
}
