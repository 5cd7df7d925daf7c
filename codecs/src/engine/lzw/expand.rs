//! Codes to bytes, by copying each string from earlier in the output.
//!
//! An LZW entry is one code's string plus the first byte of the next code's string. Those bytes
//! already stand together in the output, so the table needs only the offset at which each code's
//! string starts. Entry `n` is `output[starts[n]..=starts[n + 1]]`. With 257 as the first entry:
//!
//! ```text
//! code read     a     b     257     259
//! output        a     b     a b     a b a
//! offset        0     1     2 3     4 5 6
//! stored in     257   258   259     260      starts[257..] = [0, 1, 2, 4]
//!
//! entry 257 = output[0..=1] = "ab"    258 = output[1..=2] = "ba"    259 = output[2..=4] = "aba"
//! ```
//!
//! Code 259 names the entry that it completes, so its last byte is its own first byte, which is not
//! yet written when the copy starts. Textbooks call this case `text(q)fc(q)`, or KwKwK.
//!
//! # Why it is fast
//!
//! - A usual decoder follows a chain of prefix codes, with one dependent load for each byte. Here a
//!   code costs two adjacent loads and one 16-byte copy, and adding an entry is one store.
//! - The copy is 16 bytes whatever the string's length. The next string overwrites the excess.
//! - Literals take the same path as entries, because a branch between them would be unpredictable.
//! - The fast loop checks for space once in four codes. It leaves CLEARs, undefined codes and the
//!   end of the output to [`Expander::expand_one`], which is safe code. Decoding with that
//!   function alone takes five times as long.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ptr;

use super::dialect::{Controls, Dialect};
use crate::base::buffer::grown;
use crate::base::cpu;

/// The bytes copied at a time. A copy may write up to 15 bytes of junk past the end of its string.
const STRIDE: usize = 16;

/// The free space that the fast loop needs for four short strings, with no check between
/// them. A check for each code takes 19% longer.
const ROOM: usize = 4 * STRIDE;

/// The byte values in order, so that a literal can be copied like any string. A stride can be read
/// at any code below the first entry, which is at most 2050 (in a GIF with 11-bit pixels).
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
    /// The code's string does not fit. The part that fits was written, but is not counted.
    NoRoom,
    Undefined(u16),
}

#[derive(Default)]
pub struct Expander {
    /// Where each entry's string starts, counted from `base`. From `first_entry` to `next` they
    /// ascend.
    ///
    /// The values below `first_entry` are dummies that save two branches. Those of the literals are
    /// all equal, so each literal appears to be one byte long. CLEAR's is greater than the next
    /// one, so its length wraps to a huge number and it takes the rare branch for long strings.
    starts: Vec<u32>,
    clear_code: Option<u16>,
    /// The lowest code that is not a literal or a control code.
    first_entry: usize,
    /// The number of codes in a full table, counting literals and control codes.
    capacity: usize,
    /// The index in `starts` for the next code's offset. Storing that offset completes the entry
    /// `next - 1`.
    next: usize,
    /// The offset in the output of the last CLEAR. The output from there on is the *text*.
    base: usize,
    /// The length of the text. It is greater than the start of every entry.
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
            // The dummies are now 2, 2, ... 2, 0, which gives CLEAR its false length. See `starts`.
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

    /// If the table is full, cuts the text back to the part that its entries refer to.
    pub fn drop_unreferenced(&mut self) {
        if self.codes_until_full() == 0 {
            self.len = self.starts[self.capacity] as usize + 1;
        }
    }

