//! A *cursor* is a position being decoded in a Huffman bit stream. This file has the two ways to move
//! one: a fast path with table look-ups, and a slow path that walks the tree a bit at a time.
//!
//! Why the fast path is fast:
//!
//! - One look-up of 12 bits gives up to six bytes, and they are written with a single 8-byte store.
//! - A *round* is one load of 56 bits or more, followed by four look-ups, with no branch.
//! - Bounds are checked once, for all the rounds that are sure to fit.
//! - Several cursors run in the same loop, so the processor overlaps their look-ups.
//!
//! The stores of one round overlap, and each overwrites the junk that the previous one left:
//!
//! ```text
//!   look-up 1    t h e . . . . .                 3 bytes, then junk
//!   look-up 2          r e . . . . . .           2 bytes
//!   look-up 3              f o r e . . . .       4 bytes
//!   look-up 4                      , . . . . . . .
//!                ^ written before    ^ written after
//! ```
//!
//! The slow path handles everything else: the ends of the input and output, the end symbol, and bits
//! that are no code.

use core::marker::PhantomData;

use super::code::Symbol;
use super::lookup::{LOOKUP_BITS, Lookup, MOST_BYTES, MainTable};
use super::tally::Tally;
use super::tree::{Link, Tree};
use crate::base::bits::{BitOrder, SURE_BITS};
use crate::base::cpu;

/// Look-ups between two loads of the register.
const LOOK_UPS: usize = (SURE_BITS / LOOKUP_BITS) as usize;
/// The most bits that one round of look-ups uses.
const ROUND_BITS: usize = LOOK_UPS * LOOKUP_BITS as usize;
/// The most bytes that one round touches in the output, junk included.
pub const ROUND_BYTES: usize = (LOOK_UPS - 1) * MOST_BYTES + 8;

/// Why a cursor cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has read the end symbol.
    EndSymbol,
    /// The bits are used up, at the end of a code.
    Exhausted,
    /// The bits are used up inside a code. The cursor is at that code's start.
    InsideCode,
    /// The bits spell a code that the tree lacks. The cursor is at its start.
    DeadEnd,
}

#[derive(Clone, Copy)]
pub struct Cursor {
    /// The next bit to read.
    pub position: usize,
    /// The cursor is finished when it reaches or passes this bit.
    pub goal: usize,
    /// Where in the output its next byte goes.
    pub written: usize,
    pub stop: Option<Stop>,
}

impl Cursor {
    pub fn new(position: usize, goal: usize, written: usize) -> Self {
        Self { position, goal, written, stop: None }
    }
}

/// The input, and what every cursor needs to decode it.
pub struct Stream<'a, O, T> {
    pub tree: &'a Tree,
    pub bytes: &'a [u8],
    /// The bits of `bytes` that belong to the stream.
    pub bits: usize,
    pub tally: &'a T,
    pub order: PhantomData<O>,
}

