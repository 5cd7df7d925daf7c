//! `kit lzw trace`. Rows are printed as they come, so the input can be of any size.

use std::io::{self, Read, Write};
use std::ops::{ControlFlow, RangeInclusive};

use codecs::inspect::{Control, Step, trace_compress, trace_decompress, trace_decompress_algs4};
use codecs::{Alphabet, Error};
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::{Style, escaped, quoted};
use crate::{Direction, Format, Problem, Result, Settings};

pub struct TraceOptions {
    /// Code text, or algs4's 12-bit codes.
    pub format: Format,
    pub direction: Direction,
    /// The steps to show, from 1.
    pub steps: RangeInclusive<u64>,
    pub shows_offsets: bool,
    pub shows_characters: bool,
    pub marks_full_table: bool,
}

impl TraceOptions {
    /// `bytes` between quotes.
    fn spell(&self, bytes: &[u8]) -> String {
        quoted(&self.escape(bytes))
    }

    pub fn escape(&self, bytes: &[u8]) -> String {
        if !self.shows_characters {
            return escaped(bytes);
        }
        // `escape_debug` escapes the characters that are invisible or combine with others.
        let character = |character: char| match character.escape_debug().len() {
            1 if !character.is_ascii() => character.to_string(),
            _ => escaped(character.to_string().as_bytes()),
        };
        let chunk = |chunk: std::str::Utf8Chunk| {
            chunk.valid().chars().map(character).collect::<String>() + &escaped(chunk.invalid())
        };
        bytes.utf8_chunks().map(chunk).collect()
    }
}

/// The format that is traced when the user names `format`, and the numbering of its codes.
pub fn numbering(settings: &Settings, format: Option<Format>) -> Result<(Format, Alphabet)> {
    match settings.coder(format.map_or(Format::Codes, Format::as_lzw))?.format {
        Format::Codes => Ok((Format::Codes, settings.alphabet()?)),
        Format::Algs4Lzw => Ok((Format::Algs4Lzw, Alphabet::algs4())),
        _ => Err(Problem::usage("only the codes and algs4 formats can be traced")),
    }
}

/// `alphabet` and `format` are those of [`numbering`].
pub fn each_step(
    alphabet: &Alphabet,
    format: Format,
    direction: Direction,
    input: impl Read,
    visit: impl FnMut(Step) -> io::Result<()>,
) -> codecs::Result<()> {
    match (direction, format) {
        (Direction::Compress, _) => trace_compress(alphabet, input, visit),
        (Direction::Decompress, Format::Algs4Lzw) => trace_decompress_algs4(input, visit),
        (Direction::Decompress, _) => trace_decompress(alphabet, input, visit),
    }
}

/// Calls `visit` with each step and its number, until it breaks. Returns the last number.
pub fn follow(
    alphabet: &Alphabet,
    options: &TraceOptions,
    input: impl Read,
    mut visit: impl FnMut(u64, Step) -> io::Result<ControlFlow<()>>,
) -> codecs::Result<u64> {
    let (mut number, mut has_enough) = (0, false);
    let numbered = |step: Step| {
        number += 1;
        has_enough = visit(number, step)?.is_break();
        // An error is the only way to stop a trace.
        if has_enough { Err(io::ErrorKind::Other.into()) } else { Ok(()) }
    };
    let traced = each_step(alphabet, options.format, options.direction, input, numbered);
    if has_enough { Ok(number) } else { traced.map(|()| number) }
}

/// Returns the number of the last step that was read.
pub fn print(
    alphabet: &Alphabet,
    options: &TraceOptions,
    input: impl Read,
    style: Style,
    mut out: impl Write,
) -> codecs::Result<u64> {
    let offset = if options.shows_offsets { "offset  " } else { "" };
    match (style, options.direction) {
        (Style::Json, _) => write!(out, "["),
        (_, Direction::Compress) => writeln!(out, "step  {offset}matched           code  added"),
        (_, Direction::Decompress) => writeln!(out, "step  {offset}code  output            added"),
    }
    .map_err(Error::Write)?;
    let last = follow(alphabet, options, input, |number, step| {
        match style {
            _ if !options.steps.contains(&number) => {}
            Style::Text => row(number, step, options, &mut out)?,
            Style::Json => object(number, step, options, &mut out)?,
        }
        let is_last = number == *options.steps.end();
        Ok(if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    let closing = if style == Style::Json { "\n]\n" } else { "" };
    out.write_all(closing.as_bytes()).and_then(|()| out.flush()).map_err(Error::Write)?;
    Ok(last)
}

pub fn control_name(control: Control) -> &'static str {
    match control {
        Control::Clear => "CLEAR",
        Control::End => "END",
    }
}

fn row(number: u64, step: Step, options: &TraceOptions, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{number:4}  ")?;
    if options.shows_offsets {
        write!(out, "{:6}  ", step.offset)?;
    }
    let string =
        step.control.map_or_else(|| options.spell(step.string), |it| control_name(it).into());
    let (code, padding) = (step.code, 16usize.saturating_sub(string.width()));
    match options.direction {
        Direction::Compress => write!(out, "{string}{:padding$}  {code:4}  ", ""),
        Direction::Decompress => write!(out, "{code:4}  {string}{:padding$}  ", ""),
    }?;
    match step.entry {
        Some((code, entry)) => write!(out, "{code} = {}", options.spell(entry)),
        None => write!(out, "-"),
    }?;
    let special = if step.defines_itself() { "  <- text(q)fc(q)" } else { "" };
    let is_marked = step.fills_table && options.marks_full_table;
    writeln!(out, "{special}{}", if is_marked { "  <- the table is full" } else { "" })
}

fn object(number: u64, step: Step, options: &TraceOptions, out: &mut impl Write) -> io::Result<()> {
    let added =
        step.entry.map(|(code, entry)| json!({ "code": code, "string": options.escape(entry) }));
    let string = options.escape(step.string);
    let mut object = json!({ "step": number, "code": step.code, "string": string, "added": added });
    if options.direction == Direction::Decompress {
        object["text_q_fc_q"] = step.defines_itself().into();
    }
    object["offset"] = step.offset.into();
    object["fills_table"] = step.fills_table.into();
    if let Some(control) = step.control {
        object["control"] = control_name(control).into();
    }
    write!(out, "{}\n  {object}", if number == *options.steps.start() { "" } else { "," })
}
