//! Files that people mistake for kit's formats, and the programs that open them.

use std::fmt;

use crate::text::is_text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ForeignKind {
    /// Compressed, in a format that gzip reads.
    ForGzip,
    /// Compressed, by some other program.
    Compressed,
    /// A whole GIF, TIFF or PDF file, which may have raw LZW streams inside.
    HoldsLzw,
    Plain,
    /// The magic number is so short that it may be there by chance.
    Unsure,
}

/// A file in a format that kit does not read. It prints as what it is and what opens it.
pub struct Foreign {
    pub kind: ForeignKind,
    pub what: &'static str,
    advice: &'static str,
}

impl fmt::Display for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.kind == ForeignKind::Unsure { "looks like" } else { "is" };
        write!(f, "this {verb} {}; {}", self.what, self.advice)
    }
}

impl Foreign {
    pub fn is_compressed(&self) -> bool {
        matches!(self.kind, ForeignKind::ForGzip | ForeignKind::Compressed)
    }

    pub fn detect(head: &[u8]) -> Option<Self> {
        use ForeignKind::*;
        let file_type = infer::get(head);
        let (kind, what, advice) = match (head, file_type.map_or("", |it| it.extension())) {
            (_, "tar") => (Plain, "a tar archive that is not compressed", "use tar -xf"),
            (_, "html") => {
                (Plain, "a web page, perhaps from a failed download", "see what it says")
            }
            (_, "pdf") => (
                HoldsLzw,
                "a whole PDF file",
                "kit reads only a raw stream from one: use qpdf --stream-data=uncompress",
            ),
            // Plain text may start with a magic number by chance, such as "BM" or "GIF8".
            _ if is_text(head) => return None,
            ([b'G', b'I', b'F', b'8', ..], _) => (
                HoldsLzw,
                "a whole GIF file",
                "kit reads only the raw stream inside one: for the pixels use gif2rgb",
            ),
            ([b'I', b'I', b'*', 0, ..] | [b'M', b'M', 0, b'*', ..], _) => (
                HoldsLzw,
                "a whole TIFF file",
                "kit reads only a raw strip from one: use tiffcp -c none",
            ),
            ([0x1f, 0x8b, ..], _) => (ForGzip, "gzip data", "use gzip -d"),
            ([0x1f, 0xa0, ..], _) => (ForGzip, "SCO LZH data", "use gzip -d"),
            ([0x1f, 0xa1, ..], _) => {
                (Compressed, "Quasijarus strong compression", "use that system's own compress")
            }
            ([0x1f, 0x1f, ..], _) => (Compressed, "the old form of pack", "use System V's unpack"),
            ([0x13, 0x5d, 0x65, 0x8c, ..], _) => {
                (Compressed, "an InstallShield archive", "use an InstallShield 3 extractor")
            }
            (_, "zip") => (ForGzip, "a zip archive", "use unzip"),
            (_, "zst") => (Compressed, "zstd data", "use zstd -d"),
            (_, "xz") => (Compressed, "xz data", "use xz -d"),
            (_, "bz2") => (Compressed, "bzip2 data", "use bzip2 -d"),
            (_, "lz4") => (Compressed, "LZ4 data", "use lz4 -d"),
            (_, "lz") => (Compressed, "lzip data", "use lzip -d"),
            (_, "7z") => (Compressed, "a 7-Zip archive", "use 7z x"),
            (_, "rar") => (Compressed, "a RAR archive", "use unrar x"),
            ([0x78, 0x01 | 0x5e | 0x9c | 0xda, ..], _) => (Unsure, "zlib data", "use pigz -dz"),
            _ => (Unsure, file_type?.mime_type(), "open it with a program for that type"),
        };
        Some(Self { kind, what, advice })
    }
}
