//! A codec of any format, with errors that give the real cause.

use std::io::{Read, Seek, Write};

use codecs::{Codec, Error, Huffman, Kit, Lzw, LzwFormat, Reader, Report};

use crate::bases::is_about_a_base;
use crate::{Evidence, ForeignKind, Format, Identity, Notice, Problem, Result, Sample, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

#[derive(Clone, Debug)]
pub enum AnyCodec {
    Kit(Kit),
    Lzw(Lzw, LzwFormat),
    Huffman(Huffman),
}

/// Made by [`Settings::coder`].
#[derive(Clone, Debug)]
pub struct Coder {
    pub format: Format,
    pub engine: AnyCodec,
    pub settings: Settings,
}

impl Coder {
    pub fn codec(&self) -> &dyn Codec {
        match &self.engine {
            AnyCodec::Kit(kit) => kit,
            AnyCodec::Lzw(lzw, _) => lzw,
            AnyCodec::Huffman(huffman) => huffman,
        }
    }

    pub fn reader<R: Read>(&self, input: R) -> Reader<R> {
        match &self.engine {
            AnyCodec::Kit(kit) => kit.reader(input),
            AnyCodec::Lzw(lzw, _) => lzw.reader(input),
            AnyCodec::Huffman(huffman) => huffman.reader(input),
        }
    }

    /// As [`Codec::compress`]. A format that reads its input twice seeks instead of copying it.
    pub fn compress_seekable(
        &self,
        mut input: impl Read + Seek,
        output: &mut dyn Write,
    ) -> codecs::Result<Report> {
        match &self.engine {
            AnyCodec::Huffman(huffman) => huffman.compress_seekable(input, output),
            _ => self.codec().compress(&mut input, output),
        }
    }

    /// As [`Codec::decompress`]. A format that reads its input twice seeks instead of copying it.
    pub fn decompress_seekable(
        &self,
        mut input: impl Read + Seek,
        output: &mut dyn Write,
    ) -> codecs::Result<Report> {
        match &self.engine {
            AnyCodec::Huffman(huffman) => huffman.decompress_seekable(input, output),
            _ => self.codec().decompress(&mut input, output),
        }
    }

    /// Fails if the settings are valid for reading only, as some GIF code sizes are.
    pub fn check_writable(&self) -> Result<()> {
        let AnyCodec::Lzw(lzw, LzwFormat::Gif(_)) = &self.engine else { return Ok(()) };
        lzw.encoder().map(drop).map_err(|error| Problem::usage(format!("for writing, {error}")))
    }

    /// Refuses a whole GIF, TIFF or PDF file given as a raw stream. It might decode, to nonsense.
    pub fn refuse_container(&self, input: Sample) -> Result<()> {
        if !matches!(self.format, Format::Gif | Format::Tiff | Format::Pdf) {
            return Ok(());
        }
        match input.identity() {
            Some(Identity::Foreign(whole)) if whole.kind == ForeignKind::HoldsLzw => {
                Err(Problem::data(whole))
            }
            _ => Ok(()),
        }
    }

    /// Explains an error from decoding `input`. If that is in another format, this is the cause.
    pub fn explain(&self, error: Error, input: Sample) -> Problem {
        let is_about_the_data = !is_about_a_base(&error)
            && !matches!(
                error,
                Error::Read(_) | Error::Write(_) | Error::Spool(_) | Error::OutputLimit { .. }
            );
        let is_the_cause = |identity: &Identity| match identity {
            _ if matches!(error, Error::WrongMagic) => true,
            // Damaged code text may look like anything, and its decoder names the bad token.
            Identity::Ours(_, Evidence::Guess) if self.format == Format::Codes => false,
            // The first few bytes of a cut file may look like a list of numbers.
            Identity::Ours(Format::Codes, _) if matches!(error, Error::Truncated { .. }) => false,
            Identity::Ours(format, _) => *format != self.format,
            Identity::Foreign(foreign) => foreign.kind != ForeignKind::Unsure,
            Identity::Text { is_named_compressed } => *is_named_compressed,
        };
        match input.identity().filter(is_the_cause) {
            Some(identity) if is_about_the_data => identity.refusal(self.settings.front_end),
            _ => self.explain_damage(error),
        }
    }

    fn explain_damage(&self, error: Error) -> Problem {
        match error {
            // A course file that ends too soon more likely comes from a faulty program.
            Error::Block { input_len: Some(len), .. }
            | Error::Truncated { offset: len @ 1.., .. }
                if self.format.is_everyday() =>
            {
                let message = format!(
                    "it is cut short: the data ends at byte {len}; download or copy it again"
                );
                Problem { message, ..error.into() }
            }
            _ => self.settings.explain(error),
        }
    }

    /// The warnings in `report`, with advice.
    pub fn notices(&self, report: &Report) -> Vec<Notice> {
        report.warnings.iter().map(|warning| Notice::of(warning, self.settings.front_end)).collect()
    }
}
