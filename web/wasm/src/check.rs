//! `kit check`, and its cases.

use std::path::Path;

use codecs::check::Format as CheckedFormat;
use front::check::{self, Cases, Judge, Judged, Outcome};
use front::{Course, Family, Format, Named, Problem, Result};
use serde_json::{Value, json};

use crate::options::{Options, Request};
use crate::{Reply, printed};

/// Each submission is two parts: its name, and its contents.
pub fn check(original: &[u8], submissions: &[Vec<u8>], options: Options) -> Result<Reply> {
    let Request { settings, course, format } = options.into_request()?;
    let judge = Judge::new(original, format, &settings)?;
    let mut judged = Vec::new();
    for [name, contents] in submissions.as_chunks().0 {
        let file = String::from_utf8_lossy(name).into_owned();
        let outcome = judge.judge(Some(Path::new(&file)), &contents[..])?;
        judged.push(Judged { file, outcome });
    }
    let result = |file: &Judged| {
        let record = file.record();
        json!({
            "headline": check::headline(file),
            "details": check::details(file),
            "link": link(file, &record, course),
            "record": record,
        })
    };
    let results: Value = judged.iter().map(result).collect();
    Ok(json!({ "results": results, "text": printed(|out| check::text(&judged, out)) }).into())
}

/// Which stepping view shows the right way to do what this submission did.
fn link(file: &Judged, record: &Value, chosen: Option<Course>) -> Option<Value> {
    let Outcome::Checked { format, finding, is_lzw_decoder, .. } = &file.outcome else {
        return None;
    };
    let decode = *format == CheckedFormat::Plain;
    let course = match Format::from_name(format.name()) {
        Some(format) => {
            chosen.filter(|it| it.format == format).or(Course::using(format, &finding.ties))
        }
        None => chosen.or(Course::using(Format::Codes, &[]).filter(|_| *is_lzw_decoder)),
    }?;
    // The steps of a decoder's output are LZW codes, but a Huffman decoder takes a step for each byte.
    let step = match record["offset"].as_u64() {
        Some(offset) if decode && course.format.family() == Family::Huffman => {
            json!(offset + 1)
        }
        _ => record["step"].clone(),
    };
    Some(json!({ "course": course.id, "decode": decode, "step": step, "offset": record["offset"] }))
}

pub fn cases(options: Options) -> Result<Reply> {
    let Request { settings, format, .. } = options.into_request()?;
    let format = format.ok_or_else(|| Problem::usage("the cases need a course or a format"))?;
    let cases = Cases::new(format, &settings, None)?;
    let (names, files): (Vec<_>, _) = cases.files()?.into_iter().unzip();
    let record = json!({ "names": names, "description": printed(|out| cases.describe(out)) });
    Ok(Reply { record, files })
}
