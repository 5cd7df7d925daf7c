//! The file that a view is of.

use std::io::{self, Read};

use codecs::inspect::trace_decompress;
use codecs::{Alphabet, Detected, detect};

use crate::files::Input;
use crate::{message, sniff};

/// The most that is held in memory, to be taken apart.
pub const LARGEST_FILE: u64 = 128 << 20;

/// All of `input`, unless that is more than `most` bytes.
pub fn read_up_to(input: &mut Input, most: u64) -> io::Result<Option<Vec<u8>>> {
    input.hide_progress();
    let mut bytes = Vec::new();
    input.take(most + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= most).then_some(bytes))
}

/// A view of a compressed file's own bytes is rarely what was wanted. `input` needs its head.
pub fn warn_if_compressed(input: &Input) {
    let is_hc = input.path().and_then(|path| path.extension()).is_some_and(|suffix| suffix == "hc");
    let (name, advice) = match detect(input.head()) {
        Some(format @ (Detected::Zap | Detected::Huf | Detected::Pack)) => {
            (sniff::known(format).name, "kit huff's views show what it holds with --decode")
        }
        _ if is_hc => ("hc", "kit huff's views show what it holds with --decode and --table"),
        Some(Detected::Codes) if decodes_to_something(input.head()) => {
            ("LZW code text", "kit lzw trace shows what it holds with --decode")
        }
        Some(Detected::Codes) | None => return,
        Some(other) => (sniff::known(other).name, "decompress it first to see what it holds"),
    };
    let text = format!("it looks compressed ({name}), but is shown as plain data; {advice}");
    message::warn(input.name(), text);
}

/// Any list of numbers looks like code text, but few decode to text or use the table.
fn decodes_to_something(head: &[u8]) -> bool {
    let (mut steps, mut is_text, mut uses_table) = (0, true, false);
    // The last number may be cut.
    let whole = head.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1);
    let traced = trace_decompress(&Alphabet::default(), &head[..whole], |step| {
        steps += 1;
        is_text &= step.string.iter().all(|b| b.is_ascii_graphic() || b.is_ascii_whitespace());
        uses_table |= step.string.len() > 1;
        Ok(())
    });
    traced.is_ok() && steps > 1 && (is_text || uses_table)
}
