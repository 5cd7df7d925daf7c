//! Codes to bytes, by copying from the output so far.
//!
//! An entry is one code's string and the first byte of the next code's, and those bytes stand
//! together in the output. So the whole table is the list of where each code's string starts:
//! entry `n` runs from `starts[n]` to `starts[n + 1]`, both included.

use core::hint::select_unpredictable;
use std::ptr;

use super::dialect::Dialect;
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
    /// Zero up to `first_entry`, which makes each literal one byte long. Ascending up to `slot`.
    starts: Vec<u32>,
    first_entry: usize,
    capacity: usize,
    /// Where the next code's start goes. It completes entry `slot - 1`.
    slot: usize,
    /// The length of the text, beyond every start.
    written: usize,
    used_while_full: bool,
}

impl Expander {
    pub fn begin(&mut self, dialect: &Dialect) {
        (self.first_entry, self.capacity) = (dialect.first_entry(), dialect.capacity());
        grown(&mut self.starts, self.first_entry + 1).fill(0);
        self.clear();
    }

    /// Empties the table. The text starts anew.
    pub fn clear(&mut self) {
        (self.slot, self.written, self.used_while_full) = (self.first_entry, 0, false);
    }

    pub fn written(&self) -> usize {
        self.written
    }

    /// How many more codes add to the table.
    pub fn codes_until_full(&self) -> usize {
        self.capacity + 1 - self.slot
    }

    pub fn used_while_full(&self) -> bool {
        self.used_while_full
    }

    /// If the table is full, lets the text that no entry refers to be written over.
    pub fn drop_unreferenced(&mut self) {
        if self.codes_until_full() == 0 {
            self.written = self.starts[self.capacity] as usize + 1;
        }
    }

    /// Appends the strings of `codes`, none of them a control code, to `text`. That must start with
    /// all that was written since the last clear. Returns how many codes were expanded.
    pub fn expand(&mut self, codes: &[u16], text: &mut [u8]) -> (usize, Option<Halt>) {
        let mut used = 0;
        while used < codes.len() {
            let growing = self.codes_until_full().min(codes.len() - used);
            if growing == 0 && self.written < text.len() {
                self.used_while_full = true;
            }
            grown(&mut self.starts, self.slot + growing);
            let run = if growing > 0 { &codes[used..][..growing] } else { &codes[used..] };
            // Prefetching pays once the table and its text have outgrown a fair share of the cache.
            let is_large = self.slot > 16 << 10;
            let done = match (growing > 0, is_large) {
                (true, false) => self.sprint::<true, false>(run, text),
                (true, true) => self.sprint::<true, true>(run, text),
                (false, false) => self.sprint::<false, false>(run, text),
                (false, true) => self.sprint::<false, true>(run, text),
            };
            used += done;
            if let Some(&code) = run.get(done) {
                match self.step(code, text) {
                    Ok(()) => used += 1,
                    Err(halt) => return (used, Some(halt)),
                }
            }
        }
        (used, None)
    }

    /// Expands codes up to the first that is undefined or would end near the end of `text`.
    #[inline(never)]
    fn sprint<const GROWING: bool, const PREFETCH: bool>(
        &mut self,
        codes: &[u16],
        text: &mut [u8],
    ) -> usize {
        let Some(last_start) = text.len().checked_sub(STRIDE) else { return 0 };
        let (first_entry, mut written) = (self.first_entry, self.written);
        // While the table grows, this is the slot of each code in turn. Either way, the codes below
        // it are the defined ones.
        let mut slot = if GROWING { self.slot } else { self.capacity };
        let starts = &mut self.starts[..slot + if GROWING { codes.len() } else { 1 }];
        let text = text.as_mut_ptr();
        let mut rest = codes;
        while let [code, later @ ..] = rest {
            let code = usize::from(*code);
            if code >= slot || written > last_start {
                break;
            }
            if PREFETCH && let Some(ahead) = later.first_chunk::<{ 2 * PREFETCH_DISTANCE }>() {
                cpu::prefetch(starts.as_ptr(), ahead[2 * PREFETCH_DISTANCE - 1].into());
                let soon = usize::from(ahead[PREFETCH_DISTANCE]).min(slot - 1);
                // SAFETY: `slot - 1` is within `starts`, as below.
                cpu::prefetch(text, unsafe { *starts.get_unchecked(soon) } as usize);
            }
            // SAFETY: `starts` was cut to hold each value of `slot`, and `code + 1 <= slot`.
            // The starts up to `slot` ascend and none is beyond `written`, so a stride at `start` or
            // at `written` is inside `text` when `written <= last_start`. Later strides start before
            // `written + len`, which is checked in the same way. A literal's stride is in `LITERALS`.
            unsafe {
                if GROWING {
                    *starts.get_unchecked_mut(slot) = written as u32;
                }
                let start = *starts.get_unchecked(code) as usize;
                let len = *starts.get_unchecked(code + 1) as usize - start + 1;
                let literal = LITERALS.as_ptr().add(code & 255);
                let from = select_unpredictable(code < first_entry, literal, text.add(start));
                let to = text.add(written);
                ptr::copy(from, to, STRIDE);
                if len > STRIDE {
                    if written + len > last_start {
                        break;
                    }
                    let mut offset = STRIDE;
                    while offset < len {
                        ptr::copy(from.add(offset), to.add(offset), STRIDE);
                        offset += STRIDE;
                    }
                }
                if GROWING && code + 1 == slot {
                    // This code's entry is completed by its own first byte, which the copy came too
                    // early to see.
                    cpu::rarely();
                    *to.add(len - 1) = *to;
                }
                written += len;
            }
            slot += usize::from(GROWING);
            rest = later;
        }
        self.written = written;
        if GROWING {
            self.slot = slot;
        }
        codes.len() - rest.len()
    }

    /// Expands one code, writing nothing beyond its string.
    fn step(&mut self, code: u16, text: &mut [u8]) -> Result<(), Halt> {
        let (index, written) = (usize::from(code), self.written);
        let growing = self.codes_until_full() > 0;
        if written >= text.len() {
            return Err(Halt::NoRoom);
        } else if index >= self.slot.min(self.capacity) {
            return Err(Halt::Undefined(code));
        } else if growing {
            self.starts[self.slot] = written as u32;
        }
        let start = self.starts[index] as usize;
        let len = self.starts[index + 1] as usize - start + 1;
        let fitting = len.min(text.len() - written);
        // The first byte goes first: it may also be the last, in an entry that it completes.
        text[written] = if index < self.first_entry { code as u8 } else { text[start] };
        text.copy_within(start + 1..start + fitting, written + 1);
        if fitting < len {
            return Err(Halt::NoRoom);
        }
        self.written += len;
        self.slot += usize::from(growing);
        Ok(())
    }
}
