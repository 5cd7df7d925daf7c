//! Running any codec between an input and an output, with errors that name the right file and cause.

use std::path::Path;

use anyhow::{Result, anyhow};
use codecs::{
    Alphabet, Codec, Detected, Error, Huffman, HuffmanFormat, Kit, Lzw, LzwFormat, MaxBits,
    Options, Report, Strictness,
};

use crate::files::{Input, Output};
use crate::remarks::{Concern, Remarks, Tolerance};
use crate::sniff::{self, Evidence, Foreign, Identity, JoinWatch, Nature};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

enum Engine {
    Huffman(Huffman),
    Lzw(Lzw),
    Kit(Kit),
}

pub struct Coder {
    engine: Engine,
    /// `None` for a format that cannot be detected.
    format: Option<Detected>,
    options: Options,
}

impl Coder {
    pub fn huffman(codec: Huffman, format: Option<Detected>, options: Options) -> Self {
        Self { engine: Engine::Huffman(codec.options(options)), format, options }
    }

    pub fn lzw(codec: Lzw, format: Option<Detected>, options: Options) -> Self {
        Self { engine: Engine::Lzw(codec.options(options)), format, options }
    }

    pub fn kit(codec: Kit, options: Options) -> Self {
        Self { engine: Engine::Kit(codec.options(options)), format: Some(Detected::Kit), options }
    }

    pub fn z(bits: MaxBits, options: Options) -> Self {
        Self::lzw(Lzw::new(LzwFormat::Z(bits)), Some(Detected::Z), options)
    }

    /// With the format's default parameters.
    pub fn of(format: Detected, options: Options) -> Self {
        let huffman = |codec| Self::huffman(Huffman::new(codec), Some(format), options);
        match format {
            Detected::Z => Self::z(MaxBits::default(), options),
            Detected::Codes => {
                Self::lzw(Lzw::new(LzwFormat::Codes(Alphabet::default())), Some(format), options)
            }
            Detected::Pack => huffman(HuffmanFormat::Pack),
            Detected::Zap => huffman(HuffmanFormat::Zap),
            Detected::Huf => huffman(HuffmanFormat::Huf),
            _ => Self::kit(Kit::new(), options),
        }
    }

    /// For what [`sniff::recognise`] found, with a warning if that is a guess.
    pub fn recognised(
        (format, evidence): (Detected, Evidence),
        options: Options,
        input: &Input,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        if evidence == Evidence::Guess {
            remarks.warn(Concern::Doubt, input.name(), sniff::known(format).guess())?;
        }
        Ok(Self::of(format, options))
    }

    /// Leaves `output` to be committed.
    pub fn run(
        &self,
        direction: Direction,
        input: &mut Input,
        output: &mut Output,
        remarks: &mut Remarks,
    ) -> Result<Report> {
        if output.is_terminal() {
            input.hide_progress();
        }
        let outcome = match direction {
            Direction::Compress => self.compress(input, output, remarks),
            Direction::Decompress => self.decompress(input, output, remarks),
        };
        input.hide_progress();
        let report = outcome?;
        report.warnings.iter().try_for_each(|warning| remarks.warn_of(input.name(), warning))?;
        Ok(report)
    }

    /// Does all of an `IN OUT` command: replaces `target`, and shows any warnings.
    pub fn replace(&self, direction: Direction, mut input: Input, target: &Path) -> Result<Report> {
        let is_strict = self.options == self.options.strictness(Strictness::Strict);
        let mut remarks = Remarks::new(Tolerance::All.unless_strict(is_strict));
        let mut output = Output::replacing(target, &input)?;
        let report = self.run(direction, &mut input, &mut output, &mut remarks)?;
        remarks.tell(summary(direction, &report, &input, &output));
        output.commit()?;
        remarks.show();
        Ok(report)
    }

    pub fn codec(&self) -> &dyn Codec {
        match &self.engine {
            Engine::Huffman(huffman) => huffman,
            Engine::Lzw(lzw) => lzw,
            Engine::Kit(kit) => kit,
        }
    }

