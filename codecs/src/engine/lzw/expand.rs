//! Codes to bytes, by copying from the output so far.
//!
//! An entry is one code's string and the first byte of the next code's, and those bytes stand
//! together in the output. So the whole table is the list of where each code's string starts:
//! entry `n` runs from `starts[n]` to `starts[n + 1]`, both included.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ptr;

use super::dialect::{Controls, Dialect};
use crate::base::buffer::grown;
use crate::base::cpu;

/// Strings are copied this many bytes at a time; what is copied beyond one's end is overwritten.
const STRIDE: usize = 16;

/// A string is fetched this many codes before it is needed, and its start twice as many.
const PREFETCH_DISTANCE: usize = 16;

/// Literals are copied from here, so that they need no branch of their own.
static LITERALS: [u8; 256 + STRIDE] = {
    let mut bytes = [0; 256 + STRIDE];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

/// Why expansion ended before the last code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The code's string does not fit. As much of it as does has been written, but not counted.
    NoRoom,
    Undefined(u16),
}

#[derive(Default)]
pub struct Expander {
    /// Counted from `base`, and ascending from `first_entry` to `next`. The literals' starts are all
    /// equal, which makes each one byte long. CLEAR's is above the start after it, which makes it
    /// look too long for one stride, so that it too needs no branch of its own.
    starts: Vec<u32>,
    clear_code: Option<u16>,
    first_entry: usize,
    capacity: usize,
    /// Where in `starts` the next code's start goes. It completes entry `next - 1`.
    next: usize,
    /// Where the text of the present table begins.
    base: usize,
    /// The length of that text, beyond every start.
    len: usize,
}

impl Expander {
    pub fn begin(&mut self, dialect: &Dialect) {
        (self.first_entry, self.capacity) = (dialect.first_entry(), dialect.capacity());
        self.clear_code = (dialect.controls != Controls::None).then(|| dialect.clear_code());
        self.starts.reserve((self.capacity + 1).saturating_sub(self.starts.len()));
        let starts = grown(&mut self.starts, self.first_entry + 1);
        starts.fill(0);
        if let Some(clear) = self.clear_code {
            starts[..=usize::from(clear)].fill(2);
        }
        self.clear();
    }

    /// Empties the table, and goes back to the start of the output.
    pub fn clear(&mut self) {
        (self.next, self.base, self.len) = (self.first_entry, 0, 0);
    }

    pub fn written(&self) -> usize {
        self.base + self.len
    }

    fn codes_until_full(&self) -> usize {
        self.capacity + 1 - self.next
    }

    /// If the table is full, lets the text that no entry refers to be written over.
    pub fn drop_unreferenced(&mut self) {
        if self.codes_until_full() == 0 {
            self.len = self.starts[self.capacity] as usize + 1;
        }
    }

    /// Appends the strings of `codes` to `output`, which must start with all that was written so far.
    /// They may include CLEARs. Returns how many were used.
    pub fn expand(&mut self, codes: &[u16], output: &mut [u8]) -> (usize, Option<Halt>) {
        let mut used = 0;
        while used < codes.len() {
            let text = &mut output[self.base..];
            let growing = self.codes_until_full().min(codes.len() - used);
            grown(&mut self.starts, self.next + growing);
            let run = if growing > 0 { &codes[used..][..growing] } else { &codes[used..] };
            // Prefetching pays once the table and its text have outgrown a fair share of the cache.
            let is_large = self.next > 16 << 10;
            let done = match (growing > 0, is_large) {
                (true, false) => self.sprint::<true, false>(run, text),
                (true, true) => self.sprint::<true, true>(run, text),
                (false, false) => self.sprint::<false, false>(run, text),
                (false, true) => self.sprint::<false, true>(run, text),
            };
            used += done;
            if let Some(&code) = run.get(done) {
                match self.expand_one(code, text) {
                    Ok(()) => used += 1,
                    Err(halt) => return (used, Some(halt)),
                }
            }
        }
        (used, None)
    }

