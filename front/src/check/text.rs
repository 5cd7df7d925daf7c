//! The report that a student reads.

use std::io::{self, Write};

use codecs::Error;
use codecs::check::{Difference, Finding, Format, Meaning, Miscount, Place, Side, Verdict};

use super::{Judged, Outcome, count};
use crate::views::{escaped, label, quoted};
use crate::{FrontEnd, Named};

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
    let (format, finding, front_end) = match &file.outcome {
        Outcome::NotJudged(why) => return format!("unreadable: {why}"),
        Outcome::Checked { format, finding, front_end, .. } => (*format, finding, *front_end),
    };
    let kind = match format {
        Format::Codes => "code text",
        Format::Plain => "decoder output",
        _ => format.name(),
    };
    match (finding.verdict, &finding.error, &finding.difference) {
        (Verdict::Right, ..) => format!("right {kind}: {}", why_right(format, finding, front_end)),
        (_, Some(Error::WrongMagic), _) => {
            format!("unreadable as {kind}: it does not start with that format's header")
        }
        (verdict, Some(error), _) => format!("{} as {kind}: {error}", verdict.name()),
        // It was judged as a decoder's output only because it is in no format.
        _ if format == Format::Plain && is_mixup(finding) => {
            "wrong: this is not the file that was expected".into()
        }
        (_, None, Some(Difference { place: Some(place), .. }))
            if place.before.is_empty() && place.found.is_empty() =>
        {
            "wrong: the output is empty".into()
        }
        (_, None, Some(Difference { place: Some(Place { line, column, .. }), .. })) => {
            format!("wrong {kind} at line {line}, column {column}")
        }
        (_, None, Some(Difference { row, .. })) => {
            format!("wrong {kind} at step {}, offset {} of the original", row.step, row.offset)
        }
        (_, None, None) => format!("wrong {kind}, in its header"),
    }
}

/// After a mix-up, the first difference says nothing about the program.
fn is_mixup(finding: &Finding) -> bool {
    finding.causes.first().is_some_and(|cause| cause.is_mixup)
}

fn why_right(format: Format, finding: &Finding, front_end: FrontEnd) -> String {
    let rules = finding.ties.iter().map(|ties| ties.name()).collect::<Vec<_>>().join(" or ");
    let ties = front_end.setting("ties", &rules);
    let why = match format {
        Format::Plain => return "the bytes equal the original's".into(),
        Format::Codes | Format::Algs4Lzw => "every code matches".into(),
        Format::Huf | Format::UtexasCounts if !rules.is_empty() => {
            format!("it matches with {ties}")
        }
        Format::Huf | Format::Hc => "it decodes to the original".to_owned(),
        _ if rules.is_empty() => "the tree is optimal".into(),
        _ => format!("the tree is optimal, as with {ties}"),
    };
    let bytes =
        if finding.same_bytes { "and the bytes equal" } else { "but the bytes differ from" };
    format!("{why}, {bytes} the reference's")
}

/// The lines under the headline.
pub fn details(file: &Judged) -> Vec<String> {
    let Outcome::Checked { finding, is_lzw_decoder, front_end, .. } = &file.outcome else {
        return Vec::new();
    };
    let mut lines = Vec::new();
    let is_mixup = is_mixup(finding);
    if let Some(difference) = finding.difference.as_ref().filter(|_| !is_mixup) {
        lines.extend(match &difference.place {
            Some(place) => decoder_lines(difference, place, *is_lzw_decoder),
            None => encoder_lines(difference),
        });
    }
    lines.extend(finding.miscount.filter(|_| !is_mixup).map(miscount));
    match (finding.verdict, &finding.causes[..], finding.ties.first().map(|ties| ties.name())) {
        (Verdict::Wrong, _, Some(rule)) => {
            let ties = front_end.setting("ties", rule);
            lines.push(format!("It breaks ties another way: it is right with {ties}."));
        }
        (Verdict::Wrong, [], None) => {
            lines.push("No known mistake gives this file on its own.".into());
        }
        (_, [], _) => {}
        (_, [cause, others @ ..], _) => {
            lines.extend([format!("cause: {}", cause.name), cause.advice.clone()]);
            for other in others {
                let heading = format!("or, with the same effect on this original: {}", other.name);
                lines.extend([heading, other.advice.clone()]);
            }
        }
    }
    if let Some(other) = finding.right_as.filter(|&other| other != Format::Plain) {
        let format = front_end.setting("format", other.name());
        lines.push(format!("If that format is your course's, use {format}."));
    }
    lines
}

fn encoder_lines(difference: &Difference) -> Vec<String> {
    let byte = difference.file_offset.map(|at| format!("That step is at byte {at} of the file."));
    table(difference).into_iter().chain(byte).collect()
}

fn decoder_lines(difference: &Difference, place: &Place, is_lzw: bool) -> Vec<String> {
    const SPECIAL_STEP: &str = "that byte comes from a text(q)fc(q) step. Its code is not in the \
        table yet, and stands for the previous string followed by that string's first byte.";
    let show = |bytes: &[u8], if_empty: &str| match bytes {
        [] => if_empty.to_owned(),
        _ => quoted(&escaped(bytes)),
    };
    let mut lines = vec![
        format!("The first difference is at byte {}.", difference.file_offset.unwrap_or(0)),
        format!("after     {}", show(&place.before, "(the start)")),
        format!("expected  {}", show(&place.expected, "(the end)")),
        format!("found     {}", show(&place.found, "(the end)")),
    ];
    if is_lzw {
        lines.extend(table(difference));
    }
    if difference.defines_itself {
        let opening = if is_lzw { "In LZW," } else { "If this is an LZW decoder," };
        lines.push(format!("{opening} {SPECIAL_STEP}"));
    }
    lines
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

pub(super) fn shortened(bytes: &[u8]) -> String {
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
