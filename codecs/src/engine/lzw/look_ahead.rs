//! Taking a shorter match where the next one then reaches further.
//!
//! With a full table this gives the fewest codes. While the table grows, a shorter match makes the
//! decoder add a string that it has already, so the gain must be worth a wasted entry.

use super::parser::{CodeSink, Parser, Recording};
use super::trie::{extend, root};

/// How many shorter matches are tried. A bound keeps the time linear.
const MOST_SHORTER: usize = 12;

/// What an entry is expected to be worth, and so how much further a shorter match must reach.
#[derive(Clone, Copy)]
pub enum Outlook {
    /// The table may serve for long. A long string is the more valuable to learn.
    Open,
    /// The table serves only this input. A string that has turned up once in what is past is expected
    /// at that rate in what is left, so the first entries are worth much and the last nothing.
    TableEnds,
}

pub fn parse(parser: &mut Parser, mut input: &[u8], outlook: Outlook, sink: &mut dyn CodeSink) {
    let (mut codes, len) = (Recording::default(), input.len());
    while !input.is_empty() {
        let Some(pending) = parser.pending else {
            (parser.pending, input) = (Some(root(input[0])), &input[1..]);
            continue;
        };
        let (trie, is_full) = (&parser.trie, parser.is_full());
        let child = |node, byte| {
            if is_full { trie.child(node, byte) } else { trie.growing_child(node, byte) }
        };
        let (longest, node) = extend(pending, input, child);
        if longest == input.len() {
            parser.pending = Some(node);
            break;
        }
        let reach = |taken: usize| taken + extend(root(input[taken]), &input[taken + 1..], child).0;
        let choices =
            (longest.saturating_sub(MOST_SHORTER)..longest).map(|taken| (reach(taken), taken));
        let least_gain = match outlook {
            _ if is_full => 1,
            Outlook::Open => 2 + longest * 3 / 4,
            Outlook::TableEnds => 1 + input.len() / 2 / (len - input.len() + len.div_ceil(16)),
        };
        let better = choices.max().filter(|&(further, _)| further >= reach(longest) + least_gain);
        if better.is_none() && !is_full {
            input = parser.grow_by(1, input, &mut codes);
            continue;
        }
        let taken = better.map_or(longest, |(_, taken)| taken);
        codes.codes(&[trie.code(extend(pending, &input[..taken], child).1)]);
        parser.count_entries(1);
        (parser.pending, input) = (Some(root(input[taken])), &input[taken + 1..]);
    }
    codes.play(sink);
}
