//! Bits to bytes, with several cursors in one stream.
//!
//! One cursor is bound by latency: each look-up needs the length found by the last. So a *stretch*
//! of input is cut into four *shares*, and a cursor starts on each. All but the first start at a
//! guess, most likely in the middle of a code, and so read nonsense at first. But a prefix code
//! nearly always brings such a cursor to the end of a true code within a few symbols, and from
//! there on it is right:
//!
//! ```text
//!                          first share | second share
//!   true codes    ... |--t--|--h--|--e--|--r--|-e-|--f--|--o--| ...
//!   first cursor  ...    t     h     e     r    e ^ stops here
//!   second cursor                     |-?-|---?---|  f     o    ...
//!                                       misread   ^ right from here
//! ```
//!
//! The first cursor carries on until it stands where the second has stood. The second's misread bytes
//! are dropped, and it takes over as the true cursor. If they do not meet, the share is read again.

use core::marker::PhantomData;

use super::code::Symbol;
pub use super::cursor::Stop;
use super::cursor::{Cursor, ROUND_BYTES, Stream};
use super::lookup::Lookup;
use super::tally::Tally;
use super::tree::{Link, Tree};
use crate::base::bits::BitOrder;
use crate::engine::histogram::Histogram;

const CURSORS: usize = 4;
/// Every length from 1 to 8 divides this, so in a fixed-length code each guess is right.
const SHARE_UNIT: usize = 840;
const SHARE_BITS: usize = 96 * SHARE_UNIT;
/// How far into a share the cursors may meet. The shortest share is four times that.
const PATIENCE_BITS: usize = 2 * SHARE_UNIT;
/// No code is longer: a tree has at most 257 leaves.
const LONGEST_CODE: usize = 256;
/// A code has a bit at least, so a cursor writes no more bytes than its share has bits, and this.
const OVERRUN: usize = PATIENCE_BITS + ROUND_BYTES + 1;
/// For fewer bits than this, building the look-up takes longer than walking the tree.
const WORTH_A_LOOKUP: u64 = 4096;
/// A bit is read twice at most, so this keeps the tally's counters from overflowing.
const BITS_PER_SETTLING: u64 = if cfg!(any(test, fuzzing)) { 1 << 19 } else { 1 << 30 };

/// The output with which `bits` of input are decoded fastest. Any output of a byte or more will do.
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
    /// The bits read so far, and those of them that made whole codes.
    passed: u64,
    whole: u64,
    /// Where in the tree the bits after the last whole code lead.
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

    /// The bits of all the whole codes read.
    pub fn whole_bits(&self) -> u64 {
        self.whole
    }

    pub fn bits_left(&self) -> u64 {
        self.most_bits - self.passed
    }

    /// How often each byte has been decoded, if `T` counts.
    pub fn histogram(&self) -> Histogram {
        self.lookup.iter().for_each(|lookup| self.tally.settle(lookup));
        self.tally.histogram()
    }

    /// Decodes some of `input` to the start of `output`, all of which it may change. A byte is read
    /// once its last bit is, or the stream's. After running out of input it can go on with more.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        let start =
            if input.is_empty() || self.bits_left() == 0 { 0 } else { self.passed as usize % 8 };
        let len = self.bits_left().min(8 * input.len() as u64 - start as u64);
        // No call gets further, and a position must fit in 32 bits.
        let len = len.min(1 << 24) as usize;
        if self.lookup.is_none() && self.passed + len.min(output.len()) as u64 >= WORTH_A_LOOKUP {
            self.lookup = Some(Lookup::new::<O>(&self.tree));
        }
        let (bits, tally, order) = (start + len, &self.tally, self.order);
        let stream = Stream { tree: &self.tree, bytes: input, bits, tally, order };
        let mut cursor = stream.step_from(self.node, Cursor::new(start, bits, 0), output);
        if cursor.stop.is_none() {
            cursor = decode_stretch(&stream, self.lookup.as_ref(), cursor, output);
        }

        if cursor.position > start {
            (self.whole, self.node) =
                (self.passed + (cursor.position - start) as u64, self.tree.root);
        }
        if cursor.stop == Some(Stop::InsideCode) {
            (self.node, cursor.position) = stream.descend(self.node, cursor.position);
        }
        let before = self.passed;
        self.passed += (cursor.position - start) as u64;
        if before / BITS_PER_SETTLING != self.passed / BITS_PER_SETTLING {
            self.lookup.iter().for_each(|lookup| self.tally.settle(lookup));
        }
        let is_over = self.bits_left() == 0 || cursor.stop.is_some();
        let read = if is_over { cursor.position.div_ceil(8) } else { cursor.position / 8 };
        Progress { read, written: cursor.written, stop: cursor.stop }
    }
}

/// Moves `first` on by four shares if the input and the output are long enough for that, and
/// otherwise as far as they allow.
fn decode_stretch<O: BitOrder>(
    stream: &Stream<O, impl Tally>,
    lookup: Option<&Lookup>,
    mut first: Cursor,
    output: &mut [u8],
) -> Cursor {
    let Cursor { position: start, written: first_byte, .. } = first;
    let room = output.len() - first_byte;
    let share = SHARE_BITS
        .min((stream.bits - start).saturating_sub(LONGEST_CODE) / CURSORS)
        .min((room / CURSORS).saturating_sub(OVERRUN));
    let share = share / SHARE_UNIT * SHARE_UNIT;
    let (Some(lookup), true) = (lookup, share >= 4 * PATIENCE_BITS) else {
        first.goal = stream.bits.min(start + room.min(CURSORS * SHARE_BITS));
        stream.complete(lookup, &mut first, output);
        return first;
    };

    let guesses: [_; CURSORS] = core::array::from_fn(|number| {
        let position = start + number * share;
        Cursor::new(position, position + share, first_byte + number * (share + OVERRUN))
    });
    let mut cursors = guesses;
    stream.sprint(lookup, &mut cursors, output);

    let mut truth = cursors[0];
    stream.complete(Some(lookup), &mut truth, output);
    for (guess, reached) in guesses.into_iter().zip(cursors).skip(1) {
        let misread = catch_up(stream, &mut truth, guess.position, reached.position, output);
        let kept = misread.map_or(reached.written, |misread| guess.written + misread);
        stream.tally.remove(&output[guess.written..kept]);
        if truth.stop.is_none() {
            output.copy_within(kept..reached.written, truth.written);
            let written = truth.written + (reached.written - kept);
            let successor = misread.map_or(Cursor { goal: guess.goal, ..truth }, |_| reached);
            truth = Cursor { written, ..successor };
            stream.complete(Some(lookup), &mut truth, output);
        }
    }
    truth
}

/// Moves `truth` on until it stands on a code boundary of the cursor that went from `guess` to
/// `reached`. Returns how many bytes that cursor had made by then, or `None` if they do not meet.
fn catch_up<O: BitOrder>(
    stream: &Stream<O, impl Tally>,
    truth: &mut Cursor,
    guess: usize,
    reached: usize,
    output: &mut [u8],
) -> Option<usize> {
    let give_up = reached.min(guess + PATIENCE_BITS);
    let (mut retraced, mut misread) = (guess, 0);
    while truth.stop.is_none() && truth.position <= give_up {
        if retraced == truth.position {
            return Some(misread);
        } else if retraced < truth.position {
            let (node, end) = stream.descend(stream.tree.root, retraced);
            let Link::Leaf(Symbol::Byte(_)) = node else { break };
            (retraced, misread) = (end, misread + 1);
        } else {
            *truth = stream.step(*truth, output);
        }
    }
    None
}
