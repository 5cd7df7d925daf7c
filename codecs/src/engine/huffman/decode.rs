//! Decoding one Huffman stream, with several cursors at once.
//!
//! A single cursor is limited by latency, because each look-up needs the length that the previous one
//! found. So a *stretch* of input is cut into five *shares*, and a cursor starts on each. All but the
//! first start at a guess, probably in the middle of a code, and decode wrong bytes at first. But
//! Huffman codes self-synchronise: within a few symbols such a cursor nearly always lands on a true
//! code boundary, and from there on it is right.
//!
//! ```text
//!                          first share | second share
//!   true codes    ... |--t--|--h--|--e--|--r--|-e-|--f--|--o--| ...
//!   first cursor  ...    t     h     e     r    e ^ stops here
//!   second cursor                     |-?-|---?---|  f     o    ...
//!                                       misread   ^ right from here
//! ```
//!
//! The first cursor continues into the second share until it reaches a boundary that the second cursor
//! also passed. The second cursor's misread bytes are dropped, the rest are moved down to follow the
//! first cursor's, and the second becomes the *verified* cursor. If the two do not meet, the verified
//! cursor decodes the share itself. So the fast path reads no bit more than twice.

use core::marker::PhantomData;

use super::code::Symbol;
pub use super::cursor::Stop;
use super::cursor::{CURSORS, Cursor, ROUND_BYTES, Stream};
use super::lookup::{Lookup, Width};
use super::tally::Tally;
use super::tree::{Link, Tree};
use crate::base::bits::BitOrder;
use crate::engine::histogram::Histogram;

/// Shares are multiples of this. Every length from 1 to 8 divides it, so the guesses are right for a
/// fixed-length code, which would never self-synchronise.
const SHARE_UNIT: usize = 840;
/// Half of this decodes 3% slower, and twice this no faster.
pub(super) const SHARE_BITS: usize = 192 * SHARE_UNIT;
/// How far into a share two cursors may meet. A share is at least four times as long.
const SYNC_BITS: usize = 2 * SHARE_UNIT;
/// No code is longer: a tree has at most 257 leaves.
const LONGEST_CODE: usize = 256;
/// The extra output that each cursor is given, beyond the most that its share can decode to. It
/// covers the bytes decoded while synchronising with the next cursor, and a round's junk.
const OVERRUN: usize = SYNC_BITS + ROUND_BYTES + 1;
/// For fewer bits than this, building the look-up takes longer than walking the tree.
const WORTH_A_LOOKUP: u64 = 4096;
/// From this many bits on, a wide look-up is likely to save more time than it takes to build.
const WORTH_A_WIDE_LOOKUP: u64 = if cfg!(any(test, fuzzing)) { 40_000 } else { 3_000_000 };

/// The output length with which `bits` of input decode fastest. Any length from 1 up works.
pub fn best_room(bits: u64) -> usize {
    let bits = bits.min((CURSORS * SHARE_BITS) as u64) as usize;
    if bits < WORTH_A_LOOKUP as usize { bits + 1 } else { bits + CURSORS * OVERRUN }
}

/// What one call did. Without a `stop`, there is more to decode in the input that is left.
#[derive(Default)]
pub struct Progress {
    pub read: usize,
    pub written: usize,
    pub stop: Option<Stop>,
}

pub struct SymbolReader<O, T = ()> {
    tree: Tree,
    lookup: Option<Lookup>,
    tally: T,
    most_bits: u64,
    /// The bits read so far.
    passed: u64,
    /// The bits of all the complete codes among them.
    whole: u64,
    /// The tree node reached by the bits after the last complete code.
    node: Link,
    order: PhantomData<O>,
}

impl<O: BitOrder, T: Tally> SymbolReader<O, T> {
    /// The root must not be a byte's leaf, which would decode for ever without using a bit.
    pub fn new(tree: Tree, most_bits: u64) -> Self {
        assert!(!matches!(tree.root, Link::Leaf(Symbol::Byte(_))));
        let (node, tally, order) = (tree.root, T::default(), PhantomData);
        Self { tree, lookup: None, tally, most_bits, passed: 0, whole: 0, node, order }
    }

    /// Makes the first code start this many bits into the first byte. They count as bits read.
    pub fn skip(&mut self, bits: u32) {
        (self.passed, self.whole) = (bits.into(), bits.into());
    }

    /// Ends the stream after this many bits of the byte that is being read.
    pub fn end_in_this_byte(&mut self, bits: u8) {
        self.most_bits = self.passed.max(self.passed / 8 * 8 + u64::from(bits));
    }

    /// The bits of all the whole codes read.
    pub fn whole_bits(&self) -> u64 {
        self.whole
    }

    pub fn bits_left(&self) -> u64 {
        self.most_bits - self.passed
    }

    /// How often each byte has been decoded, if `T` counts.
    pub fn histogram(&self) -> Histogram {
        self.tally.histogram(self.lookup.as_ref())
    }

