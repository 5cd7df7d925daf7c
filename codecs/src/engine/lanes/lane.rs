//! One lane, and the stream of words that all lanes share. Encoding is decoding undone step by step.

use super::Malformed;

/// Little-endian. Its bits are used from the highest down.
pub type Word = [u8; 2];
pub const WORD_BITS: u32 = 16;
/// Where a lane's codes end.
const LAST_POSITION: u32 = WORD_BITS - 1;

#[derive(Clone, Copy)]
pub struct Lane {
    /// The current word, and below it the next.
    pub pair: u32,
    /// How many bits of the current word come before the next code: fewer than all.
    pub position: u32,
}

impl Lane {
    pub fn starting(words: &mut Forward) -> Self {
        let pair = words.peek(0) << WORD_BITS | words.peek(1);
        words.taken += 2;
        Self { pair, position: 0 }
    }

    /// The next 17 bits at least, at the top.
    #[inline(always)]
    pub fn window(&self) -> u32 {
        self.pair << self.position
    }

    /// Passes up to a word of bits. This has no branch, since a refill cannot be predicted.
    #[inline(always)]
    pub fn skip(&mut self, count: u32, words: &mut Forward) {
        let end = self.position + count;
        let refilled = self.pair << WORD_BITS | words.peek(0);
        self.pair = core::hint::select_unpredictable(end >= WORD_BITS, refilled, self.pair);
        self.position = end % WORD_BITS;
        words.taken += (end / WORD_BITS) as usize;
    }

    /// A lane's codes are written from their end, so its padding comes first: zeros, and then a 1.
    pub fn skip_padding(&mut self, words: &mut Forward) -> Result<(), Malformed> {
        let zeros = self.window().leading_zeros();
        (zeros < WORD_BITS).then(|| self.skip(zeros + 1, words)).ok_or(Malformed)
    }

    /// A lane always holds a word more than it uses. So as not to waste it, it is two plain bytes.
    pub fn end(self) -> Result<Word, Malformed> {
        (self.position == LAST_POSITION).then(|| (self.pair as u16).to_le_bytes()).ok_or(Malformed)
    }

    pub fn ending(plain: Word) -> Self {
        Self { pair: u16::from_le_bytes(plain).into(), position: LAST_POSITION }
    }

    /// Puts a code of up to a word before the rest. Fails if `words` is full.
    #[inline(always)]
    pub fn prepend(&mut self, value: u8, count: u32, words: &mut Backward) -> Option<()> {
        let three_words =
            u64::from(value) << (2 * WORD_BITS - self.position) | u64::from(self.pair);
        let spills = count > self.position;
        words.prepend_if(spills, self.pair as u16)?;
        self.pair = (three_words >> (u32::from(spills) * WORD_BITS)) as u32;
        self.position = self.position.wrapping_sub(count) % WORD_BITS;
        Some(())
    }

    pub fn prepend_padding(&mut self, words: &mut Backward) -> Option<()> {
        self.prepend(1, if self.position == 0 { WORD_BITS } else { self.position }, words)
    }

    pub fn prepend_held_words(&self, words: &mut Backward) -> Option<()> {
        words.prepend_if(true, self.pair as u16)?;
        words.prepend_if(true, (self.pair >> WORD_BITS) as u16)
    }
}

/// Reads zeros beyond the end of `words`; the caller checks for that when it is done.
#[derive(Clone)]
pub struct Forward<'a> {
    words: &'a [Word],
    pub taken: usize,
}

impl<'a> Forward<'a> {
    pub fn new(words: &'a [Word]) -> Self {
        Self { words, taken: 0 }
    }

    #[inline(always)]
    fn peek(&self, ahead: usize) -> u32 {
        self.words.get(self.taken + ahead).map_or(0, |&word| u16::from_le_bytes(word).into())
    }

    #[cfg(target_arch = "x86_64")]
    pub fn ahead(&self) -> &[Word] {
        self.words.get(self.taken..).unwrap_or_default()
    }

    pub fn is_used_exactly(&self) -> bool {
        self.taken == self.words.len()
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

    /// Needs room for the word either way, which is no loss: the held words are yet to come.
    #[inline(always)]
    fn prepend_if(&mut self, wanted: bool, word: u16) -> Option<()> {
        *self.room.get_mut(self.free.wrapping_sub(1))? = word.to_le_bytes();
        self.free -= usize::from(wanted);
        Some(())
    }

    /// Returns how many bytes were written.
    pub fn move_to_front(self) -> usize {
        self.room.copy_within(self.free.., 0);
        size_of_val(&self.room[self.free..])
    }
}
