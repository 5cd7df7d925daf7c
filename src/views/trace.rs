//! `kit lzw trace`. Rows are printed as they come, so the input can be of any size.

use std::io::{self, Read, Write};

use codecs::inspect::{Step, trace_compress, trace_decompress};
use codecs::{Alphabet, Error};
use serde_json::json;

use super::{Style, escaped};
use crate::coder::Direction;

pub fn print(
    alphabet: &Alphabet,
    direction: Direction,
    input: impl Read,
    style: Style,
    mut out: impl Write,
) -> codecs::Result<()> {
    let opening = match (style, direction) {
        (Style::Json, _) => "[",
        (Style::Text, Direction::Compress) => "step  matched           code  added\n",
        (Style::Text, Direction::Decompress) => "step  code  output            added\n",
    };
    out.write_all(opening.as_bytes()).map_err(Error::Write)?;
    let mut number = 0;
    let print_step = |step: Step| {
        number += 1;
        match style {
            Style::Text => row(number, step, direction, &mut out),
            Style::Json => object(number, step, direction, &mut out),
        }
    };
    match direction {
        Direction::Compress => trace_compress(alphabet, input, print_step),
        Direction::Decompress => trace_decompress(alphabet, input, print_step),
    }?;
    let closing = if style == Style::Json { "\n]\n" } else { "" };
    out.write_all(closing.as_bytes()).and_then(|()| out.flush()).map_err(Error::Write)
}

fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", escaped(bytes).replace('"', "\\\""))
}

fn row(number: u64, step: Step, direction: Direction, out: &mut impl Write) -> io::Result<()> {
    let (code, string) = (step.code, quoted(step.string));
    let added =
        step.entry.map_or("-".into(), |(code, entry)| format!("{code} = {}", quoted(entry)));
    let mark = if step.defines_itself() { "  <- text(q)fc(q)" } else { "" };
    match direction {
        Direction::Compress => writeln!(out, "{number:4}  {string:16}  {code:4}  {added}"),
        Direction::Decompress => writeln!(out, "{number:4}  {code:4}  {string:16}  {added}{mark}"),
    }
}

fn object(number: u64, step: Step, direction: Direction, out: &mut impl Write) -> io::Result<()> {
    let added = step.entry.map(|(code, entry)| json!({ "code": code, "string": escaped(entry) }));
    let mut object = json!({ "step": number, "code": step.code, "string": escaped(step.string), "added": added });
    if direction == Direction::Decompress {
        object["text_q_fc_q"] = step.defines_itself().into();
    }
    write!(out, "{}\n  {object}", if number == 1 { "" } else { "," })
}
