//! What a file is, going by its first bytes and its name.
//!
//! Two rules hold for every front end. A format that is only guessed gets a warning. A refusal
//! says what the file really is, and what to do with it.

use std::path::Path;

use crate::foreign::{Foreign, ForeignKind};
use crate::suffix::{by_suffix, has_course_name, is_named_compressed, may_be_raw_stream};
use crate::text::is_text;
use crate::{Concern, Family, Format, FrontEnd, Notice, Problem, ProblemKind, Result};

/// The start of a file, and its name if it has one.
#[derive(Clone, Copy, Default)]
pub struct Sample<'a> {
    /// The first [`Sample::LEN`] bytes, or all there are.
    pub head: &'a [u8],
    pub path: Option<&'a Path>,
}

/// Why a file is taken to be in a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    MagicNumber,
    /// The content fits the format, and the name says so too.
    Suffix,
    /// The content fits the format, but plain data could too. Whoever acts on this must say so.
    Guess,
}

/// What a file really is.
pub enum Identity {
    Ours(Format, Evidence),
    Foreign(Foreign),
    Text { is_named_compressed: bool },
}

impl<'a> Sample<'a> {
    /// Enough to recognise any format: a tar header is this long.
    pub const LEN: usize = 512;

    /// `data` may be the whole file.
    pub fn new(data: &'a [u8], path: Option<&'a Path>) -> Self {
        Self { head: &data[..data.len().min(Self::LEN)], path }
    }

    /// The format that the content fits. An empty file has no content, so its name decides.
    pub fn by_content(self) -> Option<Format> {
        match self.head {
            [] => self.by_name().filter(|format| format.is_detectable()),
            head => Format::detect(head),
        }
    }

    pub(crate) fn by_name(self) -> Option<Format> {
        by_suffix(self.path?)
    }

    fn is_named_compressed(self) -> bool {
        self.path.is_some_and(is_named_compressed)
    }

    /// As [`Sample::by_content`], and how sure that is.
    pub fn recognise(self) -> Option<(Format, Evidence)> {
        let (format, head) = (self.by_content()?, self.head);
        let has_magic_number = match format {
            Format::Codes | Format::Huf => false,
            Format::Zap => head.starts_with(b"ZAP") && !is_text(head),
            _ => !head.is_empty(),
        };
        let is_compout = self.path.is_some_and(|path| has_course_name(path, "compout"));
        let evidence = match format {
            _ if has_magic_number => Evidence::MagicNumber,
            _ if self.by_name() == Some(format) => Evidence::Suffix,
            Format::Codes if is_compout => Evidence::Suffix,
            // Any list of numbers looks like code text, such as "404" from a failed download.
            Format::Codes if self.is_named_compressed() => return None,
            _ => Evidence::Guess,
        };
        Some((format, evidence))
    }

    pub fn by_magic_number(self) -> Option<Format> {
        let (format, evidence) = self.recognise()?;
        (evidence == Evidence::MagicNumber).then_some(format)
    }

    /// Whether the format can be detected already. Waiting for more than that would stall a pipe.
    pub fn is_enough_to_detect(self) -> bool {
        /// What [`codecs::detect`] asks for.
        const ENOUGH: usize = 64;
        self.head.len() >= ENOUGH || self.by_magic_number().is_some()
    }

    pub fn identity(self) -> Option<Identity> {
        let ours = self.recognise().filter(|_| !self.head.is_empty());
        let ours = ours.map(|(format, evidence)| Identity::Ours(format, evidence));
        ours.or_else(|| Foreign::detect(self.head).map(Identity::Foreign)).or_else(|| {
            let is_named_compressed = self.is_named_compressed();
            is_text(self.head).then_some(Identity::Text { is_named_compressed })
        })
    }

    /// The format to decode when the user named none, with a warning if it is a guess.
    pub fn format_to_read(self, front_end: FrontEnd) -> Result<(Format, Option<Notice>)> {
        let (format, evidence) = self.recognise().ok_or_else(|| self.unrecognised(front_end))?;
        let guess = (evidence == Evidence::Guess).then(|| {
            let (title, how) = (format.title(), format.how_to_read(front_end));
            let text = format!(
                "it is read as {title}, which is only a guess; if that is right, use {how}"
            );
            Concern::Doubt.notice(text)
        });
        Ok((format, guess))
    }

    /// As [`Sample::format_to_read`], but a file that is not recognised is taken for a `.kit`
    /// whose magic number is damaged.
    pub fn format_to_salvage(self, front_end: FrontEnd) -> (Format, Option<Notice>) {
        self.format_to_read(front_end).unwrap_or((Format::Kit, None))
    }

    /// The format to decode when the user said only that it is a Huffman format.
    pub fn huffman_format(self, front_end: FrontEnd) -> Result<Format> {
        match self.by_content().filter(|format| format.family() == Family::Huffman) {
            Some(format) => Ok(format),
            None if self.by_name() == Some(Format::Hc) => Ok(Format::Hc),
            None if self.head.is_empty() => Ok(Format::Huf),
            None => Err(self.unrecognised(front_end)),
        }
    }