    /// Builds the look-up, or a wider one, once the stream is long enough to repay that.
    fn prepare_lookup(&mut self, bits_ahead: usize) {
        let width = match self.passed + bits_ahead as u64 {
            ..WORTH_A_LOOKUP => return,
            WORTH_A_LOOKUP..WORTH_A_WIDE_LOOKUP => Width::Narrow,
            _ => T::LONG_STREAM_WIDTH,
        };
        if self.lookup.as_ref().is_none_or(|lookup| lookup.width < width) {
            self.lookup = Some(Lookup::new::<O>(&self.tree, width));
        }
    }

    /// Decodes some of `input` to the start of `output`, and may overwrite the rest of `output`.
    ///
    /// An input byte counts as read once its last bit, or the stream's last bit, has been used. If the
    /// input runs out, even inside a code, call this again with more.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        let start =
            if input.is_empty() || self.bits_left() == 0 { 0 } else { self.passed as usize % 8 };
        let len = self.bits_left().min(8 * input.len() as u64 - start as u64);
        // One call never decodes this much, and the cap keeps bit positions within 32 bits.
        let len = len.min(1 << 24) as usize;
        self.prepare_lookup(len.min(output.len()));
        let (bits, tally, order) = (start + len, &mut self.tally, self.order);
        let mut stream = Stream { tree: &self.tree, bytes: input, bits, tally, order };
        let mut cursor = stream.step_from(self.node, Cursor::new(start, bits, 0), output);
        if cursor.stop.is_none() {
            cursor = decode_stretch(&mut stream, self.lookup.as_mut(), cursor, output);
        }

        if cursor.position > start {
            (self.whole, self.node) =
                (self.passed + (cursor.position - start) as u64, self.tree.root);
        }
        if cursor.stop == Some(Stop::InsideCode) {
            (self.node, cursor.position) = stream.descend(self.node, cursor.position);
        }
        self.passed += (cursor.position - start) as u64;
        let is_over = self.bits_left() == 0 || cursor.stop.is_some();
        let read = if is_over { cursor.position.div_ceil(8) } else { cursor.position / 8 };
        Progress { read, written: cursor.written, stop: cursor.stop }
    }
}

/// Moves `first` on by five shares if the input and the output are long enough for that, and
/// otherwise as far as they allow.
fn decode_stretch<O: BitOrder>(
    stream: &mut Stream<O, impl Tally>,
    mut lookup: Option<&mut Lookup>,
    mut first: Cursor,
    output: &mut [u8],
) -> Cursor {
    let Cursor { position: start, written: first_byte, .. } = first;
    let room = output.len() - first_byte;
    let shortest = lookup.as_ref().map_or(1, |lookup| lookup.shortest);
    let share = SHARE_BITS
        .min((stream.bits - start).saturating_sub(LONGEST_CODE) / CURSORS)
        .min((room / CURSORS).saturating_sub(OVERRUN).saturating_mul(shortest));
    let share = share / SHARE_UNIT * SHARE_UNIT;
    let (Some(lookup), true) = (lookup.as_deref_mut(), share >= 4 * SYNC_BITS) else {
        first.goal = stream.bits.min(start + room.min(CURSORS * SHARE_BITS));
        stream.run_to_goal(lookup, &mut first, output);
        return first;
    };

    // The closer the outputs lie, the more of them is still in the cache when they are joined.
    let guesses: [_; CURSORS] = core::array::from_fn(|number| {
        let position = start + number * share;
        Cursor::new(position, position + share, first_byte + number * (share / shortest + OVERRUN))
    });
    let mut cursors = guesses;
    stream.run_together(lookup, &mut cursors, output);

    let mut verified = cursors[0];
    stream.run_to_goal(Some(lookup), &mut verified, output);
    for (guess, reached) in guesses.into_iter().zip(cursors).skip(1) {
        let misread = synchronise(stream, &mut verified, guess.position, reached.position, output);
        // Keep the share's output from the meeting point on, or none of it if the cursors did not meet.
        let kept = misread.map_or(reached.written, |misread| guess.written + misread);
        stream.tally.remove(&output[guess.written..kept]);
        if verified.stop.is_none() {
            output.copy_within(kept..reached.written, verified.written);
            let written = verified.written + (reached.written - kept);
            let successor = misread.map_or(Cursor { goal: guess.goal, ..verified }, |_| reached);
            verified = Cursor { written, ..successor };
            stream.run_to_goal(Some(lookup), &mut verified, output);
        }
    }
    verified
}

/// Moves `verified` on until it is at a code boundary that was also passed by the cursor which ran
/// from `guess` to `reached`. Returns how many bytes that cursor had misread by then, or `None` if the
/// two do not meet.
fn synchronise<O: BitOrder>(
    stream: &mut Stream<O, impl Tally>,
    verified: &mut Cursor,
    guess: usize,
    reached: usize,
    output: &mut [u8],
) -> Option<usize> {
    let give_up = reached.min(guess + SYNC_BITS);
    let (mut retraced, mut misread) = (guess, 0);
    while verified.stop.is_none() && verified.position <= give_up {
        if retraced == verified.position {
            return Some(misread);
        } else if retraced < verified.position {
            let (node, end) = stream.descend(stream.tree.root, retraced);
            let Link::Leaf(Symbol::Byte(_)) = node else { break };
            (retraced, misread) = (end, misread + 1);
        } else {
            *verified = stream.step(*verified, output);
        }
    }
    None
}
