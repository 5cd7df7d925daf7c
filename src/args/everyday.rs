//! Arguments of the commands that take `FILE...`, as gzip and zstd do.

use std::ops::Range;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use codecs::{Element, MaxBits, Method};
use front::Format;

use super::{Tuning, max_bits, size, some_words_for, words_for};

pub const COMPRESS_EXAMPLES: &str = "\
Examples:
  kit compress a.txt b.txt           write a.txt.kit and b.txt.kit, and keep the sources
  kit compress -r --rm logs          replace every file under logs
  kit compress --format Z --best a   write a small, standard a.Z
  kit compress --element 2 samples   say that the data is 16-bit numbers
  kit compress --base step-1 step-2  store only what changed since step-1
  kit compress --codec huff big.log  use only Huffman coding, which is much faster";

pub const DECOMPRESS_EXAMPLES: &str = "\
Examples:
  kit decompress a.txt.kit old.Z     write a.txt and old
  kit decompress old.tar.Z           write old.tar, for tar to unpack
  kit decompress --offset 5G --length 4K model.kit -o part
  kit decompress -r archive --output-dir restored
  kit decompress --base step-1 step-2.kit
  kit decompress --salvage damaged.kit
  kit decompress --max-output 1G -o data download.bin";

/// Unlike clap's parser, this accepts an empty name, so that only that file fails and the rest go on.
pub fn any_path() -> impl TypedValueParser<Value = PathBuf> {
    OsStringValueParser::new().map(PathBuf::from)
}

#[derive(Args, Default)]
pub struct Files {
    /// The files to read; with no FILE, or with -, kit reads standard input
    #[arg(value_name = "FILE", value_parser = any_path())]
    pub paths: Vec<PathBuf>,
    /// Work on the files under each folder, skipping symbolic links
    #[arg(short, long)]
    pub recursive: bool,
}

#[derive(Args, Default)]
pub struct Base {
    /// Store only the differences from FILE, or read a .kit that was stored that way. If FILE
    /// needs a base too, repeat this option, oldest first
    #[arg(id = "base", long = "base", value_name = "FILE")]
    pub paths: Vec<PathBuf>,
}

#[derive(Args, Default)]
pub struct Convert {
    #[command(flatten)]
    pub files: Files,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,
    /// Write to OUT; for one input only
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write into DIR, creating it if needed; with -r, keep the subfolders
    #[arg(long, value_name = "DIR", conflicts_with_all = ["output", "stdout"])]
    pub output_dir: Option<PathBuf>,
    /// Replace existing files; allow compressed data on a terminal; with -dc, copy uncompressed files
    #[arg(short, long)]
    pub force: bool,
    /// Keep the sources (the default)
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove each source once its output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Accepted because gzip has it; kit never stores a name or a time
    #[arg(short, long, hide = true)]
    pub no_name: bool,
    #[command(flatten)]
    pub base: Base,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Compress {
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub convert: Convert,
}

type ElementOrAuto = Option<Element>;

#[derive(Args)]
pub struct Writing {
    /// The format to write [default: kit, unless the suffix of OUT names another]
    #[arg(long, value_parser = some_words_for(Format::is_everyday))]
    pub format: Option<Format>,
    /// The compression method for .kit [default: auto]
    #[arg(long, value_parser = words_for::<Method>())]
    pub codec: Option<Method>,
    /// For .kit: treat the data as numbers of SIZE bytes each [default: auto]
    #[arg(long, value_name = "SIZE", value_parser = words_for::<ElementOrAuto>())]
    pub element: Option<ElementOrAuto>,
    /// For .Z: the largest code width in bits, 9 to 16 [default: 16]
    #[arg(short, long, value_name = "N", value_parser = max_bits)]
    pub bits: Option<MaxBits>,
}

#[derive(Args)]
pub struct Decompress {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub convert: Convert,
}

#[derive(Args, Default, PartialEq, Eq)]
pub struct Reading {
    /// Skip the first N bytes of the output, such as 4096 or 5G; fast for .kit
    #[arg(long, value_name = "N", value_parser = size::parse)]
    offset: Option<u64>,
    /// Write at most N bytes
    #[arg(long, value_name = "N", value_parser = size::parse)]
    length: Option<u64>,
    /// Recover what is readable from a damaged file; lost parts of a .kit become zeros
    #[arg(long, conflicts_with_all = ["offset", "length"])]
    pub salvage: bool,
}

impl Reading {
    pub fn range(&self) -> Option<Range<u64>> {
        let start = self.offset.or(self.length.map(|_| 0))?;
        Some(start..start.saturating_add(self.length.unwrap_or(u64::MAX)))
    }
}

#[derive(Args)]
pub struct Cat {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub reading: Reading,
    /// Copy uncompressed files unchanged
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub base: Base,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Test {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub base: Base,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Info {
    #[command(flatten)]
    pub files: Files,
    /// Print a JSON array, with an object for each file
    #[arg(long)]
    pub json: bool,
    /// Print a line for each file, in the columns of gzip -l
    #[arg(short, long, conflicts_with = "json")]
    pub list: bool,
    /// Read only the headers of a .kit, without decompressing or verifying it
    #[arg(long)]
    pub quick: bool,
    #[command(flatten)]
    pub base: Base,
    #[command(flatten)]
    pub tuning: Tuning,
}
