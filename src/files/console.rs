//! Writing to a Windows console, which reads raw bytes in its own code page and not as UTF-8.

use std::io::{self, Write};

/// Sends valid UTF-8 to `text`, which converts it for the console, and any other bytes to `raw`.
pub struct Console<Text: Write, Raw: Write> {
    text: Text,
    raw: Raw,
    /// The start of a character that was cut off by the end of the last write.
    partial: Vec<u8>,
}

impl<Text: Write, Raw: Write> Console<Text, Raw> {
    pub fn new(text: Text, raw: Raw) -> Self {
        Self { text, raw, partial: Vec::new() }
    }
}

impl<Text: Write, Raw: Write> Write for Console<Text, Raw> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let joined = [&std::mem::take(&mut self.partial), bytes].concat();
        let mut chunks = joined.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            self.text.write_all(chunk.valid().as_bytes())?;
            self.text.flush()?;
            let is_cut_off =
                str::from_utf8(chunk.invalid()).is_err_and(|e| e.error_len().is_none());
            if is_cut_off && chunks.peek().is_none() {
                self.partial = chunk.invalid().to_vec();
            } else {
                self.raw.write_all(chunk.invalid())?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<Text: Write, Raw: Write> Drop for Console<Text, Raw> {
    fn drop(&mut self) {
        _ = self.raw.write_all(&self.partial);
    }
}

#[test]
fn characters_stay_whole_wherever_the_writes_are_cut() {
    let bytes = ["aé€".as_bytes(), b"\xff\xe2", "😀z".as_bytes(), b"\xf0\x9f"].concat();
    for len in 1..=bytes.len() {
        let (mut text, mut raw) = (Vec::new(), Vec::new());
        let mut console = Console::new(&mut text, &mut raw);
        bytes.chunks(len).for_each(|piece| console.write_all(piece).unwrap());
        drop(console);
        assert_eq!((&text[..], &raw[..]), ("aé€😀z".as_bytes(), &b"\xff\xe2\xf0\x9f"[..]));
    }
}
