//! Splits code text into its numbers.

use crate::base::error::Result;
use crate::driver::source::Source;
use crate::driver::text::TextReader;

/// No code is this long even with leading zeros, so an endless token is cut here.
const LONGEST_TOKEN: usize = 64;

/// Code text is often pasted from a printed list.
fn is_separator(character: char) -> bool {
    character.is_whitespace() || ",;[](){}".contains(character)
}

/// Whether `head` holds numbers and separators only. Its last character may be incomplete.
pub fn matches(head: &str) -> bool {
    let whole = head.strip_suffix(char::REPLACEMENT_CHARACTER).unwrap_or(head);
    whole.contains(|c: char| c.is_ascii_digit())
        && whole.chars().all(|c| c.is_ascii_digit() || is_separator(c))
}

/// Parses digits with an optional minus sign. A number that is too large saturates.
pub fn number(token: &str) -> Option<i64> {
    let (digits, sign) = token.strip_prefix('-').map_or((token, 1), |digits| (digits, -1));
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let size = digits.parse().ok().filter(|_| token.len() < LONGEST_TOKEN).unwrap_or(i64::MAX);
    (is_number && (size, sign) != (0, -1)).then_some(size * sign)
}

#[derive(Default)]
pub struct Tokens {
    reader: TextReader,
    text: String,
    /// How much of `text` has been scanned.
    scanned: usize,
    token: String,
    token_is_whole: bool,
    count: u64,
}

impl Tokens {
    /// The next token, and which one it is, from 1.
    pub fn next(&mut self, source: &mut dyn Source) -> Result<Option<(u64, &str)>> {
        if std::mem::take(&mut self.token_is_whole) {
            self.token.clear();
        }
        while self.token.len() < LONGEST_TOKEN {
            match self.text[self.scanned..].chars().next() {
                Some(character) => {
                    self.scanned += character.len_utf8();
                    if !is_separator(character) {
                        self.token.push(character);
                    } else if !self.token.is_empty() {
                        break;
                    }
                }
                None => {
                    let more = self.reader.read(source, &mut self.text)?;
                    self.scanned = 0;
                    if !more {
                        break;
                    }
                }
            }
        }
        self.token_is_whole = true;
        self.count += 1;
        Ok((!self.token.is_empty()).then_some((self.count, &self.token)))
    }
}