impl<O: BitOrder, T: Tally> Stream<'_, O, T> {
    #[inline(always)]
    fn bit(&self, position: usize) -> bool {
        let shift = if O::MSB_FIRST { 7 - position % 8 } else { position % 8 };
        self.bytes[position / 8] >> shift & 1 == 1
    }

    /// Walks the tree from `node` with the bits from `position`, until a leaf, a missing branch or
    /// the end of the bits. Returns where it stopped in the tree and in the input.
    #[inline(always)]
    pub fn descend(&self, mut node: Link, mut position: usize) -> (Link, usize) {
        while let (Link::Branch(branch), true) = (node, position < self.bits) {
            node = self.tree.child(branch, self.bit(position));
            position += 1;
            #[cfg(test)]
            super::tests::count_tree_step();
        }
        (node, position)
    }

    /// Moves `cursor` on by one code, by walking the tree.
    #[inline(always)]
    pub fn step(&self, cursor: Cursor, output: &mut [u8]) -> Cursor {
        self.step_from(self.tree.root, cursor, output)
    }

    /// As [`Stream::step`], in a code whose earlier bits have led to `node`.
    #[inline(never)]
    pub fn step_from(&self, node: Link, cursor: Cursor, output: &mut [u8]) -> Cursor {
        let stopped = |stop| Cursor { stop: Some(stop), ..cursor };
        match self.descend(node, cursor.position) {
            (Link::Leaf(Symbol::Byte(byte)), end) => self.put(byte, end, cursor, output),
            (Link::Leaf(Symbol::End), position) => Cursor { position, ..stopped(Stop::EndSymbol) },
            _ if node == self.tree.root && cursor.position == self.bits => stopped(Stop::Exhausted),
            (Link::Branch(_), _) => stopped(Stop::InsideCode),
            (Link::Missing, _) => stopped(Stop::DeadEnd),
        }
    }

    /// Writes the byte of a code that ends at `position`.
    #[inline(always)]
    fn put(&self, byte: u8, position: usize, cursor: Cursor, output: &mut [u8]) -> Cursor {
        output[cursor.written] = byte;
        self.tally.add_byte(byte);
        Cursor { position, written: cursor.written + 1, ..cursor }
    }

    /// Moves `cursor` on until it reaches its goal or stops: by the fast path first, then the slow.
    #[inline(always)]
    pub fn run_to_goal(&self, lookup: Option<&Lookup>, cursor: &mut Cursor, output: &mut [u8]) {
        if let Some(lookup) = lookup {
            self.run_fast(lookup, core::array::from_mut(cursor), output);
        }
        while cursor.position < cursor.goal && cursor.stop.is_none() {
            *cursor = match self.descend(self.tree.root, cursor.position) {
                (Link::Leaf(Symbol::Byte(byte)), end) => self.put(byte, end, *cursor, output),
                _ => self.step(*cursor, output),
            };
        }
    }

    /// Moves all the cursors on by the fast path, until one of them stops, or is within a round of its
    /// goal, the end of the input or the end of the output.
    #[inline(always)]
    pub fn run_fast<const N: usize>(
        &self,
        lookup: &Lookup,
        cursors: &mut [Cursor; N],
        output: &mut [u8],
    ) {
        // The last bit position from which eight bytes can be loaded, rounded down to a byte.
        let last_load = self.bytes.len().saturating_sub(8) * 8;
        loop {
            let rounds_left = |cursor: &Cursor| match cursor.stop {
                None => usize::min(
                    cursor.goal.min(last_load).saturating_sub(cursor.position) / ROUND_BITS,
                    output.len().saturating_sub(cursor.written) / ROUND_BYTES,
                ),
                Some(_) => 0,
            };
            let rounds = cursors.iter().map(rounds_left).min().unwrap_or(0);
            if rounds == 0 {
                return;
            }
            cpu::tuned(
                #[inline(always)]
                || self.run_rounds(lookup, rounds, cursors, output),
            );
            for cursor in cursors.iter_mut() {
                *cursor = self.pass_long_codes(lookup, *cursor, output);
            }
        }
    }

    /// If `cursor` is at a code that is too long for the main table, decodes it with the subtables.
    /// Long codes tend to come together, so this goes on until three look-ups in a row have succeeded.
    #[inline(always)]
    fn pass_long_codes(&self, lookup: &Lookup, cursor: Cursor, output: &mut [u8]) -> Cursor {
        const SHORT_CODES_TO_RETURN: u32 = 3;
        let Cursor { mut position, mut written, .. } = cursor;
        let (last_start, mut short_codes_left) = (cursor.goal.saturating_sub(ROUND_BITS - 1), 0);
        while let (Some(room), true) = (output[written..].first_chunk_mut(), position < last_start)
        {
            let register = O::register(self.bytes, position);
            let index = O::front(register, LOOKUP_BITS) as usize;
            let entry = lookup.main.entries[index];
            if !entry.is_empty() {
                let Some(less) = u32::checked_sub(short_codes_left, 1) else { break };
                T::add_use(&lookup.main.uses[index]);
                *room = entry.bytes();
                (position, written) =
                    (position + usize::from(entry.shift() as u8), written + entry.count());
                short_codes_left = less;
            } else if let Some((byte, end)) = lookup.long_code::<O>(register, self.bytes, position)
                && end <= self.bits
            {
                self.tally.add_byte(byte);
                (room[0], position, written, short_codes_left) =
                    (byte, end, written + 1, SHORT_CODES_TO_RETURN);
            } else {
                return self.step(Cursor { position, written, ..cursor }, output);
            }
        }
        Cursor { position, written, ..cursor }
    }

    /// Runs `rounds` rounds on every cursor. Returns early if one meets a code that is not in the main
    /// table. At the start of each round, for each cursor:
    ///
    /// - `positions` is at the start of a code, and has advanced at most `ROUND_BITS` a round;
    /// - `written` is the end of its output, and has advanced less than `ROUND_BYTES` a round.
    ///
    /// So the assertion before the loop covers every load and store in it.
    #[inline(always)]
    fn run_rounds<const N: usize>(
        &self,
        lookup: &Lookup,
        rounds: usize,
        cursors: &mut [Cursor; N],
        output: &mut [u8],
    ) {
        let (input, MainTable { entries, uses }) = (self.bytes.as_ptr(), &*lookup.main);
        let mut positions = cursors.map(|cursor| cursor.position);
        let mut written = cursors.map(|cursor| cursor.written);
        let within = |cursor: &Cursor| {
            (cursor.position + (rounds - 1) * ROUND_BITS) / 8 + 8 <= self.bytes.len()
                && cursor.written + rounds * ROUND_BYTES <= output.len()
        };
        assert!(cursors.iter().all(within));
        let output = output.as_mut_ptr();
        // A marker bit is set at the back of each register. It moves as bits are shifted out, so its
        // final place tells how many were used, and the loop need not add up the lengths.
        let marker = if O::MSB_FIRST { 1 } else { 1 << 63 };
        let mut stuck = false;
        for _ in 0..rounds {
            let mut registers = positions.map(|position| {
                // SAFETY: a round moves a cursor by at most `ROUND_BITS`, so the assertion covers this.
                let word = O::load(unsafe { input.add(position / 8).cast::<[u8; 8]>().read() });
                O::skip(word | marker, (position % 8) as u32)
            });
            for look_up in 1..=LOOK_UPS {
                for number in 0..N {
                    let index = O::front(registers[number], LOOKUP_BITS) as usize;
                    let entry = entries[index];
                    T::add_use(&uses[index]);
                    // SAFETY: a round stays within `ROUND_BYTES`, so the assertion covers this too.
                    unsafe { output.add(written[number]).cast::<[u8; 8]>().write(entry.bytes()) };
                    written[number] += entry.count();
                    registers[number] = O::skip(registers[number], entry.shift());
                    // An empty entry uses no bits, so a cursor that met one earlier in the round is
                    // still on it. Checking the last look-up is enough.
                    stuck |= look_up == LOOK_UPS && entry.is_empty();
                }
            }
            for number in 0..N {
                let register = registers[number];
                let used =
                    if O::MSB_FIRST { register.trailing_zeros() } else { register.leading_zeros() };
                positions[number] = positions[number] / 8 * 8 + used as usize;
            }
            if stuck {
                break;
            }
        }
        for number in 0..N {
            cursors[number].position = positions[number];
            cursors[number].written = written[number];
        }
    }
}
