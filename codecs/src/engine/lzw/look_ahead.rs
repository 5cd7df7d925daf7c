//! Taking a shorter match where the next one then reaches further.
//!
//! With a full table this gives the fewest codes. While the table grows, a shorter match makes the
//! decoder add a string that it has already, so the gain must be worth a wasted entry.

use super::parser::{CodeSink, Parser, Recording};
use super::trie::{Node, extend};

/// How many shorter matches are tried. A bound keeps the time linear.
const MOST_SHORTER: usize = 12;

pub fn parse(parser: &mut Parser, mut input: &[u8], sink: &mut dyn CodeSink) {
    let mut codes = Recording::default();
    while !input.is_empty() {
        let Some(pending) = parser.pending else {
            (parser.pending, input) = (Some(input[0].into()), &input[1..]);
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
        let reach =
            |taken: usize| taken + extend(input[taken].into(), &input[taken + 1..], child).0;
        let choices =
            (longest.saturating_sub(MOST_SHORTER)..longest).map(|taken| (reach(taken), taken));
        // A long string is the more valuable to learn, so it takes more to give it up.
        let least_gain = if is_full { 1 } else { 2 + longest * 3 / 4 };
        let better = choices.max().filter(|&(further, _)| further >= reach(longest) + least_gain);
        if better.is_none() && !is_full {
            input = parser.grow_by(1, input, &mut codes);
            continue;
        }
        let taken = better.map_or(longest, |(_, taken)| taken);
        codes.codes(&[trie.code(extend(pending, &input[..taken], child).1)]);
        parser.count_entries(1);
        (parser.pending, input) = (Some(Node::from(input[taken])), &input[taken + 1..]);
    }
    codes.play(sink);
}
