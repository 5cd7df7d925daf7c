//! What a file's name says about it. Letter case counts only between `.Z` and `.z`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use codecs::Detected;

use super::KNOWN;
use crate::files::without_ending;

/// The endings that are taken off, and what takes their place. gzip takes the last three too.
const OURS: [(&str, &str); 7] = [
    (".kit", ""),
    (".zap", ""),
    (".huf", ""),
    (".z", ""),
    (".taz", ".tar"),
    ("-z", ""),
    ("_z", ""),
];

/// These promise gzip's own format, yet `.Z` and pack data is found under them.
const GZIPS: [(&str, &str); 3] = [(".gz", ""), ("-gz", ""), (".tgz", ".tar")];

/// Suffixes that promise what kit never writes.
const FOREIGN: [&str; 20] = [
    "7z", "br", "bz2", "gif", "gz", "jpeg", "jpg", "lz", "lz4", "lzma", "pdf", "png", "rar",
    "tbz2", "tgz", "tif", "tiff", "xz", "zip", "zst",
];

pub fn by_suffix(path: &Path) -> Option<Detected> {
    let suffix = path.extension()?.to_str()?;
    let suffix = match suffix.to_ascii_lowercase() {
        lower if lower == "z" => suffix.to_owned(),
        lower if lower == "taz" => "Z".to_owned(),
        lower => lower,
    };
    KNOWN.iter().find(|known| known.suffix == Some(&suffix)).map(|known| known.format)
}

/// Whether `path` has this name of the LZW assignment, which often has `.txt` after it.
pub fn has_course_name(path: &Path, name: &str) -> bool {
    [path.extension(), path.file_stem()]
        .into_iter()
        .flatten()
        .any(|it| it.eq_ignore_ascii_case(name))
}

pub fn is_named_compressed(path: &Path) -> bool {
    replace_ending(path, &OURS).is_some()
}

/// The name that a compressed file is restored to.
pub fn restored_name(path: &Path) -> Option<PathBuf> {
    replace_ending(path, &OURS).or_else(|| replace_ending(path, &GZIPS))
}

fn replace_ending(path: &Path, endings: &[(&str, &str)]) -> Option<PathBuf> {
    endings.iter().find_map(|(ending, replacement)| {
        let mut name = without_ending(path.file_name()?, ending)?;
        name.push(replacement);
        Some(path.with_file_name(name))
    })
}

/// The suffix of `path`, if it promises something other than `written`, which is `None` for a
/// format that cannot be detected.
pub fn misleading_suffix(path: &Path, written: Option<Detected>) -> Option<&str> {
    let suffix = path.extension().and_then(OsStr::to_str)?;
    let misleads = match by_suffix(path) {
        Some(promised) => Some(promised) != written,
        None if suffix.eq_ignore_ascii_case("hc") => written.is_some(),
        None => FOREIGN.iter().any(|foreign| suffix.eq_ignore_ascii_case(foreign)),
    };
    misleads.then_some(suffix)
}
