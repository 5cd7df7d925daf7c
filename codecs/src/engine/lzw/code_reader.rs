//! Bits to codes, and the one loop that decodes a stream of them.
//!
//! A code's width depends only on how many codes have come since the last CLEAR, so reading needs no
//! table. Codes are read in *batches* of one width, and handed to whatever expands them: a window,
//! the caller's slice, or a job for another thread.
//!
//! The input may be cut anywhere, so the bytes of an unfinished code are held for the next call.
//! With 9-bit codes, and a first call that brings three bytes:
//!
//! ```text
//! byte       0        1        2        | 3        4
//! bits       AAAAAAAA ABBBBBBB BBCCCCCC | CCCDDDDD DDDD....
//!
//! first call     staged = bytes 0 to 2    batch = A B    then next.bit = 18, offset = 3, held = 1
//! second call    staged = bytes 2 to 4    batch = C D    read from bit 2 of staged
//! ```
//!
//! # Why it is fast
//!
//! Within a batch the position of every code is known in advance. So `split` unpacks up to 16 at a
//! time with vector instructions, and tests them all for CLEAR and the end code at once. The input
//! is first copied to a buffer with spare bytes at its end, so the last codes need no special loop.

use alloc::vec::Vec;

use super::dialect::{Dialect, Widths};
use super::expand::Halt;
use super::split::{self, SLACK};
use crate::base::buffer::grown;

/// The most codes in a batch: few enough that they and their bytes stay in the L1 cache.
const BATCH: usize = 4 << 10;

/// Why [`CodeReader::read`] returned. Another call returns the same until the cause is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// All the input was taken, and the bits left over are less than a code.
    NoInput,
    /// The caller wants no more codes for now.
    NoRoom,
    EndCode,
    Undefined {
        offset: u64,
        code: u16,
    },
}

/// What follows the last whole code of a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tail {
    /// The zero bits with which a writer completes the last byte.
    Fill,
    /// Eight zero bits or more, as in a file that was padded.
    Zeros { after_code_zero: bool },
    /// Bits that are not all zero, so the stream was cut inside a code.
    PartOfCode,
}

/// A code's position in the stream. It also gives the positions of later codes, up to the next
/// CLEAR.
#[derive(Clone, Copy)]
pub struct Place {
    bit: u64,
    widths: Widths,
}

impl Place {
    /// The place `count` codes further on.
    pub fn after(mut self, mut count: usize) -> Self {
        while count > 0 {
            let (run, width) = (count.min(self.widths.run()), self.widths.width);
            self.bit += run as u64 * u64::from(width) + u64::from(self.widths.pass(run));
            count -= run;
        }
        self
    }

    pub fn offset(self) -> u64 {
        self.bit / 8
    }
}

pub struct CodeReader {
    /// The position of the first code that has not been read into a batch.
    next: Place,
    /// A copy of the input being read. Between batches, `staged[..held]` has the bytes that were
    /// taken from the input but whose bits are not all used.
    staged: Vec<u8>,
    held: usize,
    /// The offset in the stream of the first byte that has not been taken from the input.
    offset: u64,
    /// The batch is `codes[..count]`. Only its last code can be a CLEAR.
    codes: Vec<u16>,
    count: usize,
    /// How many codes of the batch the caller has used.
    used: usize,
    batch_start: Place,
    /// Why reading must stop after this batch, if it must.
    stop_after_batch: Option<Stop>,
    first_code: Option<u16>,
    last_code: Option<u16>,
    longest_table: u64,
}

impl CodeReader {
    /// For a stream whose first code is at byte `offset`.
    pub fn new(dialect: Dialect, offset: u64) -> Self {
        let start = Place { bit: 8 * offset, widths: Widths::new(dialect) };
        Self {
            next: start,
            staged: Vec::new(),
            held: 0,
            offset,
            codes: Vec::new(),
            count: 0,
            used: 0,
            batch_start: start,
            stop_after_batch: None,
            first_code: None,
            last_code: None,
            longest_table: 0,
        }
    }

    /// As [`CodeReader::new`], keeping the buffers.
    pub fn restart(&mut self, dialect: Dialect, offset: u64) {
        let (staged, codes) = (core::mem::take(&mut self.staged), core::mem::take(&mut self.codes));
        *self = Self { staged, codes, ..Self::new(dialect, offset) };
    }

    pub fn dialect(&self) -> &Dialect {
        &self.next.widths.dialect
    }

