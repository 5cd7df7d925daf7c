//! Bytes to codes once the table is full.
//!
//! A full table no longer depends on how the input is cut into strings, so any cut is valid. That
//! allows several stretches to be parsed at once.

use core::hint::select_unpredictable;

use super::parser::{CodeSink, Parser};
use super::trie::{FIRST_PROBE, Node, OVERFLOWED, Trie, extend, home};
use crate::base::buffer::grown;
use crate::base::cpu;

const LANES: usize = 8;
/// A cache line more than a power of two, so that the lanes do not compete for one cache set.
const LANE: usize = 2048 + 64;
/// The input is parsed, and the table judged, in steps of this size.
pub const STEP: usize = LANES * LANE;
/// Cutting the input costs half a string each time, which shows once strings are this long.
const LONG_STRING: usize = 24;

#[derive(Clone, Default)]
pub struct FrozenParser {
    trail: Vec<Node>,
    nodes: Vec<Node>,
    codes: Vec<u16>,
    /// The mean length of the strings in the last step.
    string_len: usize,
}

impl FrozenParser {
    pub fn begin(&mut self) {
        self.string_len = 0;
    }

    /// Parses up to a step of input, and returns the number of codes. `parser` is left unchanged
    /// until they are accepted.
    pub fn parse(&mut self, parser: &Parser, input: &[u8]) -> Parsed {
        let nodes = grown(&mut self.nodes, input.len() + 1);
        let trie = &parser.trie;
        let short_strings = self.string_len < LONG_STRING;
        let parsed = cpu::tuned(
            #[inline(always)]
            || match input.try_into() {
                Ok(step) if short_strings => {
                    in_lanes(trie, parser.pending, step, &mut self.trail, nodes)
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
        if let Some(ended) = pending.replace(Node::from(*first)) {
            nodes[count] = ended;
            count += 1;
        }
        input = rest;
    }
}

/// Parses each lane of a step by itself, a byte of each in turn and without branching on a match,
/// so that the lanes' chains of loads overlap.
#[inline(always)]
fn in_lanes(
    trie: &Trie,
    pending: Option<Node>,
    step: &[u8; STEP],
    trail: &mut Vec<Node>,
    nodes: &mut [Node],
) -> Parsed {
    // `trail[index]` is the string matched once that byte is read.
    let trail: &mut [Node; STEP] = grown(trail, STEP).try_into().unwrap();
    let tags = trie.tags();
    let mut current: [Node; LANES] = std::array::from_fn(|lane| step[lane * LANE].into());
    current[0] = pending.and_then(|node| trie.child(node, step[0])).unwrap_or(current[0]);
    (0..LANES).for_each(|lane| trail[lane * LANE] = current[lane]);
    for index in 1..LANE {
        for (lane, node) in current.iter_mut().enumerate() {
            let byte = step[lane * LANE + index];
            let slot = home(tags, *node, byte);
            let difference = u32::from(tags[slot]) ^ u32::from(byte);
            *node = if difference > u32::from(OVERFLOWED | FIRST_PROBE) {
                cpu::rarely();
                trie.find_elsewhere(slot, byte).unwrap_or(byte.into())
            } else {
                let matched = difference & u32::from(!OVERFLOWED) == u32::from(FIRST_PROBE);
                select_unpredictable(matched, slot as Node, byte.into())
            };
            trail[lane * LANE + index] = *node;
        }
    }

    ended_strings(pending, trail, nodes)
}

/// A string ended wherever the next node is a single byte.
#[inline(always)]
fn ended_strings(pending: Option<Node>, trail: &[Node; STEP], nodes: &mut [Node]) -> Parsed {
    // In pieces, so that there is one bounds check for many nodes.
    const PIECE: usize = 16;
    let (mut count, mut previous) = (0, pending.unwrap_or_default());
    for piece in trail.as_chunks::<PIECE>().0 {
        let (room, mut ended) = (&mut nodes[count..count + PIECE], 0);
        for &node in piece {
            room[ended] = std::mem::replace(&mut previous, node);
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
