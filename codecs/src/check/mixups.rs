//! Mistakes in handing in a file, rather than in the program that wrote it.

use super::Checker;
use super::finding::{Cause, Finding, Format};
use super::lzw_codes::numbers_only;

const UTF16_MARKS: [&[u8]; 2] = [b"\xff\xfe", b"\xfe\xff"];
const RTF_MARK: &[u8] = b"{\\rtf";

impl Checker {
    /// For a file that is not right as `format`, and that no known bug explains: names the mix-up
    /// that the two files show, if there is one.
    pub(super) fn name_mixup(&self, file: &[u8], format: Format, finding: &mut Finding) {
        let original = self.original();
        let only_first_has = |mark: &[u8], first: &[u8], second: &[u8]| {
            first.starts_with(mark) && !second.starts_with(mark)
        };
        let only_first_is_utf16 = |first: &[u8], second| {
            first.len().is_multiple_of(2)
                && UTF16_MARKS.iter().any(|mark| only_first_has(mark, first, second))
        };
        let is_wrong_at_once = finding.difference.as_ref().is_none_or(|it| it.row.offset == 0);
        finding.right_as = Format::ALL.into_iter().find(|&other| self.is_right(file, other));

        let (name, advice) = if let Some(other) = finding.right_as {
            let advice = match other {
                Format::Plain => format!(
                    "This is a copy of the original, not {}: hand in the encoder's output.",
                    format.title()
                ),
                _ => format!(
                    "This is right as {}, but it was checked as {}.",
                    other.title(),
                    format.title()
                ),
            };
            ("other-format", advice)
        } else if self.are_swapped(file) {
            let advice = "The two files are in the wrong order: give the original first, and then \
                          your program's output.";
            ("swapped-files", advice.into())
        } else if only_first_has(RTF_MARK, file, original)
            || only_first_has(RTF_MARK, original, file) && is_wrong_at_once
        {
            let which = if file.starts_with(RTF_MARK) { "This file" } else { "The original" };
            let advice = format!(
                "{which} is rich text (RTF), as TextEdit and WordPad save it: save it as plain text."
            );
            ("rich-text", advice)
        } else if format != Format::Codes && !file.is_empty() && only_first_is_utf16(file, original)
        {
            let advice = "This file was saved as UTF-16, as the > of Windows PowerShell does: let \
                          your program write the file itself, or run it from cmd.";
            ("utf-16", advice.into())
        } else if is_wrong_at_once && !file.is_empty() && only_first_is_utf16(original, file) {
            let advice = "The original is saved as UTF-16, as the > of Windows PowerShell does, and \
                          this file was not made from those bytes: save the original as UTF-8.";
            ("utf-16", advice.into())
        } else if matches!(format, Format::Codes | Format::Plain)
            && self.is_right(&numbers_only(file), Format::Codes)
            && !original.is_empty()
        {
            let advice = "The codes are right, but there are other words among them: write only \
                          the numbers to this file.";
            ("extra-text", advice.into())
        } else {
            return;
        };
        finding.causes.push(Cause { name, advice, expected: None, found: None, is_mixup: true });
    }

    /// Whether the "original" is a right encoding of the "submission".
    fn are_swapped(&self, file: &[u8]) -> bool {
        if file.is_empty() || file.len() as u64 > Self::MAX_ORIGINAL {
            return false;
        }
        let (alphabet, table) = (self.alphabet.clone(), self.table.clone());
        let swapped = Self { alphabet, table, ..Self::new(file) };
        Format::ALL.into_iter().any(|format| swapped.is_right(self.original(), format))
    }
}
