//! `kit huff bits`.

use std::fmt;
use std::io::{self, BufReader, BufWriter, Read, Write};

use codecs::inspect::{Model, Symbol};

use super::Style;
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
