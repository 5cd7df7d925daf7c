//! `kit test` and `kit info`: decompress to nowhere, and say what was found.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Result, bail};
use codecs::{Detail, Detected, Kit, Report};
use serde_json::{Map, Value, json};

use super::batch::{Batch, Wanted};
use super::partial;
use crate::args::Tuning;
use crate::args::everyday::{Info, Test};
use crate::coder::{Coder, Direction, blame};
use crate::files::{Input, Output};
use crate::many::Turn;
use crate::message::{self, Volume, shown};
use crate::remarks::Tolerance;
use crate::sniff;

/// How far a file is looked into.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    /// Only its format and its own size.
    Start,
    /// The sizes in the headers of a `.kit`.
    Headers,
    Data,
}

struct Examined {
    depth: Depth,
    name: String,
    format: Detected,
    report: Report,
    warnings: Vec<String>,
}

/// Goes to `kit_depth` in a `.kit`, and to `other_depth` in any other format.
fn examine(
    path: &Path,
    [kit_depth, other_depth]: [Depth; 2],
    tuning: &Tuning,
    turn: &mut Turn,
) -> Result<Examined> {
    let input = Input::open(path)?;
    if input.is_terminal() {
        bail!("{}: compressed data is not read from a terminal; name a file", input.name());
    }
    let mut input = input.with_head()?;
    let recognised @ (format, _) =
        sniff::recognise(&input).ok_or_else(|| partial::unknown(&input))?;
    let mut nowhere = Output::nowhere();
    turn.prepare(&mut input, &mut nowhere)?;
    let (options, remarks) = (turn.options(tuning), &mut turn.remarks);
    let coder = Coder::recognised(recognised, options, &input, remarks)?;
    let depth = if format == Detected::Kit { kit_depth } else { other_depth };
    if depth != Depth::Data {
        input.hide_progress();
    }
    let report = match depth {
        Depth::Start => size_alone(&mut input),
        Depth::Headers => {
            Kit::new().measure(&mut input).map_err(|error| blame(error, &input, &nowhere))
        }
        Depth::Data => coder.run(Direction::Decompress, &mut input, &mut nowhere, remarks),
    };
    let report = report.map_err(|error| partial::suggest_salvage(error, format))?;
    let warnings = remarks.warnings().map(str::to_owned).collect();
    Ok(Examined { depth, name: input.name().to_owned(), format, report, warnings })
}

fn size_alone(input: &mut Input) -> Result<Report> {
    let size = if input.is_regular() {
        input.seek(SeekFrom::End(0))
    } else {
        io::copy(input, &mut io::sink())
    };
    let mut report = Report::default();
    report.bytes_read = size.map_err(|error| input.failure(&error))?;
    Ok(report)
}

/// Succeeds only if something was tested, and showed no sign of damage.
pub fn test(args: &Test) -> Result<()> {
    let tolerance = Tolerance::Doubts.unless_strict(args.tuning.strict);
    Batch { files: &args.files, tuning: &args.tuning, wanted: Wanted::Compressed, tolerance }
        .for_each(|found, turn| {
            let file = examine(found.path(), [Depth::Data; 2], &args.tuning, turn)?;
            let caveat = if file.has_checksum() { "" } else { " (this format has no checksum)" };
            turn.remarks.tell(format_args!("{}: OK{caveat}", file.name));
            Ok(())
        })
}

pub fn info(args: &Info) -> Result<()> {
    let tolerance = Tolerance::All.unless_strict(args.tuning.strict);
    let batch =
        Batch { files: &args.files, tuning: &args.tuning, wanted: Wanted::Compressed, tolerance };
    let depths = match (args.list, args.quick) {
        (true, _) => [Depth::Headers, Depth::Data],
        (_, true) => [Depth::Headers, Depth::Start],
        _ => [Depth::Data; 2],
    };
    let mut output = Output::standard()?;
    let (mut objects, mut listing) = (Vec::new(), Listing::default());
    let outcome = batch.run(
        |found, turn| examine(found.path(), depths, &args.tuning, turn),
        |found, examined| match examined {
            Ok(file) if args.json => {
                objects.push(file.to_json());
                Ok(())
            }
            Ok(file) if args.list => {
                let name = sniff::restored_name(found.path()).map_or(file.name, |to| shown(&to));
                let Report { bytes_read, bytes_written, .. } = file.report;
                output.print(|out| listing.add(bytes_read, bytes_written, &name, out))
            }
            Ok(file) => output.print(|out| file.print(out)),
            Err(error) => {
                let text = message::describe(&error);
                objects.push(json!({ "file": shown(found.path()), "error": text }));
                Err(error)
            }
        },
    );
    outcome.and(output.print(|out| match args.json {
        true => writeln!(out, "{:#}", Value::Array(objects)),
        false => listing.finish(out),
    }))
}

/// The table of `gzip -l`, column for column, for the scripts that read it.
#[derive(Default)]
struct Listing {
    files: u64,
    compressed: u64,
    original: u64,
}

impl Listing {
    fn add(
        &mut self,
        compressed: u64,
        original: u64,
        name: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if self.files == 0 && Volume::chosen() != Volume::Quiet {
            writeln!(out, "{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed")?;
        }
        self.files += 1;
        self.compressed = self.compressed.saturating_add(compressed);
        self.original = self.original.saturating_add(original);
        Self::row(compressed, original, name, out)
    }

    fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.files > 1 && Volume::chosen() != Volume::Quiet {
            Self::row(self.compressed, self.original, "(totals)", out)?;
        }
        Ok(())
    }

    fn row(compressed: u64, original: u64, name: &str, out: &mut dyn Write) -> io::Result<()> {
        let saved = if original == 0 { 0.0 } else { 1.0 - compressed as f64 / original as f64 };
        writeln!(out, "{compressed:>19} {original:>19} {:>5.1}% {name}", 100.0 * saved)
    }
}

impl Examined {
    fn has_checksum(&self) -> bool {
        self.format == Detected::Kit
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
                Detail::Ties(ties) => ("ties".into(), json!(lower(&ties))),
                _ => return None,
            })
        };
        let bits = self.report.bits.map(|bits| ("bits".into(), json!(bits)));
        self.report.details.iter().filter_map(parameter).chain(bits).collect()
    }

    fn to_json(&self) -> Value {
        json!({
            "file": self.name,
            "format": sniff::known(self.format).name,
            "parameters": self.parameters(),
            "compressed_size": self.report.bytes_read,
            "original_size": self.original_size(),
            "ratio": self.ratio(),
            "checksum": self.has_checksum(),
            "warnings": self.warnings,
        })
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.name)?;
        let mut row = |label: &str, value: &str| writeln!(out, "  {label:<16}{value}");
        row("format", sniff::known(self.format).name)?;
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