    fn compress(
        &self,
        input: &mut Input,
        output: &mut Output,
        remarks: &mut Remarks,
    ) -> Result<Report> {
        let written = self.format.map_or("a raw stream".into(), |format| {
            format!("in the {} format", sniff::known(format).name)
        });
        let suffix = output.path().and_then(|to| sniff::misleading_suffix(to, self.format));
        warn_of_suffix(suffix, &written, output, remarks)?;
        let outcome = match &self.engine {
            Engine::Huffman(huffman) if input.is_regular() => {
                huffman.compress_seekable(&mut *input, output)
            }
            _ => self.codec().compress(input, output),
        };
        outcome.map_err(|error| blame(error, input, output))
    }

    fn decompress(
        &self,
        input: &mut Input,
        output: &mut Output,
        remarks: &mut Remarks,
    ) -> Result<Report> {
        let outcome = match (&self.engine, self.format) {
            (_, Some(Detected::Z)) => return self.decompress_z(input, output, remarks),
            // With some parameters a whole file would decode, to nonsense.
            (Engine::Lzw(_), None) => match Identity::of(input) {
                Some(whole @ Identity::Foreign(Foreign { nature: Nature::HoldsLzw, .. })) => {
                    return Err(whole.refusal(input));
                }
                _ => self.codec().decompress(input, output),
            },
            (Engine::Huffman(huffman), _) if input.is_regular() => {
                huffman.decompress_seekable(&mut *input, output)
            }
            _ => self.codec().decompress(input, output),
        };
        outcome.map_err(|error| self.explain(error, input, output))
    }

    fn decompress_z(
        &self,
        input: &mut Input,
        output: &mut Output,
        remarks: &mut Remarks,
    ) -> Result<Report> {
        let mut watched = JoinWatch::new(&mut *input);
        let outcome = self.codec().decompress(&mut watched, output);
        let joined = watched.complaint();
        match (outcome, joined) {
            (Ok(report), None) => Ok(report),
            (Ok(report), Some(joined)) => {
                remarks.warn(Concern::Fault, input.name(), joined).map(|()| report)
            }
            (Err(error @ (Error::UndefinedCode { .. } | Error::Strict(_))), Some(joined)) => {
                Err(anyhow!("{}: {error}: {joined}", input.name()))
            }
            (Err(error), _) => Err(self.explain(error, input, output)),
        }
    }

    /// As [`blame`], but if the input is in another format, that is the cause.
    fn explain(&self, error: Error, input: &Input, output: &Output) -> anyhow::Error {
        let is_about_the_data = !matches!(
            error,
            Error::Read(_) | Error::Write(_) | Error::Spool(_) | Error::OutputLimit { .. }
        );
        let is_other_format = |identity: &Identity| match identity {
            // Damaged code text may look like anything, and its decoder names the very token.
            Identity::Ours(_, Evidence::Guess) if self.format == Some(Detected::Codes) => false,
            Identity::Ours(known, _) => Some(known.format) != self.format,
            Identity::Foreign(foreign) => foreign.nature != Nature::Unsure,
            Identity::Text { is_named_compressed } => *is_named_compressed,
        };
        match Identity::of(input).filter(is_other_format) {
            Some(identity) if is_about_the_data => identity.refusal(input),
            _ => blame(error, input, output),
        }
    }
}

/// Warns if there is a `misleading` suffix on an output that is as `written` says.
pub fn warn_of_suffix(
    misleading: Option<&str>,
    written: &str,
    output: &Output,
    remarks: &mut Remarks,
) -> Result<()> {
    let Some(suffix) = misleading else { return Ok(()) };
    let text = format!("it is {written}, so programs for .{suffix} files will not open it");
    remarks.warn(Concern::Name, output.name(), text)
}

/// The line that `-v` shows for a file.
pub fn summary(direction: Direction, report: &Report, input: &Input, output: &Output) -> String {
    let (read, written) = (report.bytes_read, report.bytes_written);
    let share = match direction {
        Direction::Compress if read > 0 => {
            format!(" ({:.1}%)", 100.0 * written as f64 / read as f64)
        }
        _ => String::new(),
    };
    format!("{}: {read} -> {written} bytes{share}, {}", input.name(), output.name())
}

/// Names the file that a library error is about.
pub fn blame(error: Error, input: &Input, output: &Output) -> anyhow::Error {
    match (error, Identity::of(input)) {
        (Error::Write(cause), _) => output.failure(&cause),
        (Error::Read(cause), _) => input.failure(&cause),
        (Error::WrongMagic, Some(identity)) => identity.refusal(input),
        (error, _) => anyhow!(error).context(input.name().to_owned()),
    }
}