    /// Takes bytes from the front of `input` and passes their codes to `take`. That returns how
    /// many it used and, if not all, why. The next call passes the unused codes again.
    #[inline]
    pub fn read(
        &mut self,
        input: &mut &[u8],
        mut take: impl FnMut(&[u16]) -> (usize, Option<Halt>),
    ) -> Stop {
        loop {
            if self.used < self.count {
                let (used, halt) = take(&self.codes[self.used..self.count]);
                self.mark_used(used);
                match halt {
                    Some(Halt::NoRoom) => return Stop::NoRoom,
                    Some(Halt::Undefined(code)) => {
                        return Stop::Undefined { offset: self.place().offset(), code };
                    }
                    None => {}
                }
            }
            match self.stop_after_batch {
                Some(Stop::NoInput) if !input.is_empty() => self.read_batch(input),
                Some(stop) => return stop,
                None => self.read_batch(input),
            }
        }
    }

    fn mark_used(&mut self, count: usize) {
        self.used += count;
        if let Some(&last) = self.codes[..self.used].last() {
            let Widths { dialect, since_clear, .. } = self.batch_start.widths;
            let strings = since_clear + (self.used - usize::from(dialect.is_clear(last))) as u64;
            self.longest_table = self.longest_table.max(strings);
            self.last_code = Some(last);
        }
    }

    /// Reads codes of one width, and stops at the first control code.
    fn read_batch(&mut self, input: &mut &[u8]) {
        let Widths { dialect, width, .. } = self.next.widths;
        let staged_offset = self.offset - self.held as u64;
        // The first code's bit offset in `staged`. After `.Z` padding it can be past the held
        // bytes.
        let start = (self.next.bit - 8 * staged_offset) as usize;
        let most = self.next.widths.run().min(BATCH);
        let needed = (start + most * width as usize).div_ceil(8).max(self.held);
        let len = needed.min(self.held + input.len());
        let staged = grown(&mut self.staged, len + SLACK);
        staged[self.held..len].copy_from_slice(&input[..len - self.held]);

        // Unpack the codes that are all there. The first `strings` of them stand for strings.
        let whole = most.min((8 * len).saturating_sub(start) / width as usize);
        let codes = grown(&mut self.codes, whole + SLACK);
        let strings = split::into_codes(&dialect, staged, start, width, whole, codes);
        (self.batch_start, self.count, self.used) = (self.next, strings, 0);
        self.next = self.next.after(strings);
        self.first_code = self.first_code.or(codes[..whole].first().copied());
        self.stop_after_batch = match codes[..whole].get(strings) {
            None => (whole < most).then_some(Stop::NoInput),
            Some(&code) if code == dialect.clear_code() => {
                self.next.bit += u64::from(width + self.next.widths.clear());
                self.count += 1;
                None
            }
            Some(&code) if code == dialect.end_code() => {
                self.next.bit += u64::from(width);
                Some(Stop::EndCode)
            }
            // A literal above 255, in a GIF with pixels of over 8 bits.
            Some(&code) => Some(Stop::Undefined { offset: self.next.offset(), code }),
        };

        // Take only the bytes that were read, so that what follows an end code stays in `input`.
        let reached = (self.next.bit - 8 * staged_offset) as usize;
        let taken = match self.stop_after_batch {
            Some(Stop::NoInput) => len,
            _ => reached.div_ceil(8).clamp(self.held, len),
        };
        *input = &input[taken - self.held..];
        let finished = taken.min(reached / 8);
        staged.copy_within(finished..taken, 0);
        (self.offset, self.held) = (staged_offset + taken as u64, taken - finished);
    }

    /// The position of the next code that `take` will be given.
    pub fn place(&self) -> Place {
        if self.used < self.count { self.batch_start.after(self.used) } else { self.next }
    }

    /// What is left after [`Stop::NoInput`]. The stream must be least significant bit first.
    pub fn tail(&self) -> Tail {
        let bytes = self.staged[..self.held].iter().rev();
        let bits = bytes.fold(0, |bits, &byte| bits << 8 | u32::from(byte)) >> (self.next.bit % 8);
        match (bits, (8 * self.offset).saturating_sub(self.next.bit)) {
            (0, ..8) => Tail::Fill,
            (0, _) => Tail::Zeros { after_code_zero: self.last_code == Some(0) },
            _ => Tail::PartOfCode,
        }
    }

    pub fn first_code(&self) -> Option<u16> {
        self.first_code
    }

    /// Whether any code was used after the table had filled.
    pub fn used_full_table(&self) -> bool {
        self.longest_table > self.dialect().codes_to_fill() as u64
    }

    /// The most codes that have come with no CLEAR between them.
    pub fn longest_table(&self) -> u64 {
        self.longest_table
    }
}
