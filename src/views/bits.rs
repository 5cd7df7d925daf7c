//! Strings of 0s and 1s: `kit huff bits` and `kit huff decode`.

use std::fmt;
use std::io::{self, BufReader, BufWriter, Read, Write};

use anyhow::{anyhow, bail};
use codecs::Error;
use codecs::inspect::{Contents, Ending, Model, Spelled, Symbol};
use serde_json::json;

use super::{Style, escaped, quoted};
use crate::message::cause;

pub enum Failure {
    Read(io::Error),
    Write(io::Error),
    NoCode { offset: u64, byte: u8 },
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(error) | Self::Write(error) => f.write_str(&cause(error)),
            Self::NoCode { offset, byte } => {
                write!(f, "byte {byte:#04x} at offset {offset} has no code")
            }
        }
    }
}

/// Prints the code of each byte and of the end, if that has one, without padding.
pub fn print(
    model: &Model,
    input: impl Read,
    style: Style,
    out: impl Write,
) -> Result<(), Failure> {
    let spelled = |symbol| model.code(symbol).map(|code| code.to_string());
    let codes: Vec<_> = (0..=u8::MAX).map(Symbol::Byte).map(spelled).collect();
    let mut out = BufWriter::new(out);
    let mut put = |text: &str| out.write_all(text.as_bytes()).map_err(Failure::Write);
    put(if style == Style::Json { "{\"bits\": \"" } else { "" })?;
    let end = spelled(Symbol::End).unwrap_or_default();
    let mut length = end.len() as u64;
    for (offset, byte) in (0..).zip(BufReader::new(input).bytes()) {
        let byte = byte.map_err(Failure::Read)?;
        let code = codes[usize::from(byte)].as_ref().ok_or(Failure::NoCode { offset, byte })?;
        length += code.len() as u64;
        put(code)?;
    }
    put(&match style {
        Style::Text => format!("{end}\n"),
        Style::Json => format!("{end}\", \"length\": {length}}}\n"),
    })?;
    out.flush().map_err(Failure::Write)
}

/// Prints the bits that a compressed file holds, in the same form.
pub fn print_stored(contents: &Contents, style: Style, out: &mut dyn Write) -> io::Result<()> {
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

/// Typed bits. Their positions count from 0, and leave out the spaces.
pub fn parse(typed: &str) -> anyhow::Result<Vec<bool>> {
    let digits =
        typed.trim_start_matches('\u{feff}').chars().filter(|digit| !digit.is_whitespace());
    let bit = |(position, digit)| match digit {
        '0' | '1' => Ok(digit == '1'),
        _ => Err(anyhow!("{digit:?}, at bit {position}, is not a 0 or a 1")),
    };
    digits.enumerate().map(bit).collect()
}

/// Fails unless the bits are whole codes, up to the end symbol if that comes.
pub fn spell(model: &Model, bits: &[bool]) -> anyhow::Result<Spelled> {
    const SHOWN: usize = 20;
    let spelled = model.spell(bits.iter().copied());
    let (start, bytes) = (spelled.bits, &spelled.bytes);
    let cut = if bytes.len() > SHOWN { "..." } else { "" };
    let so_far = quoted(&escaped(&bytes[bytes.len().saturating_sub(SHOWN)..]));
    let after = if bytes.is_empty() { String::new() } else { format!(", after {cut}{so_far}") };
    match spelled.ending {
        Ending::Exhausted | Ending::EndSymbol => Ok(spelled),
        Ending::InsideCode => {
            bail!("the bits end inside the code that starts at bit {start}{after}")
        }
        Ending::DeadEnd => bail!("the tree has no code like the one at bit {start}{after}"),
    }
}

pub fn print_spelled(spelled: &Spelled, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let text = escaped(&spelled.bytes);
    match style {
        Style::Text => writeln!(out, "{text}"),
        Style::Json => writeln!(out, "{}", json!({ "text": text, "length": spelled.bits })),
    }
}

/// Whether a decoder's error may be about the bits, and not the header.
pub fn is_about_bits(error: &Error) -> bool {
    matches!(
        error,
        Error::TreeMismatch { .. } | Error::CountMismatch { .. } | Error::Truncated { .. }
    )
}

/// Where following a damaged file's bits comes to an end.
pub fn where_it_stops(contents: &Contents) -> String {
    let Spelled { bits, ending, .. } = contents.model.spell(contents.bits());
    match ending {
        Ending::Exhausted => format!("the codes run out at bit {bits} after the header"),
        Ending::EndSymbol => format!("the codes end at bit {bits} after the header"),
        Ending::InsideCode => format!("the code at bit {bits} after the header is unfinished"),
        Ending::DeadEnd => format!("the code at bit {bits} after the header is not in the tree"),
    }
}
