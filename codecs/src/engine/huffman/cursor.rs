//! Places in a Huffman bit stream, and the fast and the careful way to move them on.

use std::marker::PhantomData;

use super::code::Symbol;
use super::table::{MOST_BYTES, TABLE_BITS, Table};
use super::tree::{Link, Tree};
use crate::base::bits::{BitOrder, WORD_BITS};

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
pub struct Stream<'a, O> {
    pub tree: &'a Tree,
    pub bytes: &'a [u8],
    /// The bits of `bytes` that belong to the stream.
    pub bits: usize,
    pub order: PhantomData<O>,
}

impl<O: BitOrder> Stream<'_, O> {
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
                None => cursor.goal.min(last_load).saturating_sub(cursor.position) / ROUND_BITS,
                Some(_) => 0,
            };
            let rounds = cursors.iter().map(rounds_left).min().unwrap_or(0);
            if rounds == 0 {
                return;
            }
            if let Some(stuck) = self.run_rounds(table, rounds, cursors, output) {
                cursors[stuck] = self.step(cursors[stuck], output);
            }
        }
    }

    /// Ends early with the index of a cursor that has met a code which the table does not hold.
    #[inline(always)]
    fn run_rounds<const N: usize>(
        &self,
        table: &Table,
        rounds: usize,
        cursors: &mut [Cursor; N],
        output: &mut [u8],
    ) -> Option<usize> {
        let mut positions = cursors.map(|cursor| cursor.position);
        let mut written = cursors.map(|cursor| cursor.written);
        let mut stuck = None;
        'rounds: for _ in 0..rounds {
            // A set bit at the back of each window moves up as bits are used, and so counts them.
            let marker = if O::MSB_FIRST { 1 } else { 1 << 63 };
            let mut windows = [0; N];
            for lane in 0..N {
                let start = positions[lane] / 8;
                let word = O::load(self.bytes[start..start + 8].try_into().unwrap());
                windows[lane] = O::skip(word | marker, (positions[lane] % 8) as u32);
                // An empty entry uses no bits, so a cursor that met one last round is still there.
                if table.look_up::<O>(windows[lane]).is_empty() {
                    stuck = Some(lane);
                    break 'rounds;
                }
            }
            for _ in 0..LOOK_UPS {
                for lane in 0..N {
                    let entry = table.look_up::<O>(windows[lane]);
                    output[written[lane]..written[lane] + 8].copy_from_slice(&entry.bytes());
                    written[lane] += entry.count();
                    windows[lane] = O::skip(windows[lane], entry.shift());
                }
            }
            for lane in 0..N {
                let window = windows[lane];
                let used =
                    if O::MSB_FIRST { window.trailing_zeros() } else { window.leading_zeros() };
                positions[lane] = positions[lane] / 8 * 8 + used as usize;
            }
        }
        for lane in 0..N {
            (cursors[lane].position, cursors[lane].written) = (positions[lane], written[lane]);
        }
        stuck
    }
}
