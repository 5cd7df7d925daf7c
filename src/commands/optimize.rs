//! `kit optimize` and `kit lzw optimize`.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, bail};
use codecs::{Error, Optimized};
use front::{FrontEnd, Notice, suffix};

use crate::args::optimize::{InPlace, Optimize, Settings};
use crate::coder::{Direction, about, name_file, summary};
use crate::files::{Input, Output, is_standard};
use crate::message::{self, Exit, shown};
use crate::remarks::{Remarks, Tolerance};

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
    match Output::in_place(path, &input)? {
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
    if let Some(output) = Output::in_place(&args.output, &input)? {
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
    file.sample().is_picture_or_z()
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
    remarks
        .add(input.name(), report.warnings.iter().map(|it| Notice::of(it, FrontEnd::Command)))?;
    let sizes = summary(Direction::Compress, &report, &input, &output);
    remarks.tell(format_args!("{sizes}; streams replaced: {replaced} of {streams}"));
    if target == Target::Other {
        let format = input.sample().by_content();
        remarks.add(output.name(), output.path().and_then(|to| suffix::misleading(to, format)))?;
        output.commit()?;
    } else if replaced > 0 {
        output.commit_in_place(input)?;
    }
    remarks.show();
    Ok(())
}

fn optimize(args: &Settings, input: &mut Input, output: &mut Output) -> Result<Optimized> {
    let outcome = codecs::optimize(&mut *input, output, args.options());
    input.hide_progress();
    outcome.map_err(|error| match error {
        Error::WrongMagic => about(input, input.sample().cannot_optimize()),
        _ => name_file(front::Settings::new(FrontEnd::Command).explain(error), input, output),
    })
}
