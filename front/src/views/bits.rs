//! Strings of 0s and 1s: `kit huff bits` and `kit huff decode`.

use std::io::{self, BufReader, BufWriter, Read, Write};

use codecs::Error;
use codecs::inspect::{Contents, Ending, Model, Spelled, Symbol};
use serde_json::json;

use super::{Style, escaped, quoted};
use crate::text::without_encoding;
use crate::{Concern, Notice, Problem, Result};

/// Prints the code of each byte, and then of the end symbol if the tree has one. Nothing is padded.
pub fn print(model: &Model, input: impl Read, style: Style, out: impl Write) -> Result<()> {
    let spelled = |symbol| model.code(symbol).map(|code| code.to_string());
    let codes: Vec<_> = (0..=u8::MAX).map(Symbol::Byte).map(spelled).collect();
    let mut out = BufWriter::new(out);
    let mut put = |text: &str| out.write_all(text.as_bytes()).map_err(Problem::writing);
    put(if style == Style::Json { "{\"bits\": \"" } else { "" })?;
    let end = spelled(Symbol::End).unwrap_or_default();
    let mut length = end.len() as u64;
    for (offset, byte) in (0..).zip(BufReader::new(input).bytes()) {
        let byte = byte.map_err(Problem::reading)?;
        let code = codes[usize::from(byte)].as_ref().ok_or_else(|| {
            Problem::data(format!("byte {byte:#04x} at offset {offset} has no code"))
        })?;
        length += code.len() as u64;
        put(code)?;
    }
    put(&match style {
        Style::Text => format!("{end}\n"),
        Style::Json => format!("{end}\", \"length\": {length}}}\n"),
    })?;
    out.flush().map_err(Problem::writing)
}

/// Prints the bits that a compressed file holds, in the same form.
pub(super) fn print_stored(
    contents: &Contents,
    style: Style,
    out: &mut dyn Write,
) -> io::Result<()> {
    write!(out, "{}", if style == Style::Json { "{\"bits\": \"" } else { "" })?;
    let mut length = 0u64;
    for bit in contents.bits() {
        out.write_all(if bit { b"1" } else { b"0" })?;
        length += 1;
    }
    match style {
        Style::Text => writeln!(out),
        Style::Json => writeln!(out, "\", \"length\": {length}}}"),
    }
}

/// Reads typed 0s and 1s. Positions in a message count from 0, and leave out the spaces.
fn parse(typed: &[u8]) -> Result<Vec<bool>> {
    let typed = without_encoding(typed);
    let typed = String::from_utf8_lossy(&typed);
    let bit = |(position, digit)| match digit {
        '0' | '1' => Ok(digit == '1'),
        _ => Err(Problem::data(format!(
            "{digit:?}, at bit {position}, is not a 0 or a 1; write the bits as in 0110 001"
        ))),
    };
    typed.chars().filter(|digit| !digit.is_whitespace()).enumerate().map(bit).collect()
}

/// Decodes typed 0s and 1s. They must be whole codes; any after the end symbol get a warning.
pub fn decode(model: &Model, typed: &[u8]) -> Result<(Spelled, Option<Notice>)> {
    const SHOWN: usize = 20;
    let bits = parse(typed)?;
    let spelled = model.spell(bits.iter().copied());
    let (start, bytes) = (spelled.bits, &spelled.bytes);
    let cut = if bytes.len() > SHOWN { "..." } else { "" };
    let so_far = quoted(&escaped(&bytes[bytes.len().saturating_sub(SHOWN)..]));
    let after = if bytes.is_empty() { String::new() } else { format!(", after {cut}{so_far}") };
    let fault = match spelled.ending {
        Ending::EndSymbol if start < bits.len() as u64 => {
            let text = format!("those from bit {start} follow the end symbol");
            return Ok((spelled, Some(Concern::Doubt.notice(text))));
        }
        Ending::Exhausted | Ending::EndSymbol => return Ok((spelled, None)),
        Ending::InsideCode => "the bits end inside the code that starts",
        Ending::DeadEnd => "the tree has no code like the one",
    };
    Err(Problem::data(format!("{fault} at bit {start}{after}")))
}

pub fn print_spelled(spelled: &Spelled, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let text = escaped(&spelled.bytes);
    match style {
        Style::Text => writeln!(out, "{text}"),
        Style::Json => writeln!(out, "{}", json!({ "text": text, "length": spelled.bits })),
    }
}

/// Whether a decoder's error may be about the bits, and not the header.
pub(super) fn is_about_bits(error: &Error) -> bool {
    matches!(
        error,
        Error::TreeMismatch { .. } | Error::CountMismatch { .. } | Error::Truncated { .. }
    )
}

/// Says at which bit the decoding of a damaged file stops, and why.
pub(super) fn where_it_stops(contents: &Contents) -> String {
    let Spelled { bits, ending, .. } = contents.model.spell(contents.bits());
    match ending {
        Ending::Exhausted => format!("the codes run out at bit {bits} after the header"),
        Ending::EndSymbol => format!("the codes end at bit {bits} after the header"),
        Ending::InsideCode => format!("the code at bit {bits} after the header is unfinished"),
        Ending::DeadEnd => format!("the code at bit {bits} after the header is not in the tree"),
    }
}
