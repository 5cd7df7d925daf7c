//! A Huffman tree with the counts that it was built from.

use std::io::Read;

use super::merges::{Merges, Recipe};
use super::preorder;
use crate::base::error::{Error, Field, Result};
use crate::driver::source::{ReadSource, Source};
use crate::engine::histogram::Counter;
use crate::engine::huffman::{Code, Codebook, Counts, Link, Symbol, Tree, byte_counts};
use crate::format::hi::CodeTable;
use crate::huffman::{Framing, Huffman};

/// The counts of some data, and the codes that a [`Huffman`] codec would write it with.
/// Each code is the path from the root of the tree to a leaf.
#[derive(Clone, Debug)]
pub struct Model {
    /// In the order in which they enter the queue.
    pub(super) counts: Option<Counts>,
    pub(super) recipe: Option<Recipe>,
    tree: Tree,
    codebook: Codebook,
}

/// What a string of bits stands for. See [`Model::spell`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spelled {
    /// The bytes of the whole codes.
    pub bytes: Vec<u8>,
    /// How many bits those codes take, with the end symbol's. A bad code starts here.
    pub bits: u64,
    /// Why decoding stopped.
    pub ending: Ending,
}

/// Why [`Model::spell`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The bits ran out between two codes.
    Exhausted,
    /// The end symbol came.
    EndSymbol,
    /// The bits ran out inside a code.
    InsideCode,
    /// The bits lead to a side of a branch that has nothing on it.
    DeadEnd,
}

impl Model {
    /// Counts all of `input`.
    pub fn new(codec: &Huffman, input: impl Read) -> Result<Self> {
        let mut counter = Counter::default();
        let source: &mut dyn Source = &mut ReadSource::new(input);
        source.for_each_piece(usize::MAX, |piece| {
            counter.add(piece);
            Ok(())
        })?;
        let histogram = counter.finish();
        let (codebook, mut counts) = (codec.codebook(&histogram), byte_counts(&histogram));
        counts.extend(codebook.get(Symbol::End).map(|_| (Symbol::End, 1)));
        if let Framing::TreeHeader(layout) = codec.format.framing() {
            counts = layout.counts(&histogram);
        }
        Ok(Self { counts: Some(counts), recipe: Recipe::of(codec), ..Self::of_codes(codebook) })
    }

    /// The tree of a `.hi` table, without counts.
    pub fn from_table(table: &CodeTable) -> Self {
        Self::of_codes(table.codebook.clone())
    }

    /// The tree, without counts, that `text` lists in preorder: `I` for a branch, `L` and a byte for
    /// a leaf, `-` for nothing. The byte may be `\n`, `\r`, `\t`, `\\`, `\xNN` or `\EOF`.
    ///
    /// ```
    /// let model = codecs::inspect::Model::from_preorder(b"IIILaLbILeLfILcLd")?;
    /// assert_eq!(model.spell("01100010010".chars().map(|bit| bit == '1')).bytes, b"face");
    /// # Ok::<(), codecs::Error>(())
    /// ```
    pub fn from_preorder(text: &[u8]) -> Result<Self> {
        let mut tree = preorder::parse(text)?;
        if let Link::Leaf(Symbol::Byte(_)) = tree.root {
            // As in `.zap`, a lone byte is written as a 0.
            tree.root = tree.join([tree.root, Link::Missing]);
        }
        Self::of_tree(tree)
    }

    fn of_codes(codebook: Codebook) -> Self {
        Self { counts: None, recipe: None, tree: Tree::from_codes(codebook.iter()), codebook }
    }

    /// Fails if the codes are too long to be a [`Code`].
    pub(super) fn of_tree(tree: Tree) -> Result<Self> {
        let depth = tree.leaves().map(|(_, code)| code.len).max().unwrap_or(0);
        Error::check_setting(Field::TreeDepth, depth.into(), 0..=u128::BITS.into())?;
        Ok(Self { counts: None, recipe: None, codebook: tree.codebook(), tree })
    }

    /// Whether there are counts as well as a tree.
    pub fn has_counts(&self) -> bool {
        self.counts.is_some()
    }

    /// How often `symbol` occurs. The end occurs once, in a format that has a code for it.
    pub fn count(&self, symbol: Symbol) -> u64 {
        self.counts.as_ref().and_then(|counts| counts.get(&symbol)).copied().unwrap_or(0)
    }

    /// The code of `symbol`, if it has one.
    pub fn code(&self, symbol: Symbol) -> Option<Code> {
        self.codebook.get(symbol)
    }

    /// Every leaf's symbol and code, in ascending order of symbol.
    pub fn codes(&self) -> impl Iterator<Item = (Symbol, Code)> + '_ {
        let mut leaves: Vec<_> = self.tree.leaves().collect();
        leaves.sort_by_key(|&(symbol, _)| symbol);
        leaves.into_iter()
    }

    /// How the tree was built, if it was built from these counts by Huffman's algorithm.
    pub fn merges(&self) -> Option<Merges> {
        Some(Merges::new(self.counts.as_ref()?, self.recipe?))
    }

    /// Decodes `bits` with the tree, as far as they are valid. `true` is 1.
    pub fn spell(&self, bits: impl IntoIterator<Item = bool>) -> Spelled {
        let (mut bits, mut bytes, mut used) = (bits.into_iter().peekable(), Vec::new(), 0);
        let ending = loop {
            let is_exhausted = bits.peek().is_none();
            let (link, taken) = self.tree.descend(&mut bits);
            match link {
                // A lone byte with the empty code: only a header can say how often it occurs.
                Link::Leaf(Symbol::Byte(_)) if taken == 0 => break Ending::Exhausted,
                Link::Leaf(Symbol::Byte(byte)) => bytes.push(byte),
                Link::Leaf(Symbol::End) => {
                    used += taken;
                    break Ending::EndSymbol;
                }
                _ if is_exhausted => break Ending::Exhausted,
                Link::Branch(_) => break Ending::InsideCode,
                Link::Missing => break Ending::DeadEnd,
            }
            used += taken;
        };
        Spelled { bytes, bits: used, ending }
    }

    /// The bytes that `bits` decode to, up to the end symbol if it comes. `true` is 1.
    pub fn decode(&self, bits: &[bool]) -> Result<Vec<u8>> {
        let Spelled { bytes, bits, ending } = self.spell(bits.iter().copied());
        match ending {
            Ending::EndSymbol | Ending::Exhausted => Ok(bytes),
            Ending::InsideCode | Ending::DeadEnd => Err(Error::TreeMismatch { offset: bits / 8 }),
        }
    }
}
