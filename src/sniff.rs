//! What a file is, by its first bytes or by its name.

use std::path::Path;

use anyhow::anyhow;
use codecs::Detected;

use crate::files::Input;
use crate::message::usage;

/// What the command line knows about each format that can be detected.
pub struct Known {
    pub format: Detected,
    /// As `--format` spells it.
    pub name: &'static str,
    pub suffix: Option<&'static str>,
    opener: &'static str,
}

const KNOWN: [Known; 6] = [
    Known { format: Detected::Kit, name: "kit", suffix: Some("kit"), opener: "kit decompress" },
    Known { format: Detected::Z, name: "Z", suffix: Some("Z"), opener: "kit lzw decompress" },
    Known { format: Detected::Codes, name: "codes", suffix: None, opener: "kit lzw decompress" },
    Known {
        format: Detected::Pack,
        name: "pack",
        suffix: Some("z"),
        opener: "kit huff decompress",
    },
    Known {
        format: Detected::Zap,
        name: "zap",
        suffix: Some("zap"),
        opener: "kit huff decompress",
    },
    Known {
        format: Detected::Huf,
        name: "huf",
        suffix: Some("huf"),
        opener: "kit huff decompress",
    },
];

/// Magic numbers of what people mistake for these formats, with what it is and what to do.
const FOREIGN: [(&[u8], &str); 16] = [
    (b"\x1f\x8b", "gzip data; use gzip -d"),
    (b"\x28\xb5\x2f\xfd", "zstd data; use zstd -d"),
    (b"\xfd7zXZ\0", "xz data; use xz -d"),
    (b"BZh", "bzip2 data; use bzip2 -d"),
    (b"\x04\x22\x4d\x18", "LZ4 data; use lz4 -d"),
    (b"LZIP", "lzip data; use lzip -d"),
    (b"PK\x03\x04", "a zip archive; use unzip"),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive; use 7z x"),
    (b"\x1f\xa0", "SCO LZH data; use gzip -d"),
    (b"\x1f\x1f", "the old form of pack, which kit does not read"),
    (b"\x13\x5d\x65\x8c", "an InstallShield archive, which kit does not read"),
    (b"GIF8", "a whole GIF file; kit reads only the raw stream inside one"),
    (b"II*\0", "a whole TIFF file; kit reads only a raw strip from one"),
    (b"MM\0*", "a whole TIFF file; kit reads only a raw strip from one"),
    (b"%PDF-", "a whole PDF file; kit reads only a raw stream from one"),
    (b"<!DOCTYPE", "a web page, perhaps from a failed download"),
];

pub fn known(format: Detected) -> &'static Known {
    KNOWN.iter().find(|known| known.format == format).expect("the table lists every format")
}

pub fn by_suffix(path: &Path) -> Option<Detected> {
    let suffix = path.extension()?.to_str()?;
    KNOWN.iter().find(|known| known.suffix == Some(suffix)).map(|known| known.format)
}

/// An empty file has no content to go by, so its name decides whether it is valid.
pub fn by_content(input: &Input) -> Option<Detected> {
    if input.head().is_empty() { by_suffix(input.path()?) } else { codecs::detect(input.head()) }
}

/// As [`by_content`], for commands that were not told to expect code text. Any list of numbers looks
/// like that, so under a compressed file's name it is taken for a damaged file of that kind.
pub fn by_content_and_name(input: &Input) -> Option<Detected> {
    match by_content(input) {
        Some(Detected::Codes) => input.path().and_then(by_suffix).or(Some(Detected::Codes)),
        format => format,
    }
}

/// What `input` really is and what opens it, if that can be told.
pub fn identify(input: &Input) -> Option<String> {
    let head = input.head();
    Some(match codecs::detect(head).map(known) {
        Some(Known { name, opener, .. }) => format!("in the {name} format; use {opener}"),
        None => FOREIGN.iter().find(|(magic, _)| head.starts_with(magic))?.1.to_owned(),
    })
}

pub fn misfit(input: &Input) -> Option<anyhow::Error> {
    identify(input).map(|what| anyhow!("{}: this is {what}", input.name()))
}

/// The error for an output whose suffix belongs to another command.
pub fn other_family(format: Detected) -> anyhow::Error {
    let Known { name, suffix, opener, .. } = known(format);
    let (suffix, writer) = (suffix.unwrap_or_default(), opener.replace("decompress", "compress"));
    usage(format!(
        ".{suffix} is the suffix of {name}, which {writer} writes; or choose with --format"
    ))
}

pub fn unknown(input: &Input) -> anyhow::Error {
    let advice = "hc, gif, tiff and pdf data must be named, with kit huff or kit lzw and --format";
    misfit(input).unwrap_or_else(|| match input.head() {
        [] => anyhow!("{}: it is empty", input.name()),
        _ => anyhow!("{}: not in a format that kit can recognise; {advice}", input.name()),
    })
}
