//! Bytes to codes once the table is full, or *frozen*.
//!
//! A full table never changes, so the encoder may end a string anywhere and the stream stays valid.
//! This module cuts a 16.5 KiB *slab* of input into eight *strands*, and parses them side by side.
//!
//! The first pass records, for each byte, the match that ends with that byte: the *trail*. When a
//! match cannot be extended, the trail falls back to a root, the node of a single byte. The second
//! pass collects the node before each root. With "ab", "abc" and "ca" in the table:
//!
//! ```text
//!              strand 0                  strand 1
//! slab         a    b    c    a    b     c    a    b
//! trail        a    ab   abc  a    ab    c    ca   b       a strand always starts with a root
//! is a root    yes            yes        yes       yes
//! strings                abc       ab         ca           and "b" is still pending
//! ```
//!
//! # Why it is fast
//!
//! A plain parser mispredicts a branch at the end of nearly every string, which is every few bytes.
//! Here a conditional move chooses between the longer match and the root. That makes each byte wait
//! for the load of the one before, but the eight strands are independent, so their loads overlap.
//! Without strands, encoding `.Z` takes 20% longer.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::parser::{CodeSink, Parser};
use super::trie::{FIRST_PROBE, Node, OVERFLOWED, Trie, extend, home, root};
use crate::base::buffer::grown;
use crate::base::cpu;

const STRANDS: usize = 8;
/// One cache line more than a power of two, so that the strands use different cache sets. On Zen 3
/// the gain is within noise.
const STRAND: usize = 2048 + 64;
/// The input that is parsed at a time. After each slab, the coder decides whether to clear.
pub const SLAB: usize = STRANDS * STRAND;
/// Each cut between strands wastes half a string. When the mean string is this long or longer, that
/// matters, and the slab is parsed in one piece. That saves 1% of the output on a text that repeats
/// every 1,000 bytes.
const LONG_STRING: usize = 24;

#[derive(Clone, Default)]
pub struct FrozenParser {
    /// For each byte of the slab, the match that ends with it.
    trail: Vec<Node>,
    /// The strings found by the last [`FrozenParser::parse`].
    nodes: Vec<Node>,
    codes: Vec<u16>,
    /// The mean length of the strings in the last slab.
    string_len: usize,
}

impl FrozenParser {
    pub fn begin(&mut self) {
        self.string_len = 0;
    }

    /// Parses up to a slab of input. `parser` is not changed, so the caller can see the cost and
    /// then choose between [`FrozenParser::accept`] and clearing the table.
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

    /// Writes the codes of the last parse, and moves `parser` past its input.
    pub fn accept(&mut self, parser: &mut Parser, parsed: Parsed, sink: &mut dyn CodeSink) {
        let codes = grown(&mut self.codes, parsed.count);
        for (code, &node) in codes.iter_mut().zip(&self.nodes) {
            *code = parser.trie.code(node);
        }
        sink.codes(codes);
        parsed.advance(parser);
    }
}

/// The result of a parse. The strings themselves stay in [`FrozenParser::nodes`].
pub struct Parsed {
    /// How many strings ended.
    pub count: usize,
    pending: Option<Node>,
}

impl Parsed {
    /// Moves `parser` past the input without writing its codes.
    pub fn advance(self, parser: &mut Parser) {
        parser.written += self.count as u64;
        parser.pending = self.pending;
    }
}

/// The plain parser: takes the longest match, again and again.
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

/// The first pass, which takes one byte from each strand in turn.
#[inline(always)]
fn in_strands(
    trie: &Trie,
    pending: Option<Node>,
    slab: &[u8; SLAB],
    trail: &mut Vec<Node>,
    nodes: &mut [Node],
) -> Parsed {
    let trail: &mut [Node; SLAB] = grown(trail, SLAB).try_into().unwrap();
    let tags = trie.tags();
    // Each strand's match so far. Only the first strand can continue a match from before the slab.
    let mut current: [Node; STRANDS] = core::array::from_fn(|strand| root(slab[strand * STRAND]));
    current[0] = pending.and_then(|node| trie.child(node, slab[0])).unwrap_or(current[0]);
    (0..STRANDS).for_each(|strand| trail[strand * STRAND] = current[strand]);
    for index in 1..STRAND {
        for (strand, node) in current.iter_mut().enumerate() {
            let byte = slab[strand * STRAND + index];
            let cell = home(tags, *node, byte);
            // A tag is a byte, a probe number and the `OVERFLOWED` bit (see `trie`). If the cell
            // holds this string, XOR with the byte leaves `FIRST_PROBE` and perhaps that bit.
            //
            //   difference                        the string is
            //   FIRST_PROBE                       here
            //   OVERFLOWED + FIRST_PROBE          here
            //   any other below OVERFLOWED        not in the table
            //   above OVERFLOWED + FIRST_PROBE    perhaps in a later cell: the only branch, and rare
            //
            // There is no other case, since an overflowed cell is in use and has a probe number.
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

/// The second pass. Stores every node of the trail, but keeps it only if the next node is a root.
#[inline(always)]
fn ended_strings(pending: Option<Node>, trail: &[Node; SLAB], nodes: &mut [Node]) -> Parsed {
    // One bounds check covers this many nodes. That saves 4% of the time to encode `.Z`.
    const NODES_PER_CHECK: usize = 16;
    let (mut count, mut previous) = (0, pending.unwrap_or_default());
    for piece in trail.as_chunks::<NODES_PER_CHECK>().0 {
        let (room, mut ended) = (&mut nodes[count..count + NODES_PER_CHECK], 0);
        for &node in piece {
            room[ended] = core::mem::replace(&mut previous, node);
            let is_root = node < 256;
            ended += usize::from(is_root);
        }
        count += ended;
    }
    // With no pending match, the first node stored was a dummy.
    if pending.is_none() {
        nodes.copy_within(1..count, 0);
        count -= 1;
    }
    Parsed { count, pending: Some(previous) }
}
