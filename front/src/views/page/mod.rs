//! `--html`: one self-contained page that steps through an algorithm.
//!
//! The scripts do no compressing. They get the library's steps as JSON (typed in `data.js`), and
//! draw them. `kit.html` imports the same scripts, starting from `stepper.js`.

pub mod huffman;
pub mod lzw;

use std::io::{self, Write};

use serde_json::{Value, json};

use super::escaped;

/// More text than this cannot be followed step by step.
pub const LONGEST_TEXT: u64 = 4096;

const STYLES: [&str; 3] =
    [include_str!("theme.css"), include_str!("stepper.css"), include_str!("page.css")];

/// Each module comes after those that it imports. They are joined into one scope, so no two may
/// have a top-level name in common, and each import must be on one line.
const MODULES: [&str; 12] = [
    include_str!("dom.js"),
    include_str!("tape.js"),
    include_str!("layout.js"),
    include_str!("forest.js"),
    include_str!("huffman-captions.js"),
    include_str!("huffman.js"),
    include_str!("lzw-pictures.js"),
    include_str!("lzw.js"),
    include_str!("controls.js"),
    include_str!("stepper.js"),
    include_str!("theme.js"),
    include_str!("page.js"),
];

/// Writes the page for `data`, which comes from [`huffman`] or [`lzw`].
pub fn write(name: &str, mut data: Value, out: &mut dyn Write) -> io::Result<()> {
    let algorithm = if data["algorithm"] == "lzw" { "LZW" } else { "Huffman" };
    let direction = if data["decoding"] == true { "decoding" } else { "encoding" };
    // Pages get shared, so the folder is left out of the name.
    data["name"] = name.rsplit(std::path::is_separator).next().into();
    write!(
        out,
        include_str!("page.html"),
        title = format_args!("{algorithm} {direction}"),
        style = STYLES.concat(),
        // A `<` in the data could end the script element, so it is written as a JSON escape.
        data = data.to_string().replace('<', "\\u003c"),
        script = MODULES.map(without_imports).concat(),
    )
}

/// A module as part of a plain script, since one inline module cannot import another.
fn without_imports(module: &str) -> String {
    let lines = module.lines().filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}

/// Escaped text as the page shows it: without quotes, and so with a mark for each space.
fn with_visible_spaces(escaped: &str) -> String {
    escaped.replace(' ', "␣")
}

fn byte_label(byte: u8) -> String {
    with_visible_spaces(&escaped(&[byte]))
}

/// For each offset in `text` that is inside a multi-byte UTF-8 character, that character.
fn characters(text: &[u8]) -> Value {
    let (mut found, mut start) = (json!({}), 0);
    for chunk in text.utf8_chunks() {
        // `escape_debug` escapes the characters that are invisible or combine with others.
        let is_wide =
            |character: char| !character.is_ascii() && character.escape_debug().len() == 1;
        for (at, character) in chunk.valid().char_indices().filter(|it| is_wide(it.1)) {
            for offset in start + at..start + at + character.len_utf8() {
                found[offset.to_string()] = character.to_string().into();
            }
        }
        start += chunk.valid().len() + chunk.invalid().len();
    }
    found
}
