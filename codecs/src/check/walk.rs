//! Following a Huffman file's bits through its tree, to the first step that is wrong.

use std::ops::Range;

use super::finding::{Difference, Meaning, Side};
use super::huffman::Paths;
use super::text::Text;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::inspect::stored::Payload;

/// How a format's bits end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Close {
    StatedLength,
    EndSymbol,
    /// With less than a byte of an unfinished code.
    Filler,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Met {
    Symbol(Symbol),
    DeadEnd,
    CutShort,
    Surplus(u64),
}

pub struct Walk<'a> {
    tree: &'a Tree,
    payload: Payload<'a>,
    text: &'a [u8],
    close: Close,
    /// What the bits lead to, up to a few steps past the first that is wrong.
    met: Vec<(Met, Range<u64>)>,
    pub first_wrong: Option<usize>,
}

impl<'a> Walk<'a> {
    pub fn new(tree: &'a Tree, payload: Payload<'a>, close: Close, original: &'a Text) -> Self {
        let text = &original.bytes;
        let mut walk = Self { tree, payload, text, close, met: Vec::new(), first_wrong: None };
        let (mut bits, mut used) = (payload.bits_from(0), 0);
        while walk.first_wrong.is_none_or(|wrong| walk.met.len() < Difference::window(wrong).end) {
            let (met, taken) = walk.next(&mut bits, used);
            let index = walk.met.len();
            if met != walk.expected(index).map(Met::Symbol) {
                walk.first_wrong.get_or_insert(index);
            }
            let Some(met) = met else { break };
            walk.met.push((met, used..used + taken));
            used += taken;
        }
        walk
    }

    fn next(&self, bits: &mut impl Iterator<Item = bool>, used: u64) -> (Option<Met>, u64) {
        let surplus = self.payload.bytes.len() as u64 - used.div_ceil(8);
        let surplus = (surplus > 0).then_some(Met::Surplus(surplus));
        match self.met.last() {
            None | Some((Met::Symbol(Symbol::Byte(_)), _)) => {}
            Some((Met::Symbol(Symbol::End), _)) => return (surplus, 0),
            Some(_) => return (None, 0),
        }
        let (link, taken) = self.tree.descend(bits);
        let met = match link {
            Link::Leaf(symbol) => Some(Met::Symbol(symbol)),
            Link::Missing => Some(Met::DeadEnd),
            Link::Branch(_) if self.close == Close::Filler && taken < 8 => None,
            Link::Branch(_) if taken > 0 || self.payload.stated_bits > Some(used) => {
                Some(Met::CutShort)
            }
            Link::Branch(_) => surplus,
        };
        (met, taken)
    }

    fn expected(&self, index: usize) -> Option<Symbol> {
        let is_end = self.close == Close::EndSymbol && index == self.text.len();
        self.text.get(index).copied().map(Symbol::Byte).or(is_end.then_some(Symbol::End))
    }

    /// The first wrong symbol, beside the code that the file's own tree has for the right one.
    pub fn wrong_symbol(&self) -> Option<Difference> {
        Some(self.difference(self.first_wrong?, &Paths::of(self.tree)))
    }

    /// For bits that do spell the original: the first code that `is_wrong`, beside that of `right`.
    pub fn wrong_code(
        &self,
        right: &Paths,
        is_wrong: impl Fn(&[bool], &[bool]) -> bool,
    ) -> Option<Difference> {
        let own = Paths::of(self.tree);
        let mut symbols = (0..).map_while(|index| self.expected(index));
        let differs =
            |symbol| right.get(symbol).zip(own.get(symbol)).is_some_and(|(r, o)| is_wrong(r, o));
        Some(self.difference(symbols.position(differs)?, right))
    }

    fn difference(&self, step: usize, right: &Paths) -> Difference {
        let expected = |symbol| Side {
            code: right.get(symbol).map(|path| spelled(path.iter().copied())),
            meaning: meaning(Met::Symbol(symbol)),
        };
        let found = |(met, bits): &(Met, Range<u64>)| {
            let code = self.payload.bits_from(bits.start).take((bits.end - bits.start) as usize);
            Side { code: (!bits.is_empty()).then(|| spelled(code)), meaning: meaning(*met) }
        };
        let difference = Difference::at(step, |index| {
            let offset = index.min(self.text.len());
            (offset, self.expected(index).map(expected), self.met.get(index).map(found))
        });
        let byte = match self.met.get(step) {
            Some((Met::Surplus(_), bits)) => bits.start.div_ceil(8),
            Some((_, bits)) => bits.start / 8,
            None => self.payload.bit_count().div_ceil(8),
        };
        Difference { file_offset: Some(self.payload.offset + byte), ..difference }
    }
}

fn spelled(bits: impl Iterator<Item = bool>) -> String {
    bits.map(|bit| if bit { '1' } else { '0' }).collect()
}

fn meaning(met: Met) -> Meaning {
    match met {
        Met::Symbol(Symbol::Byte(byte)) => Meaning::Bytes(vec![byte]),
        Met::Symbol(Symbol::End) => Meaning::End,
        Met::DeadEnd => Meaning::Undefined,
        Met::CutShort => Meaning::CutShort,
        Met::Surplus(bytes) => Meaning::Surplus(bytes),
    }
}
