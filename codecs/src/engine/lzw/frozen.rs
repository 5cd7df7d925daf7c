//! Bytes to codes once the table is full.
//!
//! A full table no longer depends on how the input is cut into strings, so any cut is valid. That
//! allows several stretches to be parsed at once, or a shorter match to be taken for a better next.

use std::hint::{cold_path, select_unpredictable};

use super::parser::{CodeSink, Parser};
use super::trie::{Node, OVERFLOWED, Trie, home_tag};
use crate::base::cpu;
use crate::base::source::grown;

/// The input is parsed, and the table judged, in steps of this size.
pub const STEP: usize = 16 << 10;
const LANES: usize = 4;
const LANE: usize = STEP / LANES;
/// Cutting the input costs half a string each time, which shows once strings are this long.
const LONG_STRING: usize = 24;
/// How many shorter matches are tried. A bound keeps the time linear.
const MOST_SHORTER: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    Longest,
    /// Takes the match after which the next one reaches furthest, which gives the fewest codes.
    LookAhead,
}

#[derive(Clone, Default)]
pub struct FrozenParser {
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
    pub fn parse(&mut self, parser: &Parser, input: &[u8], matching: Matching) -> Parsed {
        let nodes = grown(&mut self.nodes, input.len() + 1);
        let trie = &parser.trie;
        let short_strings = self.string_len < LONG_STRING;
        let parsed = cpu::tuned(
            #[inline(always)]
            || match (short_strings, matching, input.as_array()) {
                (true, Matching::LookAhead, _) => look_ahead(trie, parser.pending, input, nodes),
                (true, _, Some(step)) => in_lanes(trie, parser.pending, step, nodes),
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

/// The length and node of the longest string that `input` starts with, when it follows `node`.
#[inline(always)]
fn extend(trie: &Trie, mut node: Node, input: &[u8]) -> (usize, Node) {
    for (len, &byte) in input.iter().enumerate() {
        match trie.child(node, byte) {
            Some(child) => node = child,
            None => return (len, node),
        }
    }
    (input.len(), node)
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
            let (len, node) = extend(trie, node, input);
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

/// Parses each quarter of a step by itself, a byte of each in turn and without branching on a
/// match, so that the four chains of loads overlap.
#[inline(always)]
fn in_lanes(trie: &Trie, pending: Option<Node>, step: &[u8; STEP], nodes: &mut [Node]) -> Parsed {
    let (tags, shape) = (trie.tags(), trie.shape);
    let mut current: [Node; LANES] = std::array::from_fn(|lane| step[lane * LANE].into());
    let mut ends: [usize; LANES] = std::array::from_fn(|lane| lane * LANE);
    if let Some(node) = pending {
        match trie.child(node, step[0]) {
            Some(child) => current[0] = child,
            None => (nodes[0], ends[0]) = (node, 1),
        }
    }
    for index in 1..LANE {
        for lane in 0..LANES {
            let byte = step[lane * LANE + index];
            let mut slot = shape.home(current[lane], byte);
            let mut difference = tags[slot as usize] ^ home_tag(byte);
            if difference > OVERFLOWED {
                cold_path();
                if let Some(found) = trie.find_elsewhere(slot, byte) {
                    (slot, difference) = (found, 0);
                }
            }
            let matched = difference & !OVERFLOWED == 0;
            nodes[ends[lane]] = current[lane];
            ends[lane] += usize::from(!matched);
            current[lane] = select_unpredictable(matched, slot, byte.into());
        }
    }
    // Each lane but the last ends its string where the next lane began. The first may have one
    // string more than it has bytes, so each is ended only once the next has been moved.
    let mut count = ends[0];
    for lane in 1..LANES {
        nodes.copy_within(lane * LANE..ends[lane], count + 1);
        nodes[count] = current[lane - 1];
        count += 1 + ends[lane] - lane * LANE;
    }
    Parsed { count, pending: Some(current[LANES - 1]) }
}

#[inline(always)]
fn look_ahead(trie: &Trie, pending: Option<Node>, mut input: &[u8], nodes: &mut [Node]) -> Parsed {
    let longest = |input: &[u8]| match input {
        [] => (0, 0),
        [first, rest @ ..] => {
            let (len, node) = extend(trie, Node::from(*first), rest);
            (len + 1, node)
        }
    };
    let mut count = 0;
    if let Some(node) = pending {
        let (len, node) = extend(trie, node, input);
        (nodes[0], count, input) = (node, 1, &input[len..]);
    }
    let mut len = longest(input).0;
    while !input.is_empty() {
        let choices = (len.saturating_sub(MOST_SHORTER).max(1)..=len)
            .map(|taken| (taken + longest(&input[taken..]).0, taken));
        let (reach, taken) = choices.max().unwrap_or((len, len));
        nodes[count] = longest(&input[..taken]).1;
        count += 1;
        (input, len) = (&input[taken..], reach - taken);
    }
    // The last string stays pending, so that it can go on into the next step.
    Parsed { count: count.saturating_sub(1), pending: count.checked_sub(1).map(|last| nodes[last]) }
}
