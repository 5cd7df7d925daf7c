//! Places in a Huffman bit stream, and the fast and the careful way to move them on.

use std::marker::PhantomData;

use super::code::Symbol;
use super::table::{MOST_BYTES, Main, TABLE_BITS, Table};
use super::tally::Tally;
use super::tree::{Link, Tree};
use crate::base::bits::{BitOrder, WORD_BITS};
use crate::base::cpu;

/// Look-ups between two loads of the window.
const LOOK_UPS: usize = (WORD_BITS / TABLE_BITS) as usize;
/// The most bits that one round of look-ups uses.
const ROUND_BITS: usize = LOOK_UPS * TABLE_BITS as usize;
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
    /// The cursor has done its share when it reaches or passes this bit.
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

/// A stretch of input and the means to decode it.
pub struct Stream<'a, O, T> {
    pub tree: &'a Tree,
    pub bytes: &'a [u8],
    /// The bits of `bytes` that belong to the stream.
    pub bits: usize,
    pub tally: &'a T,
    pub order: PhantomData<O>,
}

impl<O: BitOrder, T: Tally> Stream<'_, O, T> {
    /// Reads one code by walking the tree.
    pub fn walk(&self, position: &mut usize) -> Result<u8, Stop> {
        let (mut link, mut next) = (self.tree.root, *position);
        loop {
            match link {
                Link::Branch(_) | Link::Missing if *position == self.bits => {
                    return Err(Stop::Exhausted);
                }
                Link::Branch(_) if next == self.bits => return Err(Stop::InsideCode),
                Link::Branch(branch) => {
                    let shift = if O::MSB_FIRST { 7 - next % 8 } else { next % 8 };
                    link = self.tree.child(branch, self.bytes[next / 8] >> shift & 1 == 1);
                    next += 1;
                }
                Link::Leaf(symbol) => {
                    *position = next;
                    let Symbol::Byte(byte) = symbol else { return Err(Stop::EndSymbol) };
                    return Ok(byte);
                }
                Link::Missing => return Err(Stop::DeadEnd),
            }
        }
    }

    /// Moves `cursor` on by one code.
    #[inline(never)]
    pub fn step(&self, mut cursor: Cursor, output: &mut [u8]) -> Cursor {
        match self.walk(&mut cursor.position) {
            Ok(byte) => {
                output[cursor.written] = byte;
                self.tally.add_byte(byte);
                cursor.written += 1;
            }
            Err(stop) => cursor.stop = Some(stop),
        }
        cursor
    }

    /// Moves `cursor` on until it reaches its goal or stops.
    #[inline(always)]
    pub fn complete(&self, table: Option<&Table>, cursor: &mut Cursor, output: &mut [u8]) {
        if let Some(table) = table {
            self.sprint(table, std::array::from_mut(cursor), output);
        }
        while cursor.position < cursor.goal && cursor.stop.is_none() {
            *cursor = self.step(*cursor, output);
        }
    }

    /// Moves all the cursors on together, until one stops or is within a round of its goal.
    /// Their look-ups do not depend on each other, so the processor overlaps them.
    #[inline(always)]
    pub fn sprint<const N: usize>(
        &self,
        table: &Table,
        cursors: &mut [Cursor; N],
        output: &mut [u8],
    ) {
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
                || self.run_rounds(table, rounds, cursors, output),
            );
            for cursor in cursors.iter_mut().filter(|cursor| cursor.position < cursor.goal) {
                let window = O::window(self.bytes, cursor.position);
                if table.main.entries[O::front(window, TABLE_BITS) as usize].is_empty() {
                    *cursor = self.long_step(table, window, *cursor, output);
                }
            }
        }
    }

    /// As [`Stream::step`], for a code that the table has no entry for.
    #[inline(always)]
    fn long_step(&self, table: &Table, window: u64, cursor: Cursor, output: &mut [u8]) -> Cursor {
        match table.long_code::<O>(window) {
            Some((byte, len)) if cursor.position + len <= self.bits => {
                output[cursor.written] = byte;
                self.tally.add_byte(byte);
                Cursor { position: cursor.position + len, written: cursor.written + 1, ..cursor }
            }
            _ => self.step(cursor, output),
        }
    }

    /// Ends early if a cursor meets a code which the table does not hold.
    #[inline(always)]
    fn run_rounds<const N: usize>(
        &self,
        table: &Table,
        rounds: usize,
        cursors: &mut [Cursor; N],
        output: &mut [u8],
    ) {
        let (input, Main { entries, uses }) = (self.bytes.as_ptr(), &*table.main);
        let mut positions = cursors.map(|cursor| cursor.position);
        let mut written = cursors.map(|cursor| cursor.written);
        let within = |cursor: &Cursor| {
            (cursor.position + (rounds - 1) * ROUND_BITS) / 8 + 8 <= self.bytes.len()
                && cursor.written + rounds * ROUND_BYTES <= output.len()
        };
        assert!(cursors.iter().all(within));
        let output = output.as_mut_ptr();
        // A set bit at the back of each window moves up as bits are used, and so counts them.
        let marker = if O::MSB_FIRST { 1 } else { 1 << 63 };
        let mut stuck = false;
        for _ in 0..rounds {
            let mut windows = positions.map(|position| {
                // SAFETY: a round moves a cursor by at most `ROUND_BITS`, so the assertion covers this.
                let word = O::load(unsafe { input.add(position / 8).cast::<[u8; 8]>().read() });
                O::skip(word | marker, (position % 8) as u32)
            });
            for look_up in 1..=LOOK_UPS {
                for lane in 0..N {
                    let index = O::front(windows[lane], TABLE_BITS) as usize;
                    let entry = entries[index];
                    T::add_use(&uses[index]);
                    // SAFETY: a round stays within `ROUND_BYTES`, so the assertion covers this too.
                    unsafe { output.add(written[lane]).cast::<[u8; 8]>().write(entry.bytes()) };
                    written[lane] += entry.count();
                    windows[lane] = O::skip(windows[lane], entry.shift());
                    // An empty entry uses no bits, so a cursor that has met one is still on it.
                    stuck |= look_up == LOOK_UPS && entry.is_empty();
                }
            }
            for lane in 0..N {
                let window = windows[lane];
                let used =
                    if O::MSB_FIRST { window.trailing_zeros() } else { window.leading_zeros() };
                positions[lane] = positions[lane] / 8 * 8 + used as usize;
            }
            if stuck {
                break;
            }
        }
        for lane in 0..N {
            cursors[lane].position = positions[lane];
            cursors[lane].written = written[lane];
        }
    }
}
