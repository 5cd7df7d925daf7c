//! One lane, and the stream of words that all lanes share. Encoding is decoding undone step by step.

use core::ops::Range;

/// Little-endian. Its bits are used from the highest down.
pub type Word = [u8; 2];
pub const WORD_BITS: u32 = 16;
/// Where a lane's codes end. It then still holds [`SPARE_BITS`], which carry other data.
const LAST_POSITION: u32 = WORD_BITS - 1;
pub const SPARE_BITS: u32 = 2 * WORD_BITS - LAST_POSITION;

/// The lanes in a column.
pub const WIDTH: usize = 32;
pub type Column = [Lane; WIDTH];
/// Two bytes for each lane.
pub type Row<const COLUMNS: usize> = [[u8; 2 * WIDTH]; COLUMNS];

#[derive(Clone, Copy)]
pub struct Lane {
    /// The current word, and below it the next.
    pub pair: u32,
    /// How many bits of the pair come before the next code. After a refill, fewer than a word's.
    pub position: u32,
}

impl Lane {
    /// A lane with no codes left.
    pub fn ending(spare: u32) -> Self {
        Self { pair: spare, position: LAST_POSITION }
    }

    /// The spare bits, if the codes ended in the right place.
    pub fn spare(self) -> Option<u32> {
        (self.position == LAST_POSITION).then_some(self.pair % (1 << SPARE_BITS))
    }

    /// The bits that are left, at the top.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        u64::from(self.pair) << (u32::BITS + self.position)
    }

    /// Takes a word if the current one is used up. This has no branch, since it cannot be predicted.
    #[inline(always)]
    pub fn refill(&mut self, words: &mut Forward) {
        let refilled = self.pair << WORD_BITS | words.peek();
        self.pair =
            core::hint::select_unpredictable(self.position >= WORD_BITS, refilled, self.pair);
        words.taken += (self.position / WORD_BITS) as usize;
        self.position %= WORD_BITS;
    }
}

/// Reads zeros beyond the end of `words`; the caller checks for that when it is done.
#[derive(Clone)]
pub struct Forward<'a> {
    pub words: &'a [Word],
    pub taken: usize,
}

impl<'a> Forward<'a> {
    pub fn new(words: &'a [Word]) -> Self {
        Self { words, taken: 0 }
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

/// Fills `room` from its end.
pub struct Backward<'a> {
    pub room: &'a mut [Word],
    pub free: usize,
}

impl<'a> Backward<'a> {
    pub fn new(room: &'a mut [Word]) -> Self {
        Self { free: room.len(), room }
    }

    /// Needs room for the word either way, which is no loss: what the lanes hold is yet to come.
    #[inline(always)]
    pub fn prepend_if(&mut self, wanted: bool, word: u16) -> Option<()> {
        *self.room.get_mut(self.free.wrapping_sub(1))? = word.to_le_bytes();
        self.free -= usize::from(wanted);
        Some(())
    }

    /// Where in the room's bytes the words are.
    pub fn written(self) -> Range<usize> {
        size_of::<Word>() * self.free..size_of_val(self.room)
    }
}
