//! One lane, and the sequence of words that all lanes share.
//!
//! A lane holds two words. `position` counts the bits of the first that are already used:
//!
//! ```text
//!           current word       next word
//!   pair  | ..... bbbbbbbbbbb | bbbbbbbbbbbbbbbb |
//!                 ^ position = 5: the next code starts here
//! ```
//!
//! Once `position` reaches 16, a *refill* drops the current word and appends a new one. The encoder
//! undoes the decoder's steps in reverse order: it prepends codes, and writes out the words that no
//! longer fit.

use core::ops::Range;

use super::Upcoming;

/// Little-endian. Its bits are used from the highest down.
pub type Word = [u8; 2];
pub const WORD_BITS: u32 = 16;
/// Every lane's last code ends at this position. The lane then still holds [`LEFTOVER_BITS`], which
/// are not wasted: they carry the start of the block's tail.
const LAST_POSITION: u32 = WORD_BITS - 1;
pub const LEFTOVER_BITS: u32 = 2 * WORD_BITS - LAST_POSITION;

/// The lanes in a column.
pub const WIDTH: usize = 32;
pub type Column = [Lane; WIDTH];
/// Two bytes for each lane.
pub type Row<const COLUMNS: usize> = [[u8; 2 * WIDTH]; COLUMNS];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lane {
    /// The current word in the high half, and the next word in the low half.
    pub pair: u32,
    /// How many bits of `pair` are used up. Under 16 after a refill.
    pub position: u32,
}

impl Lane {
    /// A lane after its last code.
    pub fn ending(leftover: u32) -> Self {
        Self { pair: leftover, position: LAST_POSITION }
    }

    /// The leftover bits, or `None` if the last code did not end where it must.
    pub fn leftover(self) -> Option<u32> {
        (self.position == LAST_POSITION).then_some(self.pair % (1 << LEFTOVER_BITS))
    }

    /// The unused bits, at the top of a register, followed by zeros.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        u64::from(self.pair) << (u32::BITS + self.position)
    }

    /// Takes a word if the current one is used up. A branch here would be unpredictable.
    #[inline(always)]
    pub fn refill(&mut self, words: &mut WordReader) {
        let refilled = self.pair << WORD_BITS | words.peek();
        self.pair =
            core::hint::select_unpredictable(self.position >= WORD_BITS, refilled, self.pair);
        words.taken += (self.position / WORD_BITS) as usize;
        self.position %= WORD_BITS;
    }
}

/// Reads zeros past the end of `words`. The caller detects that afterwards, from `taken`.
#[derive(Clone)]
pub struct WordReader<'a> {
    pub words: &'a [Word],
    pub taken: usize,
    #[allow(dead_code, reason = "only the AVX-512 decoder prefetches")]
    pub upcoming: Upcoming,
}

impl<'a> WordReader<'a> {
    pub fn new(words: &'a [Word]) -> Self {
        Self { words, taken: 0, upcoming: Upcoming::NOTHING }
    }

    #[inline(always)]
    fn peek(&self) -> u32 {
        self.words.get(self.taken).map_or(0, |&word| u16::from_le_bytes(word).into())
    }

    pub fn take(&mut self) -> u32 {
        let word = self.peek();
        self.taken += 1;
        word
    }
}

/// Fills `room` backwards from its end. `room[free..]` has been written.
pub struct WordWriter<'a> {
    pub room: &'a mut [Word],
    pub free: usize,
    #[allow(dead_code, reason = "some targets have no vector path")]
    pub upcoming: Upcoming,
}

impl<'a> WordWriter<'a> {
    pub fn new(room: &'a mut [Word]) -> Self {
        Self { free: room.len(), room, upcoming: Upcoming::NOTHING }
    }

    /// Stores `word` without a branch, and keeps it only if it is `wanted`. So this fails when `room`
    /// is full even for an unwanted word. Such a block would not fit anyway, since the lanes' starting
    /// bits have still to be written.
    #[inline(always)]
    pub fn prepend_if(&mut self, wanted: bool, word: u16) -> Option<()> {
        *self.room.get_mut(self.free.wrapping_sub(1))? = word.to_le_bytes();
        self.free -= usize::from(wanted);
        Some(())
    }

    /// The range of bytes in `room` that the words occupy.
    pub fn written(self) -> Range<usize> {
        size_of::<Word>() * self.free..size_of_val(self.room)
    }
}
