//! Flexible parsing: taking a shorter match when the next match then reaches further.
//!
//! With "ab" and "bcd" in the table, the longest matches cut "abcd" into `ab c d`. Taking the
//! shorter `a` first gives `a bcd`, which is one code fewer.
//!
//! With a full table a shorter match costs nothing. While the table grows, it makes the decoder add
//! a string that it already has ("ab" above), so the gain must be worth a wasted entry.

use super::parser::{CodeSink, Parser, Recording};
use super::trie::{extend, root};

/// How many shorter matches are tried. A bound keeps the time linear.
const MOST_SHORTER: usize = 12;

/// How long the table will be used. That decides what an entry is worth, and so how many bytes
/// further a shorter match must reach to justify wasting one.
#[derive(Clone, Copy)]
pub enum TableLife {
    /// The table may be used for a long time. The longer a string, the more its entry is worth.
    Unknown,
    /// The table is cleared after this input. A string seen once so far is expected at the same
    /// rate in the rest, so early entries are worth much and the last ones nothing.
    ThisInput,
}

pub fn parse(parser: &mut Parser, mut input: &[u8], life: TableLife, sink: &mut dyn CodeSink) {
    let (mut codes, len) = (Recording::default(), input.len());
    while !input.is_empty() {
        let Some(pending) = parser.pending else {
            (parser.pending, input) = (Some(root(input[0])), &input[1..]);
            continue;
        };
        let (trie, is_full) = (&parser.trie, parser.is_full());
        let child = |node, byte| {
            #[cfg(test)]
            super::bounds_tests::LOOKED_AHEAD.with(|total| total.update(|bytes| bytes + 1));
            if is_full { trie.child(node, byte) } else { trie.growing_child(node, byte) }
        };
        let (longest, node) = extend(pending, input, child);
        if longest == input.len() {
            parser.pending = Some(node);
            break;
        }
        // How far this match and the next get together, if this one takes `taken` bytes.
        let reach = |taken: usize| taken + extend(root(input[taken]), &input[taken + 1..], child).0;
        let choices =
            (longest.saturating_sub(MOST_SHORTER)..longest).map(|taken| (reach(taken), taken));
        let least_gain = match life {
            _ if is_full => 1,
            TableLife::Unknown => 2 + longest * 3 / 4,
            TableLife::ThisInput => 1 + input.len() / 2 / (len - input.len() + len.div_ceil(16)),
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
