//! The judgement of a course file, with the keys of `kit check --json`.

use codecs::check::{Checker, Finding, Format, Meaning, Row, Side, Verdict};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::buffer::Buffer;
use crate::failure::{Outcome, misuse};
use crate::given::{Given, TIES, choose, word_for};
use crate::inspect::{Record, record};
use crate::output::copied;
use crate::signals::on_another_thread;

const FORMATS: [(&str, Format); 5] = [
    ("codes", Format::Codes),
    ("zap", Format::Zap),
    ("huf", Format::Huf),
    ("hc", Format::Hc),
    ("plain", Format::Plain),
];
const VERDICTS: [(&str, Verdict); 3] =
    [("right", Verdict::Right), ("wrong", Verdict::Wrong), ("unreadable", Verdict::Unreadable)];
/// A check holds many variations on the original in memory.
const LARGEST_ORIGINAL: usize = 32 << 20;

#[pyfunction]
pub fn check<'py>(
    py: Python<'py>,
    original: Buffer,
    file: Buffer,
    format: Option<&str>,
    mut options: Given,
) -> Outcome<Record<'py>> {
    let format = format.map(|word| choose("format", word, &FORMATS)).transpose()?;
    let (alphabet, table) = (options.alphabet()?, options.table()?);
    let ties = options.choice("ties", &TIES)?;
    options.finish()?;
    let (original, file) = (original.bytes(), file.bytes());
    if original.len() > LARGEST_ORIGINAL {
        return Err(misuse("the original is over 32 MiB, too large to check").into());
    } else if format == Some(Format::Hc) && table.is_none() {
        return Err(misuse("the hc format needs a table").into());
    }
    let checker = ties.into_iter().fold(Checker::new(original).alphabet(alphabet), Checker::ties);
    let checker = table.into_iter().fold(checker, Checker::table);
    // A program that is stuck in a loop can write any amount. The worst tree takes 32 bytes for one.
    let file = file[..file.len().min(32 * original.len() + (16 << 20))].to_vec();
    let (format, finding) = on_another_thread(py, move || {
        let format = format.unwrap_or_else(|| checker.format_of(&file, None));
        (format, checker.check(&file, format))
    })?;
    Ok(describe(py, format, &finding?)?)
}

fn describe<'py>(py: Python<'py>, format: Format, finding: &Finding) -> PyResult<Record<'py>> {
    let is_lzw = matches!(format, Format::Codes | Format::Plain);
    let (cause, difference) = (finding.causes.first(), finding.difference.as_ref());
    let first = difference.map(|difference| &difference.row);
    let context = difference.iter().flat_map(|it| &it.context).map(|it| row(py, it, is_lzw));
    let figures = match cause.and_then(|cause| cause.expected.zip(cause.found)) {
        Some((expected, found)) => Some(record!(py, { "expected": expected, "found": found })),
        None => None,
    };
    let miscount = match finding.miscount {
        Some(it) => Some(record!(py, {
            "value": it.symbol.number(), "expected": it.expected, "found": it.found,
        })),
        None => None,
    };
    Ok(record!(py, {
        "verdict": word_for(finding.verdict, &VERDICTS),
        "cause": cause.map(|cause| cause.name),
        "advice": cause.map(|cause| &cause.advice),
        "figures": figures,
        "other_causes": Vec::from_iter(finding.causes.iter().skip(1).map(|cause| cause.name)),
        "format": word_for(format, &FORMATS),
        "ties": Vec::from_iter(finding.ties.iter().map(|&ties| word_for(ties, &TIES))),
        "same_bytes": finding.same_bytes,
        "step": first.map(|row| row.step),
        "offset": first.map(|row| row.offset),
        "expected": side(py, first.and_then(|row| row.expected.as_ref()), is_lzw)?,
        "found": side(py, first.and_then(|row| row.found.as_ref()), is_lzw)?,
        "file_offset": difference.and_then(|it| it.file_offset),
        "text_q_fc_q": difference.filter(|_| is_lzw).map(|it| it.defines_itself),
        "context": context.collect::<PyResult<Vec<_>>>()?,
        "miscount": miscount,
        "error": finding.error.as_ref().map(ToString::to_string),
    }))
}

fn row<'py>(py: Python<'py>, row: &Row, is_lzw: bool) -> PyResult<Record<'py>> {
    Ok(record!(py, {
        "step": row.step,
        "offset": row.offset,
        "expected": side(py, row.expected.as_ref(), is_lzw)?,
        "found": side(py, row.found.as_ref(), is_lzw)?,
    }))
}

fn side<'py>(py: Python<'py>, side: Option<&Side>, is_lzw: bool) -> PyResult<Option<Record<'py>>> {
    let Some(Side { code, meaning, .. }) = side else { return Ok(None) };
    let number = code.as_ref().filter(|_| is_lzw).and_then(|code| code.parse::<i64>().ok());
    let code = number.map_or_else(|| code.into_py_any(py), |number| number.into_py_any(py))?;
    let (string, note) = match meaning {
        Meaning::Bytes(bytes) => (Some(copied(py, bytes)?), None),
        other => (None, Some(other.to_string())),
    };
    Ok(Some(record!(py, { "code": code, "string": string, "note": note })))
}
