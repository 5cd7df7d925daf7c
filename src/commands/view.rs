//! What the views of `kit huff` and `kit lzw` share: where the input comes from, and where the
//! view goes.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use codecs::Error;
use front::{Notice, Sample, suffix};

use crate::args::view::{ViewInput, ViewOutput};
use crate::coder::name_file;
use crate::files::{Input, Output};
use crate::message::{self, shown};

/// The file or the typed text. It can be rewound if `reads_twice`.
pub fn open(source: &ViewInput, reads_twice: bool) -> Result<Input> {
    let prepare = |input: Input| if reads_twice { input.seekable() } else { Ok(input) };
    if let Some(text) = &source.text {
        return prepare(Input::of_text("the text", text.as_encoded_bytes())?);
    }
    let path = source.input.as_deref().unwrap_or(Path::new("-"));
    let input = Input::open(path).map_err(|error| match error.cause.kind() {
        ErrorKind::NotFound | ErrorKind::InvalidFilename => {
            anyhow!("{error}; if this is the text to show, put --text before it")
        }
        _ => error.into(),
    })?;
    prepare(input)?.with_head()
}

/// Runs `view` and shows its warnings. What a view wrote before it failed is kept, since it shows
/// where the data goes wrong.
pub fn print(
    mut input: Input,
    target: &ViewOutput,
    view: impl FnOnce(&str, Sample, &mut Input, &mut dyn Write, &mut Vec<Notice>) -> front::Result<()>,
) -> Result<()> {
    input.hide_progress();
    let output = Output::replacing(target.path(), &input)?;
    refuse_wildcard_slip(target, &input)?;
    let (mut out, mut notices) = (TrackedOutput { output, is_started: false }, Vec::new());
    let outcome = input
        .read_with_sample(|name, sample, input| view(name, sample, input, &mut out, &mut notices));
    notices.iter().for_each(|notice| message::warn(input.name(), notice));
    let is_worth_keeping = outcome.as_ref().err().is_none_or(|problem| {
        out.is_started && !matches!(problem.cause, Some(Error::Read(_) | Error::Write(_)))
    });
    let outcome = outcome.map_err(|problem| name_file(problem, &input, &out.output));
    if is_worth_keeping {
        out.output.commit()?;
    }
    outcome
}

/// With two matching files, `-o *.txt` makes the first one OUT and the second one IN.
fn refuse_wildcard_slip(target: &ViewOutput, input: &Input) -> Result<()> {
    let out = target.path();
    let Some(source) = target.next_word().filter(|word| shown(word) == input.name()) else {
        return Ok(());
    };
    let holds_data = !Output::is_standard_name(out)
        && out.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    let looks_like_input =
        out.extension() == source.extension() || suffix::by_suffix(out).is_some();
    ensure!(
        !(holds_data && looks_like_input),
        "{}: it exists, and a wildcard may have put it after -o; to replace it, put -o after the input",
        shown(out)
    );
    Ok(())
}

/// Notes whether anything was written.
struct TrackedOutput {
    output: Output,
    is_started: bool,
}

impl Write for TrackedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_started = true;
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
