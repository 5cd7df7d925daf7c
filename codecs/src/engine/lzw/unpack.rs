//! Bits to codes. This needs no dictionary, so it can run ahead of the expansion.

use std::ops::Range;

use super::dialect::{Dialect, Order, WhenFull, Widths};
use crate::base::bits::{BitOrder, Lsb, Msb, WORD_BITS};
use crate::base::cpu;
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::source::Source;

/// What comes after the codes of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Next {
    #[default]
    More,
    Clear,
    EndCode,
    /// No whole code is left. What is left is `clean` if it is a part of a byte and all zeros.
    EndOfInput {
        clean: bool,
    },
    /// A GIF literal that does not fit in a byte.
    WideLiteral(u16),
}

/// A run of codes of one width, none of them a control code.
#[derive(Clone, Copy, Default)]
pub struct Batch {
    pub count: usize,
    pub next: Next,
    first_bit: u64,
    width: u32,
}

impl Batch {
    /// The error for the batch's code number `index`.
    pub fn undefined(&self, index: usize, code: u16) -> Error {
        let offset = (self.first_bit + index as u64 * u64::from(self.width)) / 8;
        Error::UndefinedCode { offset, code }
    }
}

pub struct Unpacker {
    widths: Widths,
    /// The next bit, counted from the first byte not yet taken from the source.
    position: usize,
    started: bool,
}

impl Unpacker {
    pub fn new(dialect: Dialect) -> Self {
        Self { widths: Widths::new(dialect), position: 0, started: false }
    }

    /// Fills the start of `codes`, which must not be empty, with the next batch.
    pub fn unpack(
        &mut self,
        source: &mut dyn Source,
        codes: &mut [u16],
        context: &mut Context,
    ) -> Result<Batch> {
        let Widths { dialect, width, .. } = self.widths;
        let first_bit = source.offset() * 8 + self.position as u64;
        let bytes = source.peek((self.position + width as usize).div_ceil(8))?;
        let bytes = &bytes[..bytes.len().min(self.position / 8 + 2 * codes.len() + 16)];
        let (len, left) = (bytes.len(), (bytes.len() * 8).saturating_sub(self.position));
        if left < width as usize {
            let rest = Lsb::window(bytes, self.position);
            let next = Next::EndOfInput { clean: left < 8 && rest == 0 };
            source.consume(len);
            return Ok(Batch { count: 0, next, first_bit, width });
        }

        let wanted = codes.len().min(self.widths.run()).min(left / width as usize);
        let special = dialect.literals().min(256) as u16..dialect.first_entry() as u16;
        let count =
            read_run(dialect.order, bytes, self.position, width, special, &mut codes[..wanted]);
        let next = match codes[..wanted].get(count) {
            None => Next::More,
            Some(&code) if code == dialect.clear_code() => Next::Clear,
            Some(&code) if code == dialect.end_code() => Next::EndCode,
            Some(&code) => Next::WideLiteral(code),
        };
        if dialect.has_end() && !self.started && (count, next) != (0, Next::Clear) {
            context.warn(Warning::NoLeadingClear)?;
        }
        self.started = true;

        self.position += (count + usize::from(next != Next::More)) * width as usize;
        self.position += self.widths.pass(count) as usize;
        match next {
            Next::Clear => self.position += self.widths.clear() as usize,
            Next::EndCode => self.position = self.position.next_multiple_of(8),
            _ => {}
        }
        let taken = len.min(self.position / 8);
        source.consume(taken);
        self.position -= 8 * taken;
        Ok(Batch { count, next, first_bit, width })
    }

