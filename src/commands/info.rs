//! `kit test` and `kit info`: decompress to nowhere, and say what was found.

use std::io::{self, Write};

use anyhow::{Result, bail};
use codecs::{Detail, Detected, Report};
use serde_json::{Map, Value, json};

use super::everyday::restored_name;
use super::for_each_file;
use crate::args::Tuning;
use crate::args::everyday::{Info, Test, Volume};
use crate::coder::{Coder, Direction};
use crate::files::{Found, Input, Output};
use crate::message::{self, shown};
use crate::sniff;

struct Examined {
    name: String,
    format: Detected,
    report: Report,
}

/// `None` for a file under a folder that is not named like a compressed one.
fn examine(found: &Found, tuning: &Tuning, volume: Volume) -> Result<Option<Examined>> {
    if matches!(found, Found::InFolder(path) if restored_name(path).is_none()) {
        return Ok(None);
    }
    let mut input = Input::open(found.path())?;
    if input.is_terminal() {
        bail!("{}: compressed data is not read from a terminal; name a file", input.name());
    } else if volume.quiet {
        input.hide_progress();
    }
    let mut input = input.with_head()?;
    let format = sniff::by_content_and_name(&input).ok_or_else(|| sniff::unknown(&input))?;
    let coder = Coder::of(format, tuning.options());
    let report = coder.run(Direction::Decompress, &mut input, &mut Output::nowhere())?;
    if !volume.quiet {
        message::warn_all(input.name(), &report.warnings);
    }
    Ok(Some(Examined { name: input.name().to_owned(), format, report }))
}

pub fn test(args: &Test) -> Result<()> {
    for_each_file(&args.files, |found| {
        if let Some(file) = examine(found, &args.tuning, args.volume)?
            && args.volume.verbose
        {
            let caveat = if file.has_checksum() { "" } else { " (this format has no checksum)" };
            message::say(format_args!("{}: OK{caveat}", file.name));
        }
        Ok(())
    })
}

pub fn info(args: &Info) -> Result<()> {
    let mut output = Output::standard()?;
    let mut objects = Vec::new();
    let outcome = for_each_file(&args.files, |found| {
        let examined = examine(found, &args.tuning, Volume::default()).inspect_err(|error| {
            objects.push(json!({ "file": shown(found.path()), "error": message::describe(error) }));
        })?;
        match examined {
            Some(file) if args.json => objects.push(file.to_json()),
            Some(file) => output.print(|out| file.print(out))?,
            None => {}
        }
        Ok(())
    });
    if args.json {
        return outcome.and(output.print(|out| writeln!(out, "{:#}", Value::Array(objects))));
    }
    outcome
}

impl Examined {
    fn has_checksum(&self) -> bool {
        self.format == Detected::Kit
    }

    fn ratio(&self) -> Option<f64> {
        let Report { bytes_read, bytes_written, .. } = self.report;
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
            "original_size": self.report.bytes_written,
            "ratio": self.ratio(),
            "checksum": self.has_checksum(),
            "warnings": self.report.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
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
        row("original", &format!("{} bytes", self.report.bytes_written))?;
        row("ratio", &self.ratio().map_or("none".into(), |ratio| format!("{ratio:.3}")))?;
        row("checksum", if self.has_checksum() { "CRC-32C, verified" } else { "none" })
    }
}
