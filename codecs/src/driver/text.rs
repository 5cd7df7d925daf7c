//! ASCII text as editors and shells save it: with a byte-order mark, or as UTF-16.

use super::source::Source;
use crate::base::error::Result;

/// U+FFFD, which an editor writes in place of a UTF-16 byte-order mark that it read as UTF-8.
const DAMAGED_MARK: &[u8] = b"\xef\xbf\xbd";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const NO_BREAK_SPACE: char = '\u{a0}';
const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

/// Turns the bytes of a text file into characters, whichever way it was saved.
#[derive(Default)]
pub struct TextReader {
    encoding: Option<Encoding>,
}

impl TextReader {
    /// Replaces `text` with the next piece of the input, and returns `false` at its end.
    /// A no-break space or a byte-order mark becomes a space, and what is not text becomes U+FFFD.
    pub fn read(&mut self, source: &mut dyn Source, text: &mut String) -> Result<bool> {
        const MAX_BYTES: usize = 4096;
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => *self.encoding.insert(detect(source)?),
        };
        let bytes = source.peek_up_to(MAX_BYTES)?;
        let mut count = bytes.len();
        text.clear();
        match encoding {
            Encoding::Utf8 => {
                if count == MAX_BYTES {
                    // Leave the last character for the next piece, as it may not be whole.
                    let starts_character = |&at: &usize| bytes[at] & 0xc0 != 0x80;
                    count = (count - 4..count).rfind(starts_character).unwrap_or(count);
                }
                text.push_str(&String::from_utf8_lossy(&bytes[..count]));
            }
            Encoding::Utf16(unit) => {
                let (pairs, odd) = bytes.as_chunks();
                let units = pairs.iter().map(|&pair| u32::from(unit(pair)));
                let units = units.chain(odd.iter().map(|_| u32::MAX));
                text.extend(
                    units.map(|u| char::from_u32(u).unwrap_or(char::REPLACEMENT_CHARACTER)),
                );
            }
        }
        if !text.is_ascii() {
            *text = text.replace([NO_BREAK_SPACE, BYTE_ORDER_MARK], " ");
        }
        source.consume(count);
        Ok(count > 0)
    }
}

fn detect(source: &mut dyn Source) -> Result<Encoding> {
    let head = source.peek_up_to(8)?;
    let mut rest = head.strip_prefix(UTF8_MARK).unwrap_or(head);
    while let Some(after) = rest.strip_prefix(DAMAGED_MARK) {
        rest = after;
    }
    let encoding = match rest {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Encoding::Utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Encoding::Utf16(u16::from_be_bytes),
        _ => Encoding::Utf8,
    };
    let marks = head.len() - rest.len();
    source.consume(marks);
    Ok(encoding)
}

/// The start of `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    const SHOWN: usize = 32;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
