//! The textbook Huffman encoder, with the bugs that students' encoders have.

use super::text::Text;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::engine::lzw::Order;
use crate::inspect::stored::Payload;

/// A way in which a Huffman encoder can be wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HuffmanBug {
    /// The bits follow the file's tree, but that tree is not optimal.
    AnyTree,
    /// 1 is written for the left child, and 0 for the right.
    Inverted,
    /// Each byte is filled from the wrong end.
    OtherBitOrder,
    NoEndSymbol,
    /// The header's counts are not the original's.
    HeaderCounts,
    /// The last byte of an `.hc` file is filled with 0s.
    ZeroFiller,
    /// A length in the header is wrong.
    HeaderLength,
    /// The only byte of the original gets the empty code, so no bits are written.
    EmptyCode,
    /// The input is not rewound after counting, so the second pass reads nothing.
    NoRewind,
}

/// The path from the root to each symbol, indexed by the symbol's number. A student's tree can be
/// too deep for a `Code`, which holds 128 bits.
#[derive(Clone, PartialEq, Eq)]
pub struct Paths(Vec<Option<Vec<bool>>>);

impl Paths {
    /// If a symbol has several leaves, its path leads to the one nearest the root.
    pub fn of(tree: &Tree) -> Self {
        let mut paths = vec![None; 257];
        let mut ahead = std::collections::VecDeque::from([(tree.root, Vec::new())]);
        while let Some((link, path)) = ahead.pop_front() {
            match link {
                Link::Missing => {}
                Link::Leaf(symbol) => _ = paths[usize::from(symbol.number())].get_or_insert(path),
                Link::Branch(branch) => ahead.extend(
                    [false, true]
                        .map(|bit| (tree.child(branch, bit), [&path[..], &[bit]].concat())),
                ),
            }
        }
        Self(paths)
    }

    pub fn get(&self, symbol: Symbol) -> Option<&[bool]> {
        self.0[usize::from(symbol.number())].as_deref()
    }

    /// How many bits `text` and any end symbol take, or `None` if a byte of `text` has no path.
    pub fn cost(&self, text: &Text) -> Option<u64> {
        let len = |symbol| self.get(symbol).map(|path| path.len() as u64);
        let bytes = text.histogram.present().map(|(b, count)| Some(count * len(Symbol::Byte(b))?));
        Some(bytes.sum::<Option<u64>>()? + len(Symbol::End).unwrap_or(0))
    }

    /// The codes of `text` and of any end symbol, joined.
    fn encode<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = bool> + 'a {
        let symbols = text.bytes.iter().copied().map(Symbol::Byte).chain([Symbol::End]);
        symbols.filter_map(|symbol| self.get(symbol)).flatten().copied()
    }
}

/// If `payload` is what an encoder with `bug` writes for `text`, returns how many bits the codes
/// take. The unused bits of the last byte may be anything.
pub fn matching_bits(
    paths: &Paths,
    bug: Option<HuffmanBug>,
    text: &Text,
    mut payload: Payload,
) -> Option<u64> {
    let (mut paths, nothing) = (paths.clone(), Text::new(Vec::new()));
    let text = if bug == Some(HuffmanBug::NoRewind) { &nothing } else { text };
    match (bug, payload.order) {
        (Some(HuffmanBug::Inverted), _) => {
            paths.0.iter_mut().flatten().flatten().for_each(|bit| *bit = !*bit);
        }
        (Some(HuffmanBug::NoEndSymbol), _) => paths.0[usize::from(Symbol::End.number())] = None,
        (Some(HuffmanBug::OtherBitOrder), Order::MsbFirst) => payload.order = Order::LsbFirst,
        (Some(HuffmanBug::OtherBitOrder), Order::LsbFirst) => payload.order = Order::MsbFirst,
        _ => {}
    }
    let bits = paths.cost(text)?;
    let matches = payload.stated_bits.is_none_or(|stated| stated == bits)
        && (bits..bits + 8).contains(&payload.bits_in_file())
        && paths.encode(text).zip(payload.bits_from(0)).all(|(right, found)| right == found);
    matches.then_some(bits)
}

/// Whether the file ends before the codes of `text` do, and every bit that it has is right.
pub fn is_cut_short(paths: &Paths, text: &Text, payload: Payload) -> bool {
    let found = Payload { stated_bits: None, ..payload }.bits_from(0);
    paths.cost(text).is_some_and(|bits| bits > payload.bits_in_file())
        && paths.encode(text).zip(found).all(|(right, found)| right == found)
}
