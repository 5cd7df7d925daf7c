//! Bytes to codes once the table is full.
//!
//! A full table no longer depends on how the input is cut into strings, so any cut is valid. That
//! allows several strands to be parsed at once.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::parser::{CodeSink, Parser};
use super::trie::{FIRST_PROBE, Node, OVERFLOWED, Trie, extend, home, root};
use crate::base::buffer::grown;
use crate::base::cpu;

const STRANDS: usize = 8;
/// A cache line more than a power of two, so that the strands do not compete for one cache set.
const STRAND: usize = 2048 + 64;
/// The input is parsed, and the table judged, in slabs of this size.
pub const SLAB: usize = STRANDS * STRAND;
/// Cutting the input costs half a string each time, which shows once strings are this long.
const LONG_STRING: usize = 24;

#[derive(Clone, Default)]
pub struct FrozenParser {
    trail: Vec<Node>,
    nodes: Vec<Node>,
    codes: Vec<u16>,
    /// The mean length of the strings in the last slab.
    string_len: usize,
}

impl FrozenParser {
    pub fn begin(&mut self) {
        self.string_len = 0;
    }

    /// Parses up to a slab of input, and returns the number of codes. `parser` is left unchanged
    /// until they are accepted.
    pub fn parse(&mut self, parser: &Parser, input: &[u8]) -> Parsed {
        let nodes = grown(&mut self.nodes, input.len() + 1);
        let trie = &parser.trie;
        let short_strings = self.string_len < LONG_STRING;
        let parsed = cpu::tuned(
            #[inline(always)]
            || match input.try_into() {
                Ok(slab) if short_strings => {
                    in_strands(trie, parser.pending, slab, &mut self.trail, nodes)
                }
                _ => one_by_one(trie, parser.pending, input, nodes),
            },
        );
        self.string_len = input.len() / parsed.count.max(1);
        parsed
    }

    pub fn accept(&mut self, parser: &mut Parser, parsed: Parsed, sink: &mut dyn CodeSink) {
        let codes = grown(&mut self.codes, parsed.count);
        for (code, &node) in codes.iter_mut().zip(&self.nodes) {
            *code = parser.trie.code(node);
        }
        sink.codes(codes);
        parsed.count_in(parser);
    }
}

pub struct Parsed {
    pub count: usize,
    pending: Option<Node>,
}

impl Parsed {
    /// Moves `parser` past the input without writing its codes.
    pub fn count_in(self, parser: &mut Parser) {
        parser.written += self.count as u64;
        parser.pending = self.pending;
    }
}

#[inline(always)]
fn one_by_one(
    trie: &Trie,
    mut pending: Option<Node>,
    mut input: &[u8],
    nodes: &mut [Node],
) -> Parsed {
    let mut count = 0;
    loop {
        if let Some(node) = pending {
            let (len, node) = extend(
                node,
                input,
                #[inline(always)]
                |node, byte| trie.child(node, byte),
            );
            (pending, input) = (Some(node), &input[len..]);
        }
        let [first, rest @ ..] = input else { return Parsed { count, pending } };
        if let Some(ended) = pending.replace(root(*first)) {
            nodes[count] = ended;
            count += 1;
        }
        input = rest;
    }
}

/// Parses each strand of a slab by itself, a byte of each in turn and without branching on a match,
/// so that the strands' chains of loads overlap.
#[inline(always)]
fn in_strands(
    trie: &Trie,
    pending: Option<Node>,
    slab: &[u8; SLAB],
    trail: &mut Vec<Node>,
    nodes: &mut [Node],
) -> Parsed {
    // `trail[index]` is the string matched once that byte is read.
    let trail: &mut [Node; SLAB] = grown(trail, SLAB).try_into().unwrap();
    let tags = trie.tags();
    let mut current: [Node; STRANDS] = core::array::from_fn(|strand| root(slab[strand * STRAND]));
    current[0] = pending.and_then(|node| trie.child(node, slab[0])).unwrap_or(current[0]);
    (0..STRANDS).for_each(|strand| trail[strand * STRAND] = current[strand]);
    for index in 1..STRAND {
        for (strand, node) in current.iter_mut().enumerate() {
            let byte = slab[strand * STRAND + index];
            let cell = home(tags, *node, byte);
            // With the byte taken out, a tag is `FIRST_PROBE` if the string is here, with or without
            // the `OVERFLOWED` bit. Otherwise the string is in no other cell unless that bit is set.
            //
            //   difference                    the string is
            //   FIRST_PROBE, + OVERFLOWED     here
            //   below OVERFLOWED, otherwise   nowhere
            //   above both of those           perhaps elsewhere: the one branch, and a rare one
            //
            // A cell that overflowed is not free, so its tag is never below that of a match.
            let difference = u32::from(tags[cell]) ^ u32::from(byte);
            *node = if difference > u32::from(OVERFLOWED | FIRST_PROBE) {
                cpu::rarely();
                trie.find_elsewhere(cell, byte).unwrap_or(root(byte))
            } else {
                let matched = difference & u32::from(!OVERFLOWED) == u32::from(FIRST_PROBE);
                select_unpredictable(matched, cell as Node, root(byte))
            };
            trail[strand * STRAND + index] = *node;
        }
    }

    ended_strings(pending, trail, nodes)
}

/// A string ended wherever the next node is a single byte.
#[inline(always)]
fn ended_strings(pending: Option<Node>, trail: &[Node; SLAB], nodes: &mut [Node]) -> Parsed {
    // In pieces, so that there is one bounds check for many nodes.
    const PIECE: usize = 16;
    let (mut count, mut previous) = (0, pending.unwrap_or_default());
    for piece in trail.as_chunks::<PIECE>().0 {
        let (room, mut ended) = (&mut nodes[count..count + PIECE], 0);
        for &node in piece {
            room[ended] = core::mem::replace(&mut previous, node);
            ended += usize::from(node < 256);
        }
        count += ended;
    }
    if pending.is_none() {
        nodes.copy_within(1..count, 0);
        count -= 1;
    }
    Parsed { count, pending: Some(previous) }
}
