//! What a file's name says about it. Letter case counts only between `.Z` and `.z`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::{Concern, Family, Format, FrontEnd, Named, Notice, Problem, Result};

/// Endings that gzip takes for `.Z` or `.z`, each with what replaces it when a file is restored.
const OTHER_Z_ENDINGS: [(&str, &str); 3] = [(".taz", ".tar"), ("-z", ""), ("_z", "")];

/// gzip's endings. Files with these names sometimes hold `.Z` or pack data.
const GZIP_ENDINGS: [(&str, &str); 3] = [(".gz", ""), ("-gz", ""), (".tgz", ".tar")];

/// Endings of course files that do not settle the format.
const COURSE_ENDINGS: [(&str, &str); 2] = [(".hf", ""), (".huff", "")];

/// The suffixes of formats that kit never writes.
const FOREIGN: [&str; 21] = [
    "7z",
    "br",
    "bz2",
    "gif",
    "gz",
    "jpeg",
    "jpg",
    "lz",
    "lz4",
    "lzma",
    "pdf",
    "png",
    "rar",
    "safetensors",
    "tbz2",
    "tgz",
    "tif",
    "tiff",
    "xz",
    "zip",
    "zst",
];

pub fn by_suffix(path: &Path) -> Option<Format> {
    let suffix = path.extension()?.to_str()?;
    let suffix = match suffix.to_ascii_lowercase() {
        lower if lower == "z" => suffix.to_owned(),
        lower if lower == "taz" => "Z".to_owned(),
        lower => lower,
    };
    Format::ALL.iter().copied().find(|format| format.suffix() == Some(&suffix))
}

/// Whether `path` has one of the LZW assignment's file names, as `compout` or `compout.txt`.
pub(crate) fn has_course_name(path: &Path, name: &str) -> bool {
    [path.extension(), path.file_stem()]
        .into_iter()
        .flatten()
        .any(|it| it.eq_ignore_ascii_case(name))
}

/// Whether the name leaves open that the file is a raw LZW stream. `model.safetensors` does not.
pub(crate) fn may_be_raw_stream(path: &Path) -> bool {
    let is_vague = |suffix: &OsStr| {
        ["bin", "dat", "lzw", "raw"].iter().any(|it| suffix.eq_ignore_ascii_case(it))
    };
    path.extension().is_none_or(is_vague)
}

/// Whether the name is that of a file which `kit decompress` reads.
pub fn is_named_compressed(path: &Path) -> bool {
    without_our_ending(path).is_some()
}

/// The suffixes of the formats that `kit decompress` reads, with the course formats last.
pub fn readable_suffixes() -> impl Iterator<Item = &'static str> {
    let mut formats = Vec::from_iter(Format::ALL.iter().filter(|format| format.is_detectable()));
    formats.sort_by_key(|format| !format.is_everyday());
    formats.into_iter().filter_map(|format| format.suffix())
}

/// The name that a compressed file is restored to.
pub fn restored_name(path: &Path) -> Option<PathBuf> {
    without_our_ending(path)
        .or_else(|| replace_ending(path, &[&GZIP_ENDINGS[..], &COURSE_ENDINGS].concat()))
}

fn without_our_ending(path: &Path) -> Option<PathBuf> {
    match by_suffix(path) {
        Some(format) if format.is_detectable() => {
            replace_ending(path, &OTHER_Z_ENDINGS).or(Some(path.with_file_name(path.file_stem()?)))
        }
        _ => replace_ending(path, &OTHER_Z_ENDINGS),
    }
}

fn replace_ending(path: &Path, endings: &[(&str, &str)]) -> Option<PathBuf> {
    let name = path.file_name()?.as_encoded_bytes();
    endings.iter().find_map(|(ending, replacement)| {
        let (stem, found) = name.split_at(name.len().checked_sub(ending.len())?);
        if stem.is_empty() || !found.eq_ignore_ascii_case(ending.as_bytes()) {
            return None;
        }
        // Only on Unix can a name that is not Unicode be cut safely.
        #[cfg(unix)]
        let mut name = <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(stem).to_owned();
        #[cfg(not(unix))]
        let mut name = std::ffi::OsString::from(str::from_utf8(stem).ok()?);
        name.push(replacement);
        Some(path.with_file_name(name))
    })
}

/// The format that `family`'s command writes to `path` when the user named none.
pub fn format_to_write(family: Family, path: Option<&Path>, front_end: FrontEnd) -> Result<Format> {
    let default = match family {
        Family::Kit => Format::Kit,
        Family::Huffman => Format::Zap,
        Family::Lzw => Format::Codes,
    };
    match path.and_then(by_suffix) {
        Some(format) if front_end != FrontEnd::Command || format.family() == family => Ok(format),
        Some(format) if family == Family::Kit && format.is_everyday() => Ok(format),
        Some(format) if format.is_detectable() => {
            let (suffix, name) = (format.suffix().unwrap_or_default(), format.name());
            Err(Problem::usage(format!(
                ".{suffix} is the suffix of {name}, which {} compress writes; or choose with --format",
                format.family().command()
            )))
        }
        _ => Ok(default),
    }
}

/// A warning if the suffix of `path` promises another format than the one `written` to it. `None`
/// stands for a whole GIF file.
pub fn misleading(path: &Path, written: Option<Format>) -> Option<Notice> {
    let suffix = path.extension()?.to_str()?;
    let is_usual_for = |format: Format| {
        format.shared_suffixes().iter().any(|usual| suffix.eq_ignore_ascii_case(usual))
    };
    let misleads = match by_suffix(path) {
        _ if written.is_some_and(is_usual_for) => false,
        None if is_usual_for(Format::Duke) => true,
        Some(promised) => Some(promised) != written,
        None if written.is_none() && suffix.eq_ignore_ascii_case("gif") => false,
        None => FOREIGN.iter().any(|foreign| suffix.eq_ignore_ascii_case(foreign)),
    };
    let content = match written {
        None => "a GIF".into(),
        Some(Format::Gif | Format::Tiff | Format::Pdf) => "a raw stream".into(),
        Some(format) => format!("in the {} format", format.name()),
    };
    let text = format!("it is {content}, so programs for .{suffix} files will not open it");
    misleads.then(|| Concern::Name.notice(text))
}
