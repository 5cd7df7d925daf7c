//! The report that a student reads.

use std::io::{self, Write};

use codecs::Error;
use codecs::check::{Difference, Finding, Format, Meaning, Miscount, Side, Verdict};

use super::{Judged, Outcome, count};
use crate::Named;
use crate::views::{escaped, label, quoted};

pub fn text(judged: &[Judged], out: &mut dyn Write) -> io::Result<()> {
    let mut last_had_details = false;
    for file in judged {
        let details = details(file);
        let gap =
            if std::mem::replace(&mut last_had_details, !details.is_empty()) { "\n" } else { "" };
        writeln!(out, "{gap}{}: {}", file.file, headline(file))?;
        details.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    }
    if judged.len() > 1 {
        let tally = [Verdict::Right, Verdict::Wrong, Verdict::Unreadable]
            .map(|verdict| format!("{} {}", count(judged, verdict), verdict.name()));
        writeln!(out, "\n{}", tally.join(", "))?;
    }
    Ok(())
}

/// The verdict, in one line.
pub fn headline(file: &Judged) -> String {
    let (format, finding) = match &file.outcome {
        Outcome::NotJudged(why) => return format!("unreadable: {why}"),
        Outcome::Checked(format, finding) => (*format, finding),
    };
    let kind = match format {
        Format::Codes => "code text",
        Format::Plain => "decoder output",
        _ => format.name(),
    };
    match (finding.verdict, &finding.error, &finding.difference) {
        (Verdict::Right, ..) => format!("right {kind}: {}", why_right(format, finding)),
        (_, Some(Error::WrongMagic), _) => {
            format!("unreadable as {kind}: it does not start with that header")
        }
        (_, Some(error), _) => format!("unreadable as {kind}: {error}"),
        (_, None, Some(Difference { row, .. })) => {
            format!("wrong {kind} at step {}, offset {} of the original", row.step, row.offset)
        }
        (_, None, None) => format!("wrong {kind}, in its header"),
    }
}

fn why_right(format: Format, finding: &Finding) -> String {
    let rules = finding.ties.iter().map(|ties| ties.name()).collect::<Vec<_>>().join(" or ");
    let why = match format {
        Format::Plain => return "the bytes equal the original's".into(),
        Format::Codes => "every code matches".into(),
        Format::Huf if !rules.is_empty() => format!("it matches with --ties {rules}"),
        Format::Zap if !rules.is_empty() => format!("the tree is optimal, as with --ties {rules}"),
        Format::Zap => "the tree is optimal".into(),
        _ => "it decodes to the original".to_owned(),
    };
    let bytes =
        if finding.same_bytes { "and the bytes equal" } else { "but the bytes differ from" };
    format!("{why}, {bytes} the reference's")
}

/// The lines under the headline.
pub fn details(file: &Judged) -> Vec<String> {
    let Outcome::Checked(format, finding) = &file.outcome else { return Vec::new() };
    let mut lines = Vec::new();
    if let Some(difference) = &finding.difference {
        lines.extend(table(difference));
        lines.extend(remark(*format, difference));
    }
    lines.extend(finding.miscount.map(miscount));
    if finding.verdict != Verdict::Wrong {
        return lines;
    }
    match (&finding.causes[..], finding.ties.first().map(|ties| ties.name())) {
        (_, Some(rule)) => {
            lines.push(format!("It breaks ties the other way: it is right with --ties {rule}."))
        }
        ([], None) => lines.push("No known mistake gives this file on its own.".into()),
        ([cause, others @ ..], None) => {
            lines.extend([format!("cause: {}", cause.name), cause.advice.clone()]);
            for other in others {
                let heading =
                    format!("or, as this original cannot tell them apart: {}", other.name);
                lines.extend([heading, other.advice.clone()]);
            }
        }
    }
    lines
}

fn remark(format: Format, difference: &Difference) -> Option<String> {
    let offset = difference.file_offset?;
    if format != Format::Plain {
        return Some(format!("That step is at byte {offset} of the file."));
    }
    let step = match (&difference.row.expected, difference.defines_itself) {
        (None, _) => "past the original's end",
        (_, true) => {
            "in a text(q)fc(q) step: the code is not in the table yet, and stands for the string \
             before and that string's first byte"
        }
        (_, false) => "in an ordinary step: the code is in the table",
    };
    Some(format!("The files part at byte {offset}, {step}."))
}

fn miscount(Miscount { symbol, expected, found, .. }: Miscount) -> String {
    let spelled = |count: Option<u64>| count.map_or("no count".into(), |n| format!("count {n}"));
    let (name, key) = (label(symbol), symbol.number());
    format!(
        "The header has {} for {name} (key {key}), and should have {}.",
        spelled(found),
        spelled(expected)
    )
}

fn table(difference: &Difference) -> Vec<String> {
    let heading = ["step", "offset", "expected", "found"].map(String::from);
    let mut rows = vec![(' ', heading)];
    let code_width = |side: fn(&codecs::check::Row) -> &Option<Side>| {
        let codes = difference.context.iter().filter_map(|row| side(row).as_ref()?.code.as_ref());
        codes.map(|code| escaped(code.as_bytes()).len()).max()
    };
    let widths = [code_width(|row| &row.expected), code_width(|row| &row.found)];
    for row in &difference.context {
        let mark = if row.step == difference.row.step { '>' } else { ' ' };
        let (expected, found) = (cell(&row.expected, widths[0]), cell(&row.found, widths[1]));
        rows.push((mark, [row.step.to_string(), row.offset.to_string(), expected, found]));
    }
    let width =
        |column: usize| rows.iter().map(|(_, cells)| cells[column].len()).max().unwrap_or(0);
    let [steps, offsets, expecteds] = [0, 1, 2].map(width);
    let line = |(mark, [step, offset, expected, found]): &(char, [String; 4])| {
        format!("{mark} {step:>steps$}  {offset:>offsets$}  {expected:expecteds$}   {found}")
    };
    rows.iter().map(line).collect()
}

fn cell(side: &Option<Side>, code_width: Option<usize>) -> String {
    let Some(Side { code, meaning, .. }) = side else { return "(nothing)".into() };
    let code = escaped(code.as_deref().unwrap_or_default().as_bytes());
    let meaning = match meaning {
        Meaning::Bytes(bytes) => shortened(bytes),
        other => format!("({other})"),
    };
    code_width.map_or(meaning.clone(), |width| format!("{code:width$} {meaning}"))
}

fn shortened(bytes: &[u8]) -> String {
    const EACH_END: usize = 10;
    let show = |bytes| quoted(&escaped(bytes));
    match bytes.len() {
        len if len <= 3 * EACH_END => show(bytes),
        len => format!(
            "{}...{} ({len} bytes)",
            show(&bytes[..EACH_END]),
            show(&bytes[len - EACH_END..])
        ),
    }
}
