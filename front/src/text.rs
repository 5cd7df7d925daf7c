//! Telling text from binary data, and reading text as people save it.

/// Whether `head` is the start of text, in UTF-8 or in an encoding of one byte a character.
pub fn is_text(head: &[u8]) -> bool {
    let is_control = |byte: &u8| byte.is_ascii_control() && !b"\t\n\x0b\x0c\r\x1b".contains(byte);
    let is_utf8 = str::from_utf8(head).map_or_else(|error| error.error_len().is_none(), |_| true);
    let is_mostly_ascii = head.iter().filter(|byte| !byte.is_ascii()).count() * 4 < head.len();
    !head.is_empty() && !head.iter().any(is_control) && (is_utf8 || is_mostly_ascii)
}

/// `text` without a byte-order mark, and as UTF-8 if it was UTF-16, which PowerShell's `>` writes.
pub fn without_encoding(text: &[u8]) -> Vec<u8> {
    let (units, unit): (_, fn([u8; 2]) -> u16) = match text {
        [0xef, 0xbb, 0xbf, rest @ ..] => return rest.to_vec(),
        // A shell's `$(cat FILE)` drops the zero bytes of UTF-16, and keeps its mark.
        [0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..] if !rest.contains(&0) => {
            return rest.to_vec();
        }
        [0xff, 0xfe, rest @ ..] => (rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => (rest, u16::from_be_bytes),
        [1..=0xff, 0, ..] => (text, u16::from_le_bytes),
        [0, 1..=0xff, ..] => (text, u16::from_be_bytes),
        _ => return text.to_vec(),
    };
    let units = Vec::from_iter(units.as_chunks().0.iter().copied().map(unit));
    String::from_utf16_lossy(&units).into_bytes()
}
