//! Identifying, compressing and decompressing a file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use codecs::Error;
use front::info::{Depth, Info};
use front::{Coder, Concern, Evidence, Family, Format, Named, Notice, Problem, Result, Sample};
use front::{Settings, Tolerance, partial, suffix};
use serde_json::json;

use crate::host::{Input, Output};
use crate::options::{Options, Request};
use crate::{Reply, printed};

pub fn identify(head: &[u8], mut options: Options) -> Result<Reply> {
    let name = options.file_name()?;
    let sample = Sample::new(head, name.as_deref().map(Path::new));
    let (format, description) = match sample.format_to_read(options.front_end) {
        Ok((format, _)) => {
            let is_guess = sample.recognise().is_some_and(|(_, it)| it == Evidence::Guess);
            let verb = if is_guess { "looks like" } else { "is" };
            (Some(format.name()), format!("this {verb} {}: {}", format.title(), format.help()))
        }
        Err(refusal) => (None, refusal.message),
    };
    let restored = restored_name(sample);
    Ok(json!({ "format": format, "description": description, "restoredName": restored }).into())
}

pub fn compress(data: &[u8], mut options: Options) -> Result<Reply> {
    let name = options.file_name()?;
    let Request { settings, format, .. } = options.into_request()?;
    let coder = settings.coder(settings.named_format(format).unwrap_or(Format::Kit))?;
    coder.check_writable()?;
    let passes = if coder.format.family() == Family::Huffman { 2 } else { 1 };
    let mut output = Output::default();
    let report = coder.compress_seekable(Input::new(data, passes), &mut output);
    let report = report.map_err(|error| out_of_memory(settings.explain(error)))?;
    // As with the command's files, only something that has a name is likely to be a slip.
    let sample = name.as_deref().map(|name| Sample::new(data, Some(Path::new(name))));
    let slip = sample.and_then(|sample| sample.already_compressed(settings.front_end));
    let record = json!({
        "name": format!("{}.{}", name.as_deref().unwrap_or("data"), coder.format.usual_suffix()),
        "format": coder.format.name(),
        "warnings": warnings(&settings, slip.into_iter().chain(coder.notices(&report)))?,
    });
    Ok(Reply { record, files: vec![output.0] })
}

/// Which of the plain bytes the caller wants.
enum Wanted {
    /// Everything, or the first `size` bytes.
    All,
    Range(Range<u64>),
    Salvage,
}

impl Wanted {
    fn read(options: &mut Options) -> Result<Self> {
        let (offset, length) = (options.number::<u64>("offset")?, options.number("length")?);
        match (offset.or(length), options.has("size"), options.flag("salvage")?) {
            (None, _, false) => Ok(Self::All),
            (None, false, true) => Ok(Self::Salvage),
            (Some(_), false, false) => {
                let start = offset.unwrap_or(0);
                Ok(Self::Range(start..start.saturating_add(length.unwrap_or(u64::MAX))))
            }
            _ => Err(Problem::usage("size, salvage, and offset or length exclude each other")),
        }
    }
}

pub fn decompress(data: &[u8], mut options: Options) -> Result<Reply> {
    let (name, wanted) = (options.file_name()?, Wanted::read(&mut options)?);
    let Request { settings, format, .. } = options.into_request()?;
    let sample = Sample::new(data, name.as_deref().map(Path::new));
    let (format, guess) = match (settings.named_format(format), &wanted) {
        (Some(format), _) => (format, None),
        (None, Wanted::Salvage) => sample.format_to_salvage(settings.front_end),
        (None, _) => sample.format_to_read(settings.front_end)?,
    };
    let coder = settings.coder(format)?;
    coder.refuse_container(sample)?;
    let (mut output, mut notices) = (Output::default(), Vec::from_iter(guess));
    let report = decode(&coder, data, sample, wanted, &mut output, &mut notices);
    let (report, warnings) = (report.map_err(out_of_memory)?, warnings(&settings, notices)?);
    let info = report.map(|report| Info {
        name: name.clone().unwrap_or_default(),
        format: coder.format,
        depth: Depth::Data,
        report,
        warnings: warnings.clone(),
        needs_base: false,
    });
    let record = json!({
        "name": restored_name(sample),
        "format": coder.format.name(),
        "warnings": warnings,
        "info": info.as_ref().map(Info::record),
        "infoText": info.map(|info| printed(|out| info.print(out))),
    });
    Ok(Reply { record, files: vec![output.0] })
}

/// Returns a report only if it describes the whole file.
fn decode(
    coder: &Coder,
    data: &[u8],
    sample: Sample,
    wanted: Wanted,
    output: &mut Output,
    notices: &mut Vec<Notice>,
) -> Result<Option<codecs::Report>> {
    let input = Input::new(data, 1);
    let explain = |error| {
        coder.explain(error, sample).suggest_salvage(coder.format, coder.settings.front_end)
    };
    match wanted {
        Wanted::All => {
            let report = coder.decompress_seekable(input, output).map_err(explain)?;
            notices.extend(coder.notices(&report));
            return Ok(Some(report));
        }
        Wanted::Range(range) => {
            let report = coder.decompress_range(input, range.clone(), output).map_err(explain)?;
            notices.extend(coder.notices(&report));
            notices.extend(partial::empty_range(&range, &report));
        }
        Wanted::Salvage => {
            let fault = |text| Notice { concern: Concern::Fault, text };
            let on_loss = |loss: codecs::Loss| notices.push(fault(loss.to_string()));
            let salvaged = coder.salvage(sample, input, output, on_loss)?;
            notices.extend(salvaged.damage.map(fault).into_iter().chain(salvaged.notices));
        }
    }
    Ok(None)
}

/// The text of each notice. Fails if `strict` makes one of them an error.
fn warnings(settings: &Settings, notices: impl IntoIterator<Item = Notice>) -> Result<Vec<String>> {
    let tolerance = Tolerance::All.unless_strict(settings.is_strict());
    let text = |notice: Notice| match tolerance.allows(notice.concern) {
        true => Ok(notice.text),
        false => Err(Problem::data(notice)),
    };
    notices.into_iter().map(text).collect()
}

/// An [`Output`] fails for only one reason.
fn out_of_memory(problem: Problem) -> Problem {
    match problem.cause {
        Some(Error::Write(_)) => Problem::data(
            "the result does not fit in WebAssembly's memory; the kit command has no such limit",
        ),
        _ => problem,
    }
}

fn restored_name(sample: Sample) -> String {
    let path = sample.path.unwrap_or(Path::new("data"));
    let fallback = || PathBuf::from(format!("{}.out", path.display()));
    suffix::restored_name(path).unwrap_or_else(fallback).display().to_string()
}
