//! The steps of both algorithms, as text, JSON and pictures.

pub mod bits;
pub mod check;
pub mod file;
mod input;
pub mod page;
pub mod steps;
mod svg;
pub mod tables;
pub mod trace;
pub mod tree;

use codecs::inspect::Symbol;
pub use input::{LARGEST_FILE, read_up_to, warn_if_compressed};
use serde_json::{Value, json};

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

/// A string between quotes, from its escaped form.
fn quoted(escaped: &str) -> String {
    format!("\"{}\"", escaped.replace('"', "\\\""))
}

/// A symbol on its own, where a bare space could not be seen.
fn label(symbol: Symbol) -> String {
    match symbol {
        Symbol::Byte(b' ') => "' '".into(),
        Symbol::Byte(byte) => escaped(&[byte]),
        Symbol::End => "EOF".into(),
    }
}

/// The JSON object for a symbol, to which a view adds its own fields.
fn symbol_json(symbol: Symbol, fields: Value) -> Value {
    let text = if let Symbol::Byte(byte) = symbol { escaped(&[byte]) } else { label(symbol) };
    let mut object = json!({ "symbol": text, "value": symbol.number() });
    if let (Value::Object(object), Value::Object(fields)) = (&mut object, fields) {
        object.extend(fields);
    }
    object
}
