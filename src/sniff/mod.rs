//! What a file is, by its first bytes or by its name.
//!
//! **A guess is never silent:** [`recognise`] gives each format with its [`Evidence`].
//! **A refusal names what the thing is and what to do next:** each is made from an [`Identity`].

mod foreign;
mod joined;
mod suffix;

use std::fmt;

use anyhow::anyhow;
use codecs::Detected;

pub use foreign::{Foreign, Nature, foreign};
pub use joined::JoinWatch;
pub use suffix::{
    by_suffix, has_course_name, is_named_compressed, misleading_suffix, restored_name,
};

use crate::files::Input;
use crate::message::usage;

/// What the command line knows about each format that can be detected.
pub struct Known {
    pub format: Detected,
    /// As `--format` spells it.
    pub name: &'static str,
    pub suffix: Option<&'static str>,
    /// As a sentence names its data.
    title: &'static str,
    /// The command that has `compress` and `decompress` for it.
    pub family: &'static str,
}

pub const KNOWN: [Known; 6] = [
    Known::new(Detected::Kit, "kit", Some("kit"), "kit data", "kit"),
    Known::new(Detected::Z, "Z", Some("Z"), "Z data", "kit lzw"),
    Known::new(Detected::Codes, "codes", None, "LZW code text", "kit lzw"),
    Known::new(Detected::Pack, "pack", Some("z"), "pack data", "kit huff"),
    Known::new(Detected::Zap, "zap", Some("zap"), "zap data", "kit huff"),
    Known::new(Detected::Huf, "huf", Some("huf"), "huf data", "kit huff"),
];

impl Known {
    const fn new(
        format: Detected,
        name: &'static str,
        suffix: Option<&'static str>,
        title: &'static str,
        family: &'static str,
    ) -> Self {
        Self { format, name, suffix, title, family }
    }

    /// The command that reads this format and no other.
    fn reader(&self) -> String {
        match self.format {
            Detected::Kit => "kit decompress".into(),
            _ => format!("{} decompress --format {}", self.family, self.name),
        }
    }

    /// The warning for acting on an [`Evidence::Guess`].
    pub fn guess(&self) -> String {
        let (title, reader) = (self.title, self.reader());
        format!("it is read as {title}, which is only a guess; if that is right, use {reader}")
    }
}

pub fn known(format: Detected) -> &'static Known {
    KNOWN.iter().find(|known| known.format == format).expect("the table lists every format")
}

/// Why a file is taken to be in a format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    MagicNumber,
    /// The content fits the format, and the name says so too.
    Suffix,
    /// The content fits the format, as plain data may. Whoever acts on this must say so.
    Guess,
}

/// An empty file has no content to go by, so its name decides whether it is valid.
pub fn by_content(input: &Input) -> Option<Detected> {
    if input.head().is_empty() { by_suffix(input.path()?) } else { codecs::detect(input.head()) }
}

/// As [`by_content`], for commands that were not told what kind of data to expect.
pub fn recognise(input: &Input) -> Option<(Detected, Evidence)> {
    let (format, head) = (by_content(input)?, input.head());
    let has_magic_number = match format {
        Detected::Codes | Detected::Huf => false,
        Detected::Zap => head.starts_with(b"ZAP") && !is_text(head),
        _ => !head.is_empty(),
    };
    let evidence = match input.path() {
        _ if has_magic_number => Evidence::MagicNumber,
        Some(path) if by_suffix(path) == Some(format) => Evidence::Suffix,
        Some(path) if format == Detected::Codes && has_course_name(path, "compout") => {
            Evidence::Suffix
        }
        // Any list of numbers looks like code text, which has no suffix.
        Some(path) if format == Detected::Codes && is_named_compressed(path) => return None,
        _ => Evidence::Guess,
    };
    Some((format, evidence))
}

/// Whether `head` is the start of text, in UTF-8 or in an encoding of one byte a character.
pub fn is_text(head: &[u8]) -> bool {
    let is_control = |byte: &u8| byte.is_ascii_control() && !b"\t\n\x0b\x0c\r\x1b".contains(byte);
    let is_utf8 = str::from_utf8(head).map_or_else(|error| error.error_len().is_none(), |_| true);
    let is_mostly_ascii = head.iter().filter(|byte| !byte.is_ascii()).count() * 4 < head.len();
    !head.is_empty() && !head.iter().any(is_control) && (is_utf8 || is_mostly_ascii)
}

/// What a file really is. It prints as that, and what to do with such a file.
pub enum Identity {
    Ours(&'static Known, Evidence),
    Foreign(Foreign),
    Text { is_named_compressed: bool },
}

impl Identity {
    pub fn of(input: &Input) -> Option<Self> {
        let ours = recognise(input).filter(|_| !input.head().is_empty());
        let ours = ours.map(|(format, evidence)| Self::Ours(known(format), evidence));
        ours.or_else(|| foreign(input.head()).map(Self::Foreign)).or_else(|| {
            let is_named_compressed = input.path().is_some_and(is_named_compressed);
            is_text(input.head()).then_some(Self::Text { is_named_compressed })
        })
    }

    pub fn refusal(&self, input: &Input) -> anyhow::Error {
        anyhow!("{}: {self}", input.name())
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ours(known, Evidence::Guess) => {
                write!(f, "this looks like {}; use {}", known.title, known.reader())
            }
            Self::Ours(known, _) => write!(f, "this is {}; use {}", known.title, known.reader()),
            Self::Foreign(foreign) => foreign.fmt(f),
            Self::Text { is_named_compressed: true } => {
                f.write_str("this is plain text, perhaps from a failed download; see what it says")
            }
            Self::Text { .. } => f.write_str("this is plain text, which needs no decompressing"),
        }
    }
}

/// The refusal of a file that is clearly something other than damaged code text or a raw stream.
pub fn misfit(input: &Input) -> Option<anyhow::Error> {
    match Identity::of(input)? {
        Identity::Text { is_named_compressed: false } => None,
        Identity::Foreign(Foreign { nature: Nature::Unsure, .. }) => None,
        identity => Some(identity.refusal(input)),
    }
}

/// The error for an output whose suffix belongs to another command.
pub fn other_family(format: Detected) -> anyhow::Error {
    let Known { name, suffix, family, .. } = known(format);
    let suffix = suffix.unwrap_or_default();
    usage(format!(
        ".{suffix} is the suffix of {name}, which {family} compress writes; or choose with --format"
    ))
}

/// The refusal of a file that is in none of a command's formats.
pub fn unknown(input: &Input) -> anyhow::Error {
    let advice = "hc, gif, tiff and pdf data must be named, with kit huff or kit lzw and --format";
    match Identity::of(input) {
        Some(identity) => identity.refusal(input),
        None if input.head().is_empty() => anyhow!("{}: it is empty", input.name()),
        None => anyhow!("{}: not in a format that kit can recognise; {advice}", input.name()),
    }
}