    /// Appends the strings of `codes` to `output`, and returns how many codes were used. `codes`
    /// may include CLEARs. `output` must start with everything that was written so far.
    pub fn expand(&mut self, codes: &[u16], output: &mut [u8]) -> (usize, Option<Halt>) {
        let mut used = 0;
        while used < codes.len() {
            let text = &mut output[self.base..];
            let growing = self.codes_until_full().min(codes.len() - used);
            grown(&mut self.starts, self.next + growing);
            let run = if growing > 0 { &codes[used..][..growing] } else { &codes[used..] };
            let done = match growing {
                0 => self.expand_fast::<false>(run, text),
                _ => self.expand_fast::<true>(run, text),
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

    /// The fast loop. Stops before a CLEAR, an undefined code, or a string that would end within
    /// [`ROOM`] bytes of the end of `text`. Returns how many codes it used. `GROWING` says that each
    /// of `codes` adds an entry; otherwise the table is full.
    #[inline(never)]
    fn expand_fast<const GROWING: bool>(&mut self, codes: &[u16], text: &mut [u8]) -> usize {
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
                    // SAFETY: `has_room` was true at most three codes ago, and `starts` has a place
                    // for each of `codes`.
                    if !unsafe { copier.copy::<GROWING>(code.into()) } {
                        rest = &rest[index..];
                        break 'codes;
                    }
                }
                rest = &rest[4..];
            }
            while let ([code, later @ ..], true) = (rest, copier.has_room()) {
                // SAFETY: as above, and `has_room` was true just now.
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

    /// Expands any one code, with every check, and writes nothing past its string.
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
            // Write the first byte first: in the `text(q)fc(q)` case it is also the last to be
            // read.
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

/// The variables of the fast loop, copied out of [`Expander`] so that they stay in registers.
struct Copier<'a> {
    /// Long enough for every value that `next` will have in this run of codes.
    starts: &'a mut [u32],
    first_entry: usize,
    /// Codes below this are defined. It goes up with each code, until the table is full.
    next: usize,
    text: &'a mut [u8],
    /// `text[..written]` is final, and what follows is junk. No entry starts beyond `written`.
    written: usize,
}

impl Copier<'_> {
    /// Whether four more strings of one stride each would fit.
    #[inline(always)]
    fn has_room(&self) -> bool {
        self.written + ROOM <= self.text.len()
    }

    /// Appends the string of `code`. Returns false, having written only junk, if `code` is CLEAR,
    /// is undefined, or has a long string that would leave less than [`ROOM`].
    ///
    /// # Safety
    /// `next` must be an index of `starts`, and [`Copier::has_room`] must have been true at most
    /// three codes ago.
    #[inline(always)]
    unsafe fn copy<const GROWING: bool>(&mut self, code: usize) -> bool {
        let (written, len, text) = (self.written, self.text.len(), self.text.as_mut_ptr());
        // SAFETY:
        // - `starts` is indexed by `next`, and by `code + 1` only once `code < next` is known.
        // - Writes stay in `text`. `ROOM` bytes were free at most three codes ago, and a short string
        //   uses at most a quarter of that. A long string is copied only if it leaves `ROOM` free.
        // - Reads stay in `text`. An entry starts at or before `written`, so each stride is read no
        //   further on than it is written. No start overflows 32 bits: the nth string of a table has
        //   at most n bytes, so the 2^16 strings that add entries total little over 2^31.
        // - A code below `first_entry` reads one stride of `LITERALS`, whose length `begin` checked.
        unsafe {
            if GROWING {
                *self.starts.get_unchecked_mut(self.next) = written as u32;
            }
            // One comparison finds both an undefined code and the `text(q)fc(q)` case.
            let is_newest = code + usize::from(GROWING) >= self.next;
            if is_newest {
                cpu::rarely();
                if code >= self.next {
                    return false;
                }
            }
            let start = *self.starts.get_unchecked(code);
            // The index of the string's last byte, which is its length less one.
            let last = self.starts.get_unchecked(code + 1).wrapping_sub(start) as usize;
            let (literal, string) =
                (LITERALS.as_ptr().wrapping_add(code), text.wrapping_add(start as usize));
            let from = select_unpredictable(code < self.first_entry, literal, string);
            let to = text.add(written);
            ptr::copy(from, to, STRIDE);
            if last >= STRIDE {
                cpu::rarely();
                // The first test is for CLEAR, whose false length would fit in a text of over 4 GiB.
                if code < self.first_entry || last >= (len - written).saturating_sub(ROOM) {
                    return false;
                }
                let mut offset = STRIDE;
                while offset <= last {
                    ptr::copy(from.add(offset), to.add(offset), STRIDE);
                    offset += STRIDE;
                }
            }
            // `text(q)fc(q)`: the last byte was copied before it was written. It equals the first.
            if GROWING && is_newest {
                *to.add(last) = *to;
            }
            self.written += last + 1;
        }
        self.next += usize::from(GROWING);
        true
    }
}
