//! `kit check --json`. Every object has every key, with `null` for what does not apply.

use std::io::{self, Write};

use codecs::check::{Format, Meaning, Row, Side};
use serde_json::{Value, json};

use super::{Judged, Outcome};
use crate::Named;
use crate::views::{escaped, symbol_json};

pub fn json(judged: &[Judged], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{:#}", judged.iter().map(Judged::record).collect::<Value>())
}

impl Judged {
    /// The object that `--json` prints for this file.
    pub fn record(&self) -> Value {
        let (format, error) = match &self.outcome {
            Outcome::Checked { format, finding, .. } => {
                (Some(*format), finding.error.as_ref().map(|e| e.to_string()))
            }
            Outcome::NotJudged(why) => (None, Some(why.clone())),
        };
        let (finding, cause) = (self.finding(), self.cause());
        let difference = finding.and_then(|finding| finding.difference.as_ref());
        let is_lzw = matches!(format, Some(Format::Codes | Format::Algs4Lzw | Format::Plain));
        let place = difference.and_then(|difference| difference.place.as_ref());
        let first = difference.map_or(Value::Null, |it| row(&it.row, is_lzw));
        let context = difference.iter().flat_map(|it| &it.context).map(|it| row(it, is_lzw));
        let others = finding.iter().flat_map(|it| it.causes.iter().skip(1)).map(|cause| cause.name);
        let figures = cause.and_then(|cause| cause.expected.zip(cause.found));
        let miscount = finding.and_then(|finding| finding.miscount).map(|count| {
            symbol_json(count.symbol, json!({ "expected": count.expected, "found": count.found }))
        });
        json!({
            "file": self.file,
            "verdict": self.verdict().name(),
            "cause": cause.map(|cause| cause.name),
            "advice": cause.map(|cause| &cause.advice),
            "figures": figures.map(|(expected, found)| json!({ "expected": expected, "found": found })),
            "other_causes": others.collect::<Value>(),
            "format": format.map(Named::name),
            "ties": finding.iter().flat_map(|it| &it.ties).map(|ties| ties.name()).collect::<Value>(),
            "same_bytes": finding.is_some_and(|finding| finding.same_bytes),
            "step": first["step"],
            "offset": first["offset"],
            "expected": first["expected"],
            "found": first["found"],
            "file_offset": difference.and_then(|it| it.file_offset),
            "text_q_fc_q": difference.filter(|_| is_lzw).map(|it| it.defines_itself),
            "context": context.collect::<Value>(),
            "miscount": miscount,
            "error": error,
            "line": place.map(|place| place.line),
            "column": place.map(|place| place.column),
        })
    }
}

fn row(row: &Row, is_lzw: bool) -> Value {
    let [expected, found] =
        [&row.expected, &row.found].map(|it| it.as_ref().map(|it| side(it, is_lzw)));
    json!({ "step": row.step, "offset": row.offset, "expected": expected, "found": found })
}

fn side(side: &Side, is_lzw: bool) -> Value {
    let number = side.code.as_ref().filter(|_| is_lzw).and_then(|code| code.parse::<i64>().ok());
    let code = number.map_or_else(|| json!(side.code), Value::from);
    match &side.meaning {
        Meaning::Bytes(bytes) => json!({ "code": code, "string": escaped(bytes), "note": null }),
        other => json!({ "code": code, "string": null, "note": other.to_string() }),
    }
}