    /// Deals with what follows `batch`, once its codes are expanded. Returns whether there is more.
    pub fn goes_on(
        &self,
        batch: &Batch,
        source: &mut dyn Source,
        context: &mut Context,
    ) -> Result<bool> {
        let offset = source.offset();
        match batch.next {
            Next::More | Next::Clear => return Ok(true),
            Next::WideLiteral(code) => return Err(batch.undefined(batch.count, code)),
            // PDF counts the line end after a stream as part of it, often enough.
            Next::EndCode if matches!(source.peek(3)?, b"" | b"\r" | b"\n" | b"\r\n") => {}
            Next::EndCode => context.warn(Warning::TrailingData { offset })?,
            Next::EndOfInput { .. } if self.widths.dialect.has_end() => {
                context.warn(Warning::NoEndCode)?;
            }
            Next::EndOfInput { clean: false } => context.warn(Warning::Truncated { offset })?,
            Next::EndOfInput { clean: true } => {}
        }
        Ok(false)
    }

    /// Warns if the table has been `kept` while full, and the format forbids that.
    pub fn check_full_table(&self, kept: bool, context: &mut Context) -> Result<()> {
        if kept && self.widths.dialect.when_full == WhenFull::MustClear {
            context.warn(Warning::FullTable)?;
        }
        Ok(())
    }
}

/// Fills `codes` up to and including the first that is `special`, and returns that one's index.
fn read_run(
    order: Order,
    bytes: &[u8],
    position: usize,
    width: u32,
    special: Range<u16>,
    codes: &mut [u16],
) -> usize {
    cpu::tuned(
        #[inline(always)]
        || match (order, 4 * width <= WORD_BITS) {
            (Order::LsbFirst, _) if width == u16::BITS && position.is_multiple_of(8) => {
                copy_words(&bytes[position / 8..], special, codes)
            }
            (Order::MsbFirst, true) => read::<Msb, 4>(bytes, position, width, special, codes),
            (Order::MsbFirst, false) => read::<Msb, 3>(bytes, position, width, special, codes),
            (Order::LsbFirst, true) => read::<Lsb, 4>(bytes, position, width, special, codes),
            (Order::LsbFirst, false) => read::<Lsb, 3>(bytes, position, width, special, codes),
        },
    )
}

/// Most codes of a `.Z` are whole words, which can be copied and searched a vector at a time.
#[inline(always)]
fn copy_words(bytes: &[u8], special: Range<u16>, codes: &mut [u16]) -> usize {
    const PIECE: usize = 256;
    let is_special = |code: u16| code.wrapping_sub(special.start) < special.len() as u16;
    let pieces = codes.chunks_mut(PIECE).zip(bytes.as_chunks().0.chunks(PIECE));
    for (number, (codes, words)) in pieces.enumerate() {
        let mut has_special = false;
        for (code, &word) in codes.iter_mut().zip(words) {
            *code = u16::from_le_bytes(word);
            has_special |= is_special(*code);
        }
        if has_special {
            return number * PIECE + codes.iter().take_while(|&&code| !is_special(code)).count();
        }
    }
    codes.len()
}

/// Reads `N` codes with each load.
#[inline(always)]
fn read<O: BitOrder, const N: usize>(
    bytes: &[u8],
    mut position: usize,
    width: u32,
    special: Range<u16>,
    codes: &mut [u16],
) -> usize {
    let (first_special, specials) = (u64::from(special.start), special.len() as u64);
    let is_special = |code: u64| code.wrapping_sub(first_special) < specials;
    let total = codes.len();
    let (groups, rest) = codes.as_chunks_mut::<N>();
    for (number, group) in groups.iter_mut().enumerate() {
        let mut window = O::window(bytes, position);
        position += N * width as usize;
        for (index, slot) in group.iter_mut().enumerate() {
            let code = O::front(window, width);
            window = O::skip(window, width);
            *slot = code as u16;
            if is_special(code) {
                return number * N + index;
            }
        }
    }
    for (index, slot) in (total - rest.len()..).zip(rest) {
        let code = O::front(O::window(bytes, position), width);
        position += width as usize;
        *slot = code as u16;
        if is_special(code) {
            return index;
        }
    }
    total
}
