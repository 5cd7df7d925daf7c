//! The steps of both algorithms, as text, JSON and pictures.

pub mod bits;
pub mod file;
pub mod huffman;
mod input;
pub mod lzw;
mod node;
mod page;
mod stepping;
mod steps;
mod svg;
pub mod tables;
pub mod trace;
pub mod tree;

use codecs::inspect::Symbol;
use input::{LARGEST_FILE, looks_compressed};
pub use input::{parse_tree, read_up_to, read_whole};
pub use page::LONGEST_TEXT;
use serde_json::{Value, json};
pub use stepping::Stepping;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Text,
    Json,
}

/// Printable ASCII, with a backslash escape for every other byte and for the backslash itself.
pub fn escaped(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'"' | b'\'' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    bytes.iter().map(escape).collect()
}

/// The bytes that [`escaped`] made `text` from.
pub fn unescaped(text: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    loop {
        let hex = || u8::from_str_radix(str::from_utf8(rest.get(2..4)?).ok()?, 16).ok();
        let (byte, len) = match rest {
            [] => return bytes,
            [b'\\', b'x', ..] => hex().map_or((b'\\', 1), |byte| (byte, 4)),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', byte, ..] => (*byte, 2),
            [byte, ..] => (*byte, 1),
        };
        bytes.push(byte);
        rest = &rest[len..];
    }
}

/// Puts quotes around text that is already escaped.
pub(crate) fn quoted(escaped: &str) -> String {
    format!("\"{}\"", escaped.replace('"', "\\\""))
}

/// A symbol as shown outside quotes. A space gets quotes of its own, so that it can be seen.
pub(crate) fn label(symbol: Symbol) -> String {
    match symbol {
        Symbol::Byte(b' ') => "' '".into(),
        Symbol::Byte(byte) => escaped(&[byte]),
        Symbol::End => "EOF".into(),
    }
}

/// The JSON object for a symbol, to which a view adds its own fields.
pub(crate) fn symbol_json(symbol: Symbol, fields: Value) -> Value {
    let text = if let Symbol::Byte(byte) = symbol { escaped(&[byte]) } else { label(symbol) };
    let mut object = json!({ "symbol": text, "value": symbol.number() });
    if let (Value::Object(object), Value::Object(fields)) = (&mut object, fields) {
        object.extend(fields);
    }
    object
}

#[test]
fn escaping_can_be_undone() {
    let bytes = [&Vec::from_iter(0..=u8::MAX)[..], br"\x41\n"].concat();
    assert_eq!(unescaped(&escaped(&bytes)), bytes);
}
