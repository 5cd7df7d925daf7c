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

/// The room that four codes are sure of when they are expanded without a check between them.
const ROOM: usize = 4 * STRIDE;

/// A string is fetched this many codes before it is needed, and its start twice as many.
const PREFETCH_DISTANCE: usize = 16;

/// Literals are copied from here, so that they need no branch of their own. It reaches past the
/// highest first entry of any dialect.
static LITERALS: [u8; 2050 + STRIDE] = {
    let mut bytes = [0; 2050 + STRIDE];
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
        assert!(self.first_entry + STRIDE <= LITERALS.len());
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
        // While the table grows, this moves on with each code. Either way, the codes below it are
        // the defined ones.
        let first_next = if GROWING { self.next } else { self.capacity };
        let mut copier = Copier {
            starts: &mut self.starts[..first_next + if GROWING { codes.len() } else { 1 }],
            first_entry: self.first_entry,
            next: first_next,
            text,
            written: self.len,
        };
        let mut rest = codes;
        'codes: {
            while let (Some((four, _)), true) = (rest.split_first_chunk::<4>(), copier.has_room()) {
                for (index, &code) in four.iter().enumerate() {
                    if PREFETCH
                        && let Some(ahead) = rest.first_chunk::<{ 2 * PREFETCH_DISTANCE + 4 }>()
                    {
                        copier.prefetch(
                            ahead[index + PREFETCH_DISTANCE],
                            ahead[index + 2 * PREFETCH_DISTANCE],
                        );
                    }
                    // SAFETY: there was room at most three codes ago, and `starts` was cut to hold
                    // each value of `next`.
                    if !unsafe { copier.copy::<GROWING>(code.into()) } {
                        rest = &rest[index..];
                        break 'codes;
                    }
                }
                rest = &rest[4..];
            }
            while let ([code, later @ ..], true) = (rest, copier.has_room()) {
                // SAFETY: likewise.
                if !unsafe { copier.copy::<GROWING>((*code).into()) } {
                    break;
                }
                rest = later;
            }
        }
        self.len = copier.written;
        self.next += copier.next - first_next;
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

/// The state of [`Expander::sprint`], which stays in registers.
struct Copier<'a> {
    starts: &'a mut [u32],
    first_entry: usize,
    next: usize,
    text: &'a mut [u8],
    written: usize,
}

impl Copier<'_> {
    /// Whether four more strings of one stride each would fit.
    #[inline(always)]
    fn has_room(&self) -> bool {
        self.written + ROOM <= self.text.len()
    }

    #[inline(always)]
    fn prefetch(&self, soon: u16, later: u16) {
        cpu::prefetch(self.starts.as_ptr(), later.into());
        let start = self.starts.get(usize::from(soon)).copied().unwrap_or(0);
        cpu::prefetch(self.text.as_ptr(), start as usize);
    }

    /// Appends the string of `code`, unless it is CLEAR, is undefined, or is long and near the end.
    ///
    /// # Safety
    /// `next` must be within `starts`, and [`Copier::has_room`] must have held at most three codes ago.
    #[inline(always)]
    unsafe fn copy<const GROWING: bool>(&mut self, code: usize) -> bool {
        let (written, len, text) = (self.written, self.text.len(), self.text.as_mut_ptr());
        // SAFETY: the starts read are at `code + 1 <= next` at most.
        //
        // A start fits in 32 bits: the nth string of a table is at most n bytes long, so the 2^16
        // that add entries come to little over 2^31. So the entries' starts ascend, and none is beyond
        // `written`: a stride can be read at any of them if one can be written there.
        //
        // One can, since a string of one stride uses a quarter of the room at most, and a longer one
        // is copied only if it leaves all the room after it. A code below the first entry is copied
        // from `LITERALS`, and only for one stride.
        unsafe {
            if GROWING {
                *self.starts.get_unchecked_mut(self.next) = written as u32;
            }
            // The newest entry ends with the first byte of this very string: `text(q)fc(q)`.
            let is_newest = code + usize::from(GROWING) >= self.next;
            if is_newest {
                cpu::rarely();
                if code >= self.next {
                    return false;
                }
            }
            let start = *self.starts.get_unchecked(code);
            let last = self.starts.get_unchecked(code + 1).wrapping_sub(start) as usize;
            let (literal, string) =
                (LITERALS.as_ptr().wrapping_add(code), text.wrapping_add(start as usize));
            let from = select_unpredictable(code < self.first_entry, literal, string);
            let to = text.add(written);
            ptr::copy(from, to, STRIDE);
            if last >= STRIDE {
                cpu::rarely();
                if code < self.first_entry || last >= (len - written).saturating_sub(ROOM) {
                    return false;
                }
                let mut offset = STRIDE;
                while offset <= last {
                    ptr::copy(from.add(offset), to.add(offset), STRIDE);
                    offset += STRIDE;
                }
            }
            if GROWING && is_newest {
                *to.add(last) = *to;
            }
            self.written += last + 1;
        }
        self.next += usize::from(GROWING);
        true
    }
}
