//! `kit lzw optimize`.

use anyhow::{Result, anyhow, bail};
use codecs::{Detected, Error, Optimized};

use crate::args::optimize::Optimize;
use crate::coder::{Direction, blame, summary, warn_of_suffix};
use crate::files::{Input, Output};
use crate::remarks::{Remarks, Tolerance};
use crate::sniff::{self, Identity, JoinWatch, Nature};

pub fn run(args: &Optimize) -> Result<()> {
    let mut input = Input::open(&args.input)?.with_head()?;
    let over_input = Output::over(&args.output, &input)?;
    let is_in_place = over_input.is_some();
    let mut output = over_input.map_or_else(|| Output::replacing(&args.output, &input), Ok)?;
    let Optimized { report, streams, replaced, .. } = optimize(args, &mut input, &mut output)?;
    let mut remarks = Remarks::new(Tolerance::All.unless_strict(args.strict));
    report.warnings.iter().try_for_each(|warning| remarks.warn_of(input.name(), warning))?;
    let sizes = summary(Direction::Compress, &report, &input, &output);
    remarks.tell(format_args!("{sizes}; streams replaced: {replaced} of {streams}"));
    if !is_in_place {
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

fn optimize(args: &Optimize, input: &mut Input, output: &mut Output) -> Result<Optimized> {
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
