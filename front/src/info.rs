//! What `kit info` says about a compressed file: as text, as JSON, and in the columns of `gzip -l`.

use std::io::{self, Write};

use codecs::{BlockKind, Detail, Report};
use serde_json::{Map, Value, json};

use crate::{Format, Named};

/// How much of a file is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only the first bytes, which give the format.
    Start,
    /// The headers of a `.kit`, which give the original size.
    Headers,
    /// All of it is decoded.
    Data,
}

/// What the user wants to know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    /// Whatever can be had without decoding.
    Quick,
    Sizes,
    Everything,
}

impl Question {
    /// The least that has to be read to answer it.
    pub fn depth(self, format: Format) -> Depth {
        match (self, format) {
            (Self::Quick | Self::Sizes, Format::Kit) => Depth::Headers,
            (Self::Quick, _) => Depth::Start,
            _ => Depth::Data,
        }
    }
}

pub struct Info {
    pub name: String,
    pub format: Format,
    pub depth: Depth,
    pub report: Report,
    pub warnings: Vec<String>,
    pub needs_base: bool,
}

/// Whether the call that made `report` met a block that needs a base.
pub fn shows_need_of_base(report: &Report) -> bool {
    report.details.iter().any(|detail| matches!(detail, Detail::Blocks(BlockKind::Delta, _)))
}

/// What stands for [`Info::record`] when a file cannot be read.
pub fn error_record(name: &str, error: &str) -> Value {
    json!({ "file": name, "error": error })
}

impl Info {
    pub fn has_checksum(&self) -> bool {
        self.format == Format::Kit
    }

    fn checksum(&self) -> String {
        let name =
            if self.report.details.contains(&Detail::Version(1)) { "CRC-32C" } else { "CRC-32" };
        match (self.has_checksum(), self.depth) {
            (false, _) => "none".into(),
            (true, Depth::Data) => format!("{name}, verified"),
            (true, _) => format!("{name}, not verified"),
        }
    }

    fn original_size(&self) -> Option<u64> {
        (self.depth != Depth::Start).then_some(self.report.bytes_written)
    }

    fn ratio(&self) -> Option<f64> {
        let (bytes_read, bytes_written) = (self.report.bytes_read, self.original_size()?);
        (bytes_read > 0)
            .then(|| (1000.0 * bytes_written as f64 / bytes_read as f64).round() / 1000.0)
    }

    fn parameters(&self) -> Map<String, Value> {
        let lower = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
        let parameter = |detail: &Detail| {
            Some(match *detail {
                Detail::Version(version) => ("version".into(), json!(version)),
                Detail::Blocks(kind, count) => (format!("{}_blocks", lower(&kind)), json!(count)),
                Detail::MaxBits(bits) => ("max_bits".into(), json!(bits)),
                Detail::BlockMode(on) => ("block_mode".into(), json!(on)),
                Detail::Symbols(count) => ("symbols".into(), json!(count)),
                Detail::Depth(depth) => ("depth".into(), json!(depth)),
                Detail::Ties(ties) => ("ties".into(), json!(ties.name())),
                _ => return None,
            })
        };
        let bits = self.report.bits.map(|bits| ("bits".into(), json!(bits)));
        let base = self.needs_base.then(|| ("needs_base".into(), json!(true)));
        self.report.details.iter().filter_map(parameter).chain(bits).chain(base).collect()
    }

    /// The object that `--json` prints.
    pub fn record(&self) -> Value {
        json!({
            "file": self.name,
            "format": self.format.name(),
            "parameters": self.parameters(),
            "compressed_size": self.report.bytes_read,
            "original_size": self.original_size(),
            "ratio": self.ratio(),
            "checksum": self.has_checksum(),
            "warnings": self.warnings,
        })
    }

    pub fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.name)?;
        let mut row = |label: &str, value: &str| writeln!(out, "  {label:<16}{value}");
        row("format", self.format.name())?;
        for (key, value) in self.parameters() {
            let text = match value {
                Value::Bool(on) => if on { "yes" } else { "no" }.to_owned(),
                Value::String(text) => text,
                number => number.to_string(),
            };
            row(&key.replace('_', " "), &text)?;
        }
        row("compressed", &format!("{} bytes", self.report.bytes_read))?;
        if let Some(size) = self.original_size() {
            row("original", &format!("{size} bytes"))?;
            row("ratio", &self.ratio().map_or("none".into(), |ratio| format!("{ratio:.3}")))?;
        } else {
            row("original", "unknown without decoding")?;
        }
        row("checksum", &self.checksum())
    }
}

/// The table of `gzip -l`, column for column, for the scripts that read it.
pub struct Listing {
    /// Leaves out the heading and the totals.
    is_quiet: bool,
    files: u64,
    compressed: u64,
    original: u64,
}

impl Listing {
    pub fn new(is_quiet: bool) -> Self {
        Self { is_quiet, files: 0, compressed: 0, original: 0 }
    }

    pub fn add(
        &mut self,
        compressed: u64,
        original: u64,
        name: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if self.files == 0 && !self.is_quiet {
            writeln!(out, "{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed")?;
        }
        self.files += 1;
        self.compressed = self.compressed.saturating_add(compressed);
        self.original = self.original.saturating_add(original);
        Self::row(compressed, original, name, out)
    }

    pub fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.files > 1 && !self.is_quiet {
            Self::row(self.compressed, self.original, "(totals)", out)?;
        }
        Ok(())
    }

    fn row(compressed: u64, original: u64, name: &str, out: &mut dyn Write) -> io::Result<()> {
        let saved = if original == 0 { 0.0 } else { 1.0 - compressed as f64 / original as f64 };
        writeln!(out, "{compressed:>19} {original:>19} {:>5.1}% {name}", 100.0 * saved)
    }
}