    /// The format to decode when the user said only that it is an LZW format.
    pub fn lzw_format(self, front_end: FrontEnd) -> Result<Format> {
        if let Some(format) = self.by_content().filter(|format| format.family() == Family::Lzw) {
            return Ok(format);
        }
        match self.identity() {
            // It may be damaged, and then its decoder can best say what is wrong.
            None
            | Some(Identity::Text { is_named_compressed: false })
            | Some(Identity::Foreign(Foreign { kind: ForeignKind::Unsure, .. })) => {
                Ok(self.by_name().filter(|&format| format == Format::Z).unwrap_or(Format::Codes))
            }
            Some(identity) => Err(identity.refusal(front_end)),
        }
    }

    /// Whether to copy the file instead of decoding it, as `gzip -dcf` does with plain files.
    /// Another compressor's file is not plain. Nor is binary data with a compressed file's suffix,
    /// which is more likely damaged.
    pub fn is_plain(self) -> bool {
        match self.recognise() {
            Some((_, evidence)) => evidence == Evidence::Guess,
            None if is_text(self.head) => true,
            None if Foreign::detect(self.head).is_some_and(|it| it.is_compressed()) => false,
            None => !self.is_named_compressed(),
        }
    }

    /// As [`Sample::is_plain`], except that data in no known format may be a damaged `.kit`.
    pub fn is_plain_despite_salvage(self) -> bool {
        self.is_plain() && self.recognise().is_some()
    }

    /// A warning for someone who compresses a file that kit could decompress.
    pub fn already_compressed(self, front_end: FrontEnd) -> Option<Notice> {
        let Identity::Ours(format, Evidence::MagicNumber | Evidence::Suffix) = self.identity()?
        else {
            return None;
        };
        let (title, how) = (
            format.title(),
            front_end.command_or("kit -d", front_end.page_or("“Decompress”", "decompress")),
        );
        let text = format!("it is compressed already ({title}); to restore it, use {how}");
        Some(Concern::Name.notice(text))
    }

    /// Whether this is the kind of file that people optimize, and would not want replaced by another.
    pub fn is_picture_or_z(self) -> bool {
        infer::is_image(self.head) || Format::detect(self.head) == Some(Format::Z)
    }

    /// The refusal of a file that `optimize` does not take.
    pub fn cannot_optimize(self) -> Problem {
        const ONLY: &str = "only a whole GIF or a .Z file can be optimized";
        Problem::data(match Foreign::detect(self.head) {
            Some(Foreign { kind: ForeignKind::HoldsLzw, what, .. })
                if !self.head.starts_with(b"GIF") =>
            {
                format!(
                    "this is {what}, and {ONLY}; to give kit's LZW to a program that writes such \
                 files, use the weezl shims (docs/weezl.md) or the Python package (docs/python.md)"
                )
            }
            Some(Foreign { kind: ForeignKind::ForGzip, what, .. }) => {
                format!("this is {what}, and {ONLY}")
            }
            _ => format!("{ONLY}, and this is neither"),
        })
    }

    fn unrecognised(self, front_end: FrontEnd) -> Problem {
        const UNKNOWN: &str = "it is not compressed, or not in a format that kit can recognise";
        let advise = |text: &str, for_command, for_others| {
            Problem::data(text)
                .advising(front_end.spell(front_end.command_or(for_command, for_others)))
        };
        match (self.identity(), self.by_name()) {
            (Some(identity), _) => identity.refusal(front_end),
            _ if self.head.is_empty() => {
                Problem { kind: ProblemKind::CutShort, ..Problem::data("it is empty") }
            }
            (_, Some(Format::Kit)) => advise(
                "it does not start as a .kit file does",
                "if its start is damaged, kit decompress --salvage recovers the rest",
                "if its start is damaged, {salvage!} recovers the rest",
            ),
            (_, Some(Format::Hc)) => advise(
                "hc data cannot be read without its table",
                "use kit huff decompress --table FILE.hi",
                "give it with {table}",
            ),
            (_, Some(Format::Huf)) => advise(
                "it does not start as a Stanford .huf file does",
                "if Sedgewick and Wayne's Huffman.java wrote it, use kit huff decompress --format algs4",
                "if Sedgewick and Wayne's Huffman.java wrote it, use {format=algs4}",
            ),
            _ if self.path.is_none_or(may_be_raw_stream) => advise(
                UNKNOWN,
                "hc, algs4, gif, tiff and pdf data must be named, with kit huff or kit lzw and --format",
                front_end.page_or(
                    "if you know its format, choose that from the menu",
                    "hc, algs4, gif, tiff and pdf data must be named, with {format}",
                ),
            ),
            _ => Problem::data(UNKNOWN),
        }
    }
}

impl Identity {
    /// Says what the file is, and what to do with such a file.
    pub fn refusal(&self, front_end: FrontEnd) -> Problem {
        Problem::data(match self {
            Self::Ours(format, evidence) => {
                let verb = if *evidence == Evidence::Guess { "looks like" } else { "is" };
                format!("this {verb} {}; use {}", format.title(), format.how_to_read(front_end))
            }
            Self::Foreign(foreign) => foreign.to_string(),
            Self::Text { is_named_compressed: true } => {
                "this is plain text, perhaps from a failed download; see what it says".into()
            }
            Self::Text { .. } => "this is plain text; it is not compressed".into(),
        })
    }
}
