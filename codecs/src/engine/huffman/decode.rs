//! Bits to bytes, with several cursors in one stream.
//!
//! One cursor is bound by latency: each look-up needs the length found by the last. So a stretch
//! of input is cut into segments, and a cursor starts on each at a guess. A prefix code nearly
//! always falls into step within a few symbols, and from there a guessing cursor's output is the
//! true one. Where that does not happen, the segment is decoded again from its true start.

use std::marker::PhantomData;

pub use super::cursor::Stop;
use super::cursor::{Cursor, ROUND_BYTES, Stream};
use super::table::Table;
use super::tally::Tally;
use super::tree::{Link, Tree};
use crate::base::bits::BitOrder;
use crate::base::buffer::grown;
use crate::base::error::{Error, Result};
use crate::driver::source::Source;

const CURSORS: usize = 4;
/// Every length from 1 to 8 divides this, so in a fixed-length code each guess is right.
const SEGMENT_UNIT: usize = 840;
const SEGMENT_BITS: usize = 96 * SEGMENT_UNIT;
/// How far into a segment its cursor may fall into step. The shortest segment is four times that.
const PATIENCE_BITS: usize = 2 * SEGMENT_UNIT;
/// No code is longer: a tree has at most 257 leaves.
const LONGEST_CODE: usize = 256;
const STRETCH_BYTES: usize = (CURSORS * SEGMENT_BITS + LONGEST_CODE) / 8 + 16;
/// For fewer bits than this, building the table takes longer than walking the tree.
const WORTH_A_TABLE: usize = 4096;
/// A stretch makes fewer than 2^22 look-ups, so this keeps the tally's counters from overflowing.
const STRETCHES_PER_SETTLING: u64 = if cfg!(any(test, fuzzing)) { 2 } else { 1 << 10 };

/// How and where a stream ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    pub stop: Stop,
    /// The bits of all the whole codes read.
    pub bits: u64,
    /// The offset of the byte that holds the bit after them.
    pub offset: u64,
}

impl Ending {
    /// The error for a stream that should have ended another way.
    pub fn mismatch(self) -> Error {
        Error::TreeMismatch { offset: self.offset }
    }
}

pub struct Decoder<'a, O, T = ()> {
    tree: &'a Tree,
    table: Option<Table>,
    output: Vec<u8>,
    /// After [`Decoder::decode`], this has counted just the bytes delivered.
    pub tally: T,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder, T: Tally> Decoder<'a, O, T> {
    /// The root must not be a byte's leaf, which would decode for ever without using a bit.
    pub fn new(tree: &'a Tree) -> Self {
        assert!(!matches!(tree.root, Link::Leaf(super::Symbol::Byte(_))));
        Self { tree, table: None, output: Vec::new(), tally: T::default(), order: PhantomData }
    }

    /// Decodes up to the end symbol, the end of the input or `most_bits`, and hands the bytes to
    /// `deliver`. Every byte of `source` that held a used bit is taken.
    pub fn decode(
        &mut self,
        source: &mut dyn Source,
        most_bits: u64,
        mut deliver: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Ending> {
        let first_offset = source.offset();
        let (mut used, mut stretches) = (0u64, 0u64);
        loop {
            let bytes = source.peek_up_to(STRETCH_BYTES)?;
            let start = (used % 8) as usize;
            let bits = (most_bits - used).min((bytes.len() * 8 - start) as u64) as usize + start;
            let stream =
                Stream { tree: self.tree, bytes, bits, tally: &self.tally, order: self.order };
            if bits >= WORTH_A_TABLE && self.table.is_none() {
                self.table = Some(Table::new::<O>(self.tree));
            }
            let table = self.table.as_ref();
            let cursor =
                Self::decode_stretch(&stream, table, start, &mut self.output, &mut deliver)?;
            stretches += 1;
            if let Some(table) = table
                && (cursor.stop.is_some() || stretches.is_multiple_of(STRETCHES_PER_SETTLING))
            {
                self.tally.settle(table);
            }
            used += (cursor.position - start) as u64;
            match cursor.stop {
                None => source.consume(cursor.position / 8),
                Some(stop) => {
                    let all_used = stop == Stop::InsideCode;
                    source.consume(if all_used { bits } else { cursor.position }.div_ceil(8));
                    return Ok(Ending { stop, bits: used, offset: first_offset + used / 8 });
                }
            }
        }
    }

    /// Decodes whole segments if there are enough bits, and otherwise all of them. A stretch that
    /// is not the last is always long enough, so its end is never taken for the stream's.
    fn decode_stretch(
        stream: &Stream<O, T>,
        table: Option<&Table>,
        start: usize,
        output: &mut Vec<u8>,
        deliver: &mut impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Cursor> {
        let share = (stream.bits - start).saturating_sub(LONGEST_CODE) / CURSORS;
        let segment = SEGMENT_BITS.min(share / SEGMENT_UNIT * SEGMENT_UNIT);
        let (Some(table), true) = (table, segment >= 4 * PATIENCE_BITS) else {
            let output = grown(output, stream.bits + ROUND_BYTES);
            let mut cursor = Cursor::new(start, stream.bits, 0);
            stream.complete(table, &mut cursor, output);
            if cursor.stop.is_none() {
                cursor = stream.step(cursor, output);
            }
            deliver(&output[..cursor.written])?;
            return Ok(cursor);
        };

        // A code has at least one bit, so a segment makes at most as many bytes as it has bits.
        let region = segment + PATIENCE_BITS + ROUND_BYTES + 1;
        let output = grown(output, CURSORS * region);
        let guesses: [_; CURSORS] = std::array::from_fn(|lane| {
            Cursor::new(start + lane * segment, start + (lane + 1) * segment, lane * region)
        });
        let mut cursors = guesses;
        stream.sprint(table, &mut cursors, output);

        let (mut truth, mut undelivered) = (cursors[0], 0);
        stream.complete(Some(table), &mut truth, output);
        for (guess, reached) in guesses.into_iter().zip(cursors).skip(1) {
            let misread = catch_up(stream, &mut truth, guess.position, reached.position, output);
            let kept_from = misread.map_or(reached.written, |misread| guess.written + misread);
            stream.tally.remove(&output[guess.written..kept_from]);
            if truth.stop.is_some() {
                continue;
            }
            deliver(&output[undelivered..truth.written])?;
            (truth, undelivered) = match misread {
                Some(_) => (reached, kept_from),
                None => (Cursor { position: truth.position, ..guess }, guess.written),
            };
            stream.complete(Some(table), &mut truth, output);
        }
        deliver(&output[undelivered..truth.written])?;
        Ok(truth)
    }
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
            stream.walk(&mut retraced).ok()?;
            misread += 1;
        } else {
            *truth = stream.step(*truth, output);
        }
    }
    None
}
