//! Running any codec between an input and an output, with errors that name the right file.

use std::path::Path;

use anyhow::{Result, anyhow};
use codecs::{
    Alphabet, Codec, Detected, Error, Huffman, HuffmanFormat, Kit, Lzw, LzwFormat, MaxBits,
    Options, Report,
};

use crate::files::{Input, Output};
use crate::{message, sniff};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

pub enum Coder {
    Huffman(Huffman),
    Lzw(Lzw),
    Kit(Kit),
}

impl Coder {
    /// With the format's default parameters.
    pub fn of(format: Detected, options: Options) -> Self {
        let huffman = |format| Self::Huffman(Huffman::new(format).options(options));
        let lzw = |format| Self::Lzw(Lzw::new(format).options(options));
        match format {
            Detected::Z => lzw(LzwFormat::Z(MaxBits::default())),
            Detected::Codes => lzw(LzwFormat::Codes(Alphabet::default())),
            Detected::Pack => huffman(HuffmanFormat::Pack),
            Detected::Zap => huffman(HuffmanFormat::Zap),
            Detected::Huf => huffman(HuffmanFormat::Huf),
            _ => Self::Kit(Kit::new().options(options)),
        }
    }

    /// Leaves `output` to be committed.
    pub fn run(
        &self,
        direction: Direction,
        input: &mut Input,
        output: &mut Output,
    ) -> Result<Report> {
        let codec: &dyn Codec = match self {
            Self::Huffman(huffman) => huffman,
            Self::Lzw(lzw) => lzw,
            Self::Kit(kit) => kit,
        };
        if output.is_terminal() {
            input.hide_progress();
        }
        let outcome = match (direction, self) {
            (Direction::Compress, Self::Huffman(huffman)) if input.is_regular() => {
                huffman.compress_seekable(&mut *input, output)
            }
            (Direction::Compress, _) => codec.compress(input, output),
            (Direction::Decompress, _) => codec.decompress(input, output),
        };
        input.hide_progress();
        outcome.map_err(|error| blame(error, input, output))
    }

    /// Does all of an `IN OUT` command: replaces `target`, and shows any warnings.
    pub fn replace(&self, direction: Direction, mut input: Input, target: &Path) -> Result<Report> {
        let mut output = Output::replacing(target, &input)?;
        let report = self.run(direction, &mut input, &mut output)?;
        output.commit()?;
        message::warn_all(input.name(), &report.warnings);
        Ok(report)
    }
}

/// Names the file that a library error is about.
pub fn blame(error: Error, input: &Input, output: &Output) -> anyhow::Error {
    let name = input.name().to_owned();
    match error {
        Error::Write(cause) => output.failure(&cause),
        Error::Read(cause) => anyhow!("{name}: cannot read: {}", message::cause(&cause)),
        Error::WrongMagic => sniff::misfit(input).unwrap_or_else(|| anyhow!(error).context(name)),
        _ => anyhow!(error).context(name),
    }
}