    /// Expands codes up to the first that is CLEAR, is undefined or would end near the end of `text`.
    #[inline(never)]
    fn sprint<const GROWING: bool, const PREFETCH: bool>(
        &mut self,
        codes: &[u16],
        text: &mut [u8],
    ) -> usize {
        let Some(last_start) = text.len().checked_sub(STRIDE) else { return 0 };
        let (first_entry, mut written) = (self.first_entry, self.len);
        // While the table grows, this moves on with each code. Either way, the codes below it are
        // the defined ones.
        let mut next = if GROWING { self.next } else { self.capacity };
        let starts = &mut self.starts[..next + if GROWING { codes.len() } else { 1 }];
        let text = text.as_mut_ptr();
        let mut rest = codes;
        while let [code, later @ ..] = rest {
            let code = usize::from(*code);
            if code >= next || written > last_start {
                break;
            }
            if PREFETCH && let Some(ahead) = later.first_chunk::<{ 2 * PREFETCH_DISTANCE }>() {
                cpu::prefetch(starts.as_ptr(), ahead[2 * PREFETCH_DISTANCE - 1].into());
                let soon = usize::from(ahead[PREFETCH_DISTANCE]).min(next - 1);
                // SAFETY: `next - 1` is within `starts`, as below.
                cpu::prefetch(text, unsafe { *starts.get_unchecked(soon) } as usize);
            }
            // SAFETY: `starts` was cut to hold each value of `next`, and `code + 1 <= next`.
            // A start fits in 32 bits: the nth string of a table is at most n bytes long, so the
            // 2^16 that add entries come to little over 2^31. So the entries' starts ascend and none
            // is beyond `written`, and a stride at `start` or at `written` is inside `text` when
            // `written <= last_start`. Later strides start before `written + len`, which is checked
            // in the same way. Any other code takes one stride, which is in `LITERALS`.
            unsafe {
                if GROWING {
                    *starts.get_unchecked_mut(next) = written as u32;
                }
                let start = *starts.get_unchecked(code);
                let last = starts.get_unchecked(code + 1).wrapping_sub(start) as usize;
                let literal = LITERALS.as_ptr().add(code & 255);
                let string = text.wrapping_add(start as usize);
                let from = select_unpredictable(code < first_entry, literal, string);
                let to = text.add(written);
                ptr::copy(from, to, STRIDE);
                if last >= STRIDE {
                    if code < first_entry || last >= last_start - written {
                        break;
                    }
                    let mut offset = STRIDE;
                    while offset <= last {
                        ptr::copy(from.add(offset), to.add(offset), STRIDE);
                        offset += STRIDE;
                    }
                }
                if GROWING && code + 1 == next {
                    // This code's entry is completed by its own first byte, which the copy came too
                    // early to see.
                    cpu::rarely();
                    *to.add(last) = *to;
                }
                written += last + 1;
            }
            next += usize::from(GROWING);
            rest = later;
        }
        self.len = written;
        if GROWING {
            self.next = next;
        }
        codes.len() - rest.len()
    }

    /// Expands any code, writing nothing beyond its string.
    fn expand_one(&mut self, code: u16, text: &mut [u8]) -> Result<(), Halt> {
        let (index, written) = (usize::from(code), self.len);
        let growing = self.codes_until_full() > 0;
        if Some(code) == self.clear_code {
            (self.next, self.base, self.len) = (self.first_entry, self.written(), 0);
            return Ok(());
        } else if written >= text.len() {
            return Err(Halt::NoRoom);
        } else if index >= self.next.min(self.capacity) {
            return Err(Halt::Undefined(code));
        } else if growing {
            self.starts[self.next] = written as u32;
        }
        if index < self.first_entry {
            text[written] = code as u8;
            self.len += 1;
        } else {
            let start = self.starts[index] as usize;
            let len = self.starts[index + 1] as usize - start + 1;
            let fitting = len.min(text.len() - written);
            // The first byte goes first: it may also be the last, in an entry that it completes.
            text[written] = text[start];
            text.copy_within(start + 1..start + fitting, written + 1);
            if fitting < len {
                return Err(Halt::NoRoom);
            }
            self.len += len;
        }
        self.next += usize::from(growing);
        Ok(())
    }
}
