//! Telling apart the two dialects that share the header of a 9-bit `.Z` file.
//!
//! The two differ once the table is full, after 256 codes: one stays at 9 bits, and the other widens to
//! 10. The start of the file is read both ways, doubling the length read until only one way is valid.

use super::binary_lzw::ends_inside_code;
use crate::base::error::Result;
use crate::base::report::{Context, Warning};
use crate::driver::source::Source;
use crate::engine::lzw::{CodeReader, Dialect, Halt, Stop};

const FIRST_SAMPLE: usize = 1 << 10;
const MAX_SAMPLE: usize = 8 << 20;
/// In a file that widens, the table still has only 512 entries, so every code's tenth bit is clear. If
/// random data would have set this many of those bits and none is set, the file does widen: the odds of
/// that happening by chance are one in nine million.
const CONVINCING_BITS: u64 = 16;

/// `source` must be at the start of the header. Nothing is consumed from it.
pub fn choose(
    staying: Dialect,
    widening: Dialect,
    header_len: usize,
    source: &mut dyn Source,
    context: &mut Context,
) -> Result<Dialect> {
    let mut len = FIRST_SAMPLE;
    loop {
        let head = source.peek_up_to(len)?;
        let is_whole = head.len() < len;
        let [stays, widens] =
            [staying, widening].map(|way| Attempt::new(way, head, header_len, is_whole));
        let is_last = is_whole || len == MAX_SAMPLE;
        if widens.fit >= stays.fit.max(Fit::Truncated) && widens.is_convincing() {
            return Ok(widening);
        } else if stays.fit > widens.fit && (is_last || stays.may_have_overflowed()) {
            // If the start clearly widens, a later undefined code means damage, not the other dialect.
            if widens.is_convincing() {
                return Ok(widening);
            } else if !is_whole || stays.may_have_overflowed() {
                context.warn(Warning::NarrowNineBits)?;
            }
            return Ok(staying);
        } else if is_last || widens.fit > stays.fit || stays.fit == Fit::Undefined {
            if stays.fit == Fit::Good && stays.while_full != widens.while_full {
                context.warn(Warning::AmbiguousNineBits)?;
            }
            return Ok(widening);
        }
        len *= 2;
    }
}

/// How well a dialect fits the file, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// There is an undefined code.
    Undefined,
    /// The file ends inside a code.
    Truncated,
    Good,
}

/// The result of reading the start of a file in one dialect.
struct Attempt {
    fit: Fit,
    /// The codes that came while the table was full.
    while_full: Vec<u16>,
}

impl Attempt {
    fn new(dialect: Dialect, head: &[u8], header_len: usize, is_whole: bool) -> Self {
        let (mut while_full, mut next_entry) = (Vec::new(), dialect.first_entry());
        let mut reader = CodeReader::new(dialect, header_len as u64);
        let stop = reader.read(&mut &head[header_len..], |codes| {
            for (used, &code) in codes.iter().enumerate() {
                if usize::from(code) >= next_entry.min(dialect.capacity()) {
                    return (used, Some(Halt::Undefined(code)));
                } else if next_entry > dialect.capacity() {
                    while_full.push(code);
                }
                next_entry =
                    if dialect.is_clear(code) { dialect.first_entry() } else { next_entry + 1 };
            }
            (codes.len(), None)
        });
        let fit = match stop {
            Stop::Undefined { .. } => Fit::Undefined,
            _ if is_whole && ends_inside_code(&reader, head.len() as u64) => Fit::Truncated,
            _ => Fit::Good,
        };
        Self { fit, while_full }
    }

    /// Whether so many of the other nine bits are set that the clear tenth bits cannot be chance.
    fn is_convincing(&self) -> bool {
        let set: u64 = self.while_full.iter().map(|code| u64::from(code.count_ones())).sum();
        set / 9 >= CONVINCING_BITS
    }

    /// `compress` 4.2.4 also uses code 512, which 9 bits cannot hold. It comes out as code 0, and its
    /// tenth bit lands on the lowest of the next code.
    fn may_have_overflowed(&self) -> bool {
        self.while_full.last() == Some(&0)
            || self.while_full.windows(2).any(|pair| pair[0] == 0 && pair[1] % 2 == 1)
    }
}
