//! Following a Huffman file's bits through its tree, to the first step that is wrong.

use std::ops::Range;

use super::finding::{Difference, Meaning, Side};
use super::huffman::Paths;
use super::text::Text;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::inspect::stored::Payload;

/// How a format marks the end of its codes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EndMark {
    /// The header says how many bits there are.
    StatedBits,
    /// The header says how many bytes they decode to.
    StatedBytes(u64),
    /// The header says how many bits of the file's last byte are used.
    LastByte,
    EndSymbol,
    /// The last byte is filled with the start of a longer code.
    Filler,
}

/// Where one step's bits lead.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reached {
    Symbol(Symbol),
    /// A side of a branch that has nothing on it.
    DeadEnd,
    /// The bits ran out inside a code.
    CutShort,
    /// This many bytes follow the last code.
    Surplus(u64),
}

/// A submission's bits, decoded with a tree and compared with the original. No step is stored.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub tree: &'a Tree,
    pub payload: Payload<'a>,
    pub end_mark: EndMark,
    pub original: &'a Text,
}

impl<'a> Walk<'a> {
    /// Where each step leads, and which bits it takes.
    fn steps(self) -> impl Iterator<Item = (Reached, Range<u64>)> + 'a {
        let (mut bits, mut used, mut previous) = (self.payload.bits_from(0), 0, None);
        (0..)
            .map_while(move |index| {
                let surplus = self.payload.bytes_after(used);
                let surplus = (surplus > 0).then_some(Reached::Surplus(surplus));
                let (reached, taken) = match previous {
                    Some(Reached::Surplus(_)) => return None,
                    _ if self.end_mark == EndMark::StatedBytes(index) => (surplus?, 0),
                    None | Some(Reached::Symbol(Symbol::Byte(_))) => match self
                        .tree
                        .descend(&mut bits)
                    {
                        (Link::Leaf(symbol), taken) => (Reached::Symbol(symbol), taken),
                        (Link::Missing, taken) => (Reached::DeadEnd, taken),
                        (Link::Branch(_), ..8) if self.end_mark == EndMark::Filler => return None,
                        (Link::Branch(_), 0) if self.payload.stated_bits <= Some(used) => {
                            (surplus?, 0)
                        }
                        (Link::Branch(_), taken) => (Reached::CutShort, taken),
                    },
                    Some(Reached::Symbol(Symbol::End)) => (surplus?, 0),
                    Some(_) => return None,
                };
                previous = Some(reached);
                used += taken;
                Some((reached, used - taken..used))
            })
            .fuse()
    }

    fn expected(self, index: usize) -> Option<Symbol> {
        let text = &self.original.bytes;
        let is_end = self.end_mark == EndMark::EndSymbol && index == text.len();
        text.get(index).copied().map(Symbol::Byte).or(is_end.then_some(Symbol::End))
    }

    /// The index of the first step that does not give the original's symbol.
    pub fn first_wrong(self) -> Option<usize> {
        let mut steps = self.steps().map(|(reached, _)| reached);
        (0..)
            .map(|index| (self.expected(index).map(Reached::Symbol), steps.next()))
            .take_while(|&pair| pair != (None, None))
            .position(|(expected, found)| expected != found)
    }

    /// The first wrong symbol, beside the code that the file's own tree has for the right one.
    pub fn wrong_symbol(self) -> Option<Difference> {
        Some(self.difference(self.first_wrong()?, &Paths::of(self.tree)))
    }

    /// For bits that do decode to the original: the first step whose code is wrong. `is_wrong` is
    /// given a symbol's code in `right`, and its code in the file's tree.
    pub fn wrong_code(
        self,
        right: &Paths,
        is_wrong: impl Fn(&[bool], &[bool]) -> bool,
    ) -> Option<Difference> {
        let own = Paths::of(self.tree);
        let mut symbols = (0..).map_while(|index| self.expected(index));
        let differs =
            |symbol| right.get(symbol).zip(own.get(symbol)).is_some_and(|(r, o)| is_wrong(r, o));
        Some(self.difference(symbols.position(differs)?, right))
    }

    fn difference(self, index: usize, right: &Paths) -> Difference {
        let window = Difference::window(index);
        let steps: Vec<_> = self.steps().take(window.end).skip(window.start).collect();
        let step = |index: usize| steps.get(index - window.start);
        let expected = |symbol| Side {
            code: right.get(symbol).map(|path| digits(path.iter().copied())),
            meaning: meaning(Reached::Symbol(symbol)),
        };
        let found = |(reached, bits): &(Reached, Range<u64>)| {
            let code = self.payload.bits_from(bits.start).take((bits.end - bits.start) as usize);
            Side { code: (!bits.is_empty()).then(|| digits(code)), meaning: meaning(*reached) }
        };
        let difference = Difference::at(index, |index| {
            let offset = index.min(self.original.bytes.len());
            (offset, self.expected(index).map(expected), step(index).map(found))
        });
        let start = self.payload.start;
        let byte = match step(index) {
            Some((Reached::Surplus(_), bits)) => (start + bits.start).div_ceil(8),
            Some((_, bits)) => (start + bits.start) / 8,
            None => (start + self.payload.bit_count()).div_ceil(8),
        };
        Difference { file_offset: Some(byte), ..difference }
    }
}

fn digits(bits: impl Iterator<Item = bool>) -> String {
    bits.map(|bit| if bit { '1' } else { '0' }).collect()
}

fn meaning(reached: Reached) -> Meaning {
    match reached {
        Reached::Symbol(Symbol::Byte(byte)) => Meaning::Bytes(vec![byte]),
        Reached::Symbol(Symbol::End) => Meaning::End,
        Reached::DeadEnd => Meaning::Undefined,
        Reached::CutShort => Meaning::CutShort,
        Reached::Surplus(bytes) => Meaning::Surplus(bytes),
    }
}
