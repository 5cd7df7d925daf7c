//! A *cursor* is a position being decoded in a Huffman bit stream. This file has the two ways to move
//! one: a fast path with table look-ups, and a slow path that walks the tree a bit at a time.
//!
//! Why the fast path is fast:
//!
//! - One look-up gives up to three bytes, and they are written with a single 4-byte store.
//! - A *round* is one load of 56 bits or more, followed by four look-ups, with no branch.
//! - Bounds are checked once, for all the rounds that are sure to fit.
//! - Several cursors run in the same loop, so the processor overlaps their look-ups.
//!
//! The stores of one round overlap, and each overwrites the junk that the previous one left:
//!
//! ```text
//!   look-up 1    t h e .                3 bytes, then junk
//!   look-up 2          r e . .          2 bytes
//!   look-up 3              f o r .      3 bytes
//!   look-up 4                    e . . .
//!                ^ written before  ^ written after
//! ```
//!
//! The slow path handles everything else: the ends of the input and output, the end symbol, and bits
//! that are no code.

use core::marker::PhantomData;

use super::code::Symbol;
use super::lookup::{Lookup, MAX_WIDTH, MOST_BYTES, Width};
use super::tally::Tally;
use super::tree::{Link, Tree};
use crate::base::bits::{BitOrder, SURE_BITS};
use crate::base::cpu;

/// The fast loop is 8% slower with four. Six are no faster: x86-64 has too few registers for them.
pub const CURSORS: usize = 5;
/// Look-ups between two loads of the register.
const LOOK_UPS: usize = (SURE_BITS / MAX_WIDTH) as usize;
/// The most bits that one round of look-ups uses.
const ROUND_BITS: usize = LOOK_UPS * MAX_WIDTH as usize;
/// The most bytes that one round touches in the output, junk included.
pub const ROUND_BYTES: usize = (LOOK_UPS - 1) * MOST_BYTES + 4;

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

/// Emits no instruction, but makes the compiler have both values ready at this point. Otherwise it starts
/// every cursor's look-up before it finishes any, and runs out of registers. Decoding is 12% faster.
#[inline(always)]
#[allow(unused_variables, reason = "other processors have enough registers")]
fn keep_in_order(register: &mut u64, target: &mut *mut u8) {
    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64", not(miri)))]
    // SAFETY: the assembly is only a comment.
    unsafe {
        core::arch::asm!(
            "/* {} {} */",
            inout(reg) * register,
            inout(reg) * target,
            options(nostack, preserves_flags)
        );
    }
}

