//! Reading what a view is of: a file, or a tree that someone typed.

use std::io::{self, Read};

use codecs::inspect::{Model, trace_decompress};
use codecs::{Alphabet, Error};

use super::{escaped, quoted};
use crate::text::without_encoding;
use crate::{Concern, Family, Format, FrontEnd, Named, Notice, Problem, Result, Sample};

/// The largest file that a view holds in memory.
pub(super) const LARGEST_FILE: u64 = 128 << 20;

/// All of `input`, or `None` if that is more than `most` bytes.
pub fn read_up_to(input: impl Read, most: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    input.take(most + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= most).then_some(bytes))
}

pub fn read_whole(input: impl Read) -> Result<Vec<u8>> {
    let bytes = read_up_to(input, LARGEST_FILE).map_err(Problem::reading)?;
    bytes.ok_or_else(|| Problem::data("it is over 128 MiB, too large to show"))
}

/// Reads a tree in preorder, such as `IILaLbLc` or `I I La Lb Lc`.
pub fn parse_tree(typed: &[u8]) -> Result<Model> {
    let typed = without_encoding(typed);
    // A space just after an L is that leaf's byte. Any other space only separates nodes.
    let (mut nodes, mut is_leaf_byte) = (Vec::new(), false);
    for &byte in &typed {
        if is_leaf_byte || !byte.is_ascii_whitespace() {
            nodes.push(byte);
        }
        is_leaf_byte = !is_leaf_byte && byte == b'L';
    }
    let error = match Model::from_preorder(&nodes) {
        Ok(model) => return Ok(model),
        Err(error) => error,
    };
    // In `I L a L b`, the spaces after L are separators too.
    let unspaced = Vec::from_iter(typed.into_iter().filter(|byte| !byte.is_ascii_whitespace()));
    Model::from_preorder(&unspaced).map_err(|_| {
        let fault = match error {
            Error::Truncated { .. } => "it ends too soon".into(),
            Error::Invalid { offset, .. } => {
                let (before, rest) = nodes.split_at(offset as usize);
                let found = quoted(&escaped(&rest[..rest.len().min(10)]));
                match &before[before.len().saturating_sub(20)..] {
                    [] => format!("a tree cannot start with {found}"),
                    before => format!("{found} is out of place after {}", quoted(&escaped(before))),
                }
            }
            _ => error.to_string(),
        };
        Problem::data(fault)
            .advising("write I and then two trees, or L and one byte, as in IILaLbLc")
    })
}

/// A warning for a view of a compressed file's own bytes, which is rarely what was wanted.
pub(super) fn looks_compressed(input: Sample, front_end: FrontEnd) -> Option<Notice> {
    let (format, advice) = match Format::detect(input.head) {
        Some(format) if format.family() == Family::Huffman => {
            (format, "the Huffman views show what it holds with {decode!}")
        }
        _ if input.by_name() == Some(Format::Hc) => {
            (Format::Hc, "the Huffman views show what it holds with {decode!} and {table}")
        }
        Some(Format::Codes) if decodes_to_something(input.head) => {
            (Format::Codes, "the LZW trace shows what it holds with {decode!}")
        }
        Some(Format::Codes) | None => return None,
        Some(format) => (format, "decompress it first to see what it holds"),
    };
    let name = if format == Format::Codes { format.title() } else { format.name().into() };
    let advice = front_end.spell(advice);
    Some(
        Concern::Doubt
            .notice(format!("it looks compressed ({name}), but is shown as plain data; {advice}")),
    )
}

/// Any list of numbers looks like code text, but few lists decode to text or use the table.
fn decodes_to_something(head: &[u8]) -> bool {
    let (mut steps, mut is_text, mut uses_table) = (0, true, false);
    // The sample may end in the middle of a number.
    let whole = head.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1);
    let traced = trace_decompress(&Alphabet::default(), &head[..whole], |step| {
        steps += 1;
        is_text &= step.string.iter().all(|b| b.is_ascii_graphic() || b.is_ascii_whitespace());
        uses_table |= step.string.len() > 1;
        Ok(())
    });
    traced.is_ok() && steps > 1 && (is_text || uses_table)
}
