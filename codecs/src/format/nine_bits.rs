//! Telling apart the two dialects that share the header of a 9-bit `.Z` file.
//!
//! They part once the table is full, after 256 codes: one stays at 9 bits, and the other widens to
//! 10. The file is read both ways, further and further, until only one fits.

use super::binary_lzw::ends_inside_code;
use super::z::HEADER_LEN;
use crate::base::error::Result;
use crate::base::report::{Context, Warning};
use crate::driver::source::Source;
use crate::engine::lzw::{CodeReader, Dialect, Halt, Stop};

const FIRST_LOOK: usize = 1 << 10;
const LAST_LOOK: usize = 8 << 20;
/// A widened code never has its tenth bit set. Once chance would have set so many of those bits,
/// and none is, the codes do widen: the odds against are nine million to one.
const CONVINCING_BITS: u64 = 16;

/// Takes nothing from `source`, which stands at the header.
pub fn choose(
    staying: Dialect,
    widening: Dialect,
    source: &mut dyn Source,
    context: &mut Context,
) -> Result<Dialect> {
    let mut look = FIRST_LOOK;
    loop {
        let head = source.peek_up_to(look)?;
        let is_whole = head.len() < look;
        let [stays, widens] = [staying, widening].map(|way| Reading::new(way, head, is_whole));
        let is_last = is_whole || look == LAST_LOOK;
        if widens.fit >= stays.fit.max(Fit::Ragged) && widens.is_convincing() {
            return Ok(widening);
        } else if stays.fit > widens.fit && (is_last || stays.may_have_overflowed()) {
            // Past a convincing start, an undefined code is damage and not the other dialect.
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
        look *= 2;
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Undefined,
    /// The file ends inside a code.
    Ragged,
    Good,
}

/// The start of a file, in one dialect.
struct Reading {
    fit: Fit,
    /// The codes that came while the table was full.
    while_full: Vec<u16>,
}

impl Reading {
    fn new(dialect: Dialect, head: &[u8], is_whole: bool) -> Self {
        let (mut while_full, mut next_entry) = (Vec::new(), dialect.first_entry());
        let mut reader = CodeReader::new(dialect, HEADER_LEN as u64);
        let stop = reader.read(&mut &head[HEADER_LEN..], |codes| {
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
            _ if is_whole && ends_inside_code(&reader, head.len() as u64) => Fit::Ragged,
            _ => Fit::Good,
        };
        Self { fit, while_full }
    }

    /// Whether chance could not have kept every tenth bit clear, given how many other bits are set.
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