/// The input, and what every cursor needs to decode it.
pub struct Stream<'a, O, T> {
    pub tree: &'a Tree,
    pub bytes: &'a [u8],
    /// The bits of `bytes` that belong to the stream.
    pub bits: usize,
    pub tally: &'a mut T,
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
    pub fn step(&mut self, cursor: Cursor, output: &mut [u8]) -> Cursor {
        self.step_from(self.tree.root, cursor, output)
    }

    /// As [`Stream::step`], in a code whose earlier bits have led to `node`.
    #[inline(never)]
    pub fn step_from(&mut self, node: Link, cursor: Cursor, output: &mut [u8]) -> Cursor {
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
    fn put(&mut self, byte: u8, position: usize, cursor: Cursor, output: &mut [u8]) -> Cursor {
        output[cursor.written] = byte;
        self.tally.add(&[byte]);
        Cursor { position, written: cursor.written + 1, ..cursor }
    }

    /// Moves `cursor` on until it reaches its goal or stops: by the fast path first, then the slow.
    #[inline(always)]
    pub fn run_to_goal(
        &mut self,
        lookup: Option<&mut Lookup>,
        cursor: &mut Cursor,
        output: &mut [u8],
    ) {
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

    /// Moves every cursor on by the fast path for as long as another can run beside it. Cursors reach
    /// their goals at different times, and one alone takes nearly as long for a round as three do.
    /// Finishing them one by one is 2% slower, and 10% on 100 KB of an image.
    pub fn run_together(
        &mut self,
        lookup: &mut Lookup,
        cursors: &mut [Cursor; CURSORS],
        output: &mut [u8],
    ) {
        self.run_fast(lookup, cursors, output);
        while self.run_some::<3>(lookup, cursors, output) {}
        while self.run_some::<2>(lookup, cursors, output) {}
    }

    /// Runs the `N` cursors that have the furthest to go. Returns false if there are not so many left.
    fn run_some<const N: usize>(
        &mut self,
        lookup: &mut Lookup,
        cursors: &mut [Cursor; CURSORS],
        output: &mut [u8],
    ) -> bool {
        let mut by_need = cursors.each_mut();
        by_need.sort_unstable_by_key(|cursor| core::cmp::Reverse(self.rounds_left(cursor, output)));
        if self.rounds_left(by_need[N - 1], output) == 0 {
            return false;
        }
        let mut chosen: [_; N] = core::array::from_fn(|number| *by_need[number]);
        self.run_fast(lookup, &mut chosen, output);
        by_need.into_iter().zip(chosen).for_each(|(cursor, moved)| *cursor = moved);
        true
    }

    /// How many rounds are sure to stop short of the goal, and of the ends of the input and output.
    #[inline(always)]
    fn rounds_left(&self, cursor: &Cursor, output: &[u8]) -> usize {
        // The last bit position from which eight bytes can be loaded, rounded down to a byte.
        let last_load = self.bytes.len().saturating_sub(8) * 8;
        match cursor.stop {
            None => usize::min(
                cursor.goal.min(last_load).saturating_sub(cursor.position) / ROUND_BITS,
                output.len().saturating_sub(cursor.written) / ROUND_BYTES,
            ),
            Some(_) => 0,
        }
    }

    /// Moves all the cursors on by the fast path, until one of them stops, or is within a round of its
    /// goal, the end of the input or the end of the output.
    #[inline(always)]
    pub fn run_fast<const N: usize>(
        &mut self,
        lookup: &mut Lookup,
        cursors: &mut [Cursor; N],
        output: &mut [u8],
    ) {
        loop {
            let rounds =
                cursors.iter().map(|cursor| self.rounds_left(cursor, output)).min().unwrap_or(0);
            if rounds == 0 {
                return;
            }
            let rounds = rounds.min(self.tally.make_room(&mut lookup.main) / (N * LOOK_UPS));
            let (rounds_run, stuck) = cpu::tuned(
                #[inline(always)]
                || match (lookup.width, T::LONG_STREAM_WIDTH) {
                    (Width::Wide, Width::Wide) => {
                        self.run_rounds(Width::Wide, lookup, rounds, cursors, output)
                    }
                    _ => self.run_rounds(Width::Narrow, lookup, rounds, cursors, output),
                },
            );
            self.tally.spend(rounds_run * N * LOOK_UPS);
            if let Some(cursor) = cursors.get_mut(stuck) {
                // Going straight back after a lone long code is 4% faster on text.
                let short_codes = if rounds_run < 4 { 3 } else { 0 };
                *cursor = self.pass_long_codes(lookup, short_codes, *cursor, output);
            }
        }
    }

    /// Decodes the code at `cursor`, which is not in the main table, with the subtables. Long codes may
    /// come together, so this goes on until `short_codes` look-ups in a row have succeeded.
    #[inline(always)]
    fn pass_long_codes(
        &mut self,
        lookup: &Lookup,
        short_codes: u32,
        cursor: Cursor,
        output: &mut [u8],
    ) -> Cursor {
        let Cursor { mut position, mut written, .. } = cursor;
        let (last_start, mut short_codes_left) = (cursor.goal.saturating_sub(ROUND_BITS - 1), 0);
        while let (Some(room), true) = (output[written..].first_chunk_mut(), position < last_start)
        {
            let register = O::register(self.bytes, position);
            let entry = lookup.main.entry(O::front(register, lookup.width as u32) as usize);
            if !entry.is_empty() {
                let Some(less) = u32::checked_sub(short_codes_left, 1) else { break };
                self.tally.add(entry.decoded());
                *room = entry.bytes;
                (position, written) = (position + entry.bits(), written + entry.count());
                short_codes_left = less;
            } else if let Some((byte, end)) = lookup.long_code::<O>(entry, self.bytes, position)
                && end <= self.bits
            {
                self.tally.add(&[byte]);
                (room[0], position, written, short_codes_left) =
                    (byte, end, written + 1, short_codes);
            } else {
                return self.step(Cursor { position, written, ..cursor }, output);
            }
        }
        Cursor { position, written, ..cursor }
    }

    /// Runs `rounds` rounds on every cursor, or stops early if one is *stuck* at a code that is not in the
    /// main table. Returns how many rounds were begun, and the number of the stuck cursor, or else `N`.
    /// `width` is that of `lookup`, as a constant. At each load, for each cursor:
    ///
    /// - its position is at the start of a code, and has advanced at most `ROUND_BITS` a round;
    /// - its target is the end of its output, and has advanced less than `ROUND_BYTES` a round.
    ///
    /// So the assertion before the loop covers every load and store in it.
    #[inline(always)]
    fn run_rounds<const N: usize>(
        &mut self,
        width: Width,
        lookup: &mut Lookup,
        rounds: usize,
        cursors: &mut [Cursor; N],
        output: &mut [u8],
    ) -> (usize, usize) {
        let within = |cursor: &Cursor| {
            (cursor.position + (rounds - 1) * ROUND_BITS) / 8 + 8 <= self.bytes.len()
                && cursor.written + rounds * ROUND_BYTES <= output.len()
        };
        assert!(cursors.iter().all(within));
        let table = &mut *lookup.main;
        let (input, output) = (self.bytes.as_ptr(), output.as_mut_ptr());
        // A marker bit is set at the back of each register. It moves as bits are shifted out, so its
        // final place tells how many were used, and the loop need not add up the lengths.
        let marker = if O::MSB_FIRST { 1 } else { 1 << 63 };
        let bits_used = |register: u64| {
            (if O::MSB_FIRST { register.trailing_zeros() } else { register.leading_zeros() })
                as usize
        };
        // A cursor's position is its source byte, plus the bits that its register has used.
        let mut sources = cursors.map(|cursor| input.wrapping_add(cursor.position / 8));
        let mut registers = cursors.map(|cursor| O::skip(marker, (cursor.position % 8) as u32));
        let mut targets = cursors.map(|cursor| output.wrapping_add(cursor.written));
        let (mut rounds_left, mut stuck) = (rounds, N);
        'rounds: while rounds_left > 0 {
            rounds_left -= 1;
            for number in 0..N {
                let used = bits_used(registers[number]);
                sources[number] = sources[number].wrapping_add(used / 8);
                // SAFETY: a round moves a cursor by at most `ROUND_BITS`, so the assertion covers this.
                let mut word = O::load(unsafe { sources[number].cast::<[u8; 8]>().read() });
                if O::MSB_FIRST {
                    keep_in_order(&mut word, &mut targets[number]);
                }
                registers[number] = O::skip(word | marker, (used % 8) as u32);
                keep_in_order(&mut registers[number], &mut targets[number]);
            }
            for look_up in 1..=LOOK_UPS {
                for number in 0..N {
                    let index = O::front(registers[number], width as u32) as usize;
                    let entry = table.entry(index);
                    T::add_use(&mut table.uses[index]);
                    // SAFETY: a round stays within `ROUND_BYTES`, so the assertion covers this too.
                    unsafe { targets[number].cast::<[u8; 4]>().write(entry.bytes) };
                    registers[number] = O::skip(registers[number], entry.shift());
                    targets[number] = targets[number].wrapping_add(entry.count());
                    keep_in_order(&mut registers[number], &mut targets[number]);
                    // An empty entry uses no bits, so a cursor that met one earlier in the round is
                    // still on it. Checking the last look-up is enough.
                    if look_up == LOOK_UPS && entry.is_empty() {
                        cpu::rarely();
                        stuck = number;
                        break 'rounds;
                    }
                }
            }
        }
        for (number, cursor) in cursors.iter_mut().enumerate() {
            cursor.position =
                8 * (sources[number].addr() - input.addr()) + bits_used(registers[number]);
            cursor.written = targets[number].addr() - output.addr();
        }
        (rounds - rounds_left, stuck)
    }
}
