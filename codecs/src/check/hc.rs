//! Judging an `.hc` file against its table.

use super::Submission;
use super::finding::{Finding, Verdict};
use super::huffman::{Paths, Slip, gives};
use super::mistakes::{Proof, Variation};
use super::text::Text;
use super::walk::{Close, Walk};
use crate::base::error::Result;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::format::hi::CodeTable;
use crate::inspect::stored::{self, Payload};

pub struct Hc<'a> {
    tree: Tree,
    paths: Paths,
    payload: Payload<'a>,
}

impl<'a> Hc<'a> {
    pub fn new(table: &CodeTable, file: &'a [u8]) -> Self {
        let tree = Tree::from_codes(table.codebook.iter());
        Self { paths: Paths::of(&tree), tree, payload: stored::hc(file) }
    }

    /// The bits after the codes of `text`, if the file has those.
    fn filler(&self, text: &Text) -> Option<impl Iterator<Item = bool>> {
        gives(&self.paths, None, text, self.payload).map(|bits| self.payload.bits_from(bits))
    }
}

impl Submission for Hc<'_> {
    fn can_hold(&self, text: &Text) -> Result<()> {
        text.fits(|byte| self.paths.get(Symbol::Byte(byte)).is_some())
    }

    fn is_right_for(&self, text: &Text) -> bool {
        let reached = self.filler(text).map(|mut filler| self.tree.descend(&mut filler));
        matches!(reached, Some((Link::Branch(_), _)))
    }

    fn proves(&self, variation: Variation, original: &Text) -> Option<Proof> {
        Proof::given(match variation {
            Variation::Huffman(Slip::ZeroFiller) => self.filler(original)?.all(|bit| !bit),
            Variation::Huffman(slip @ (Slip::Inverted | Slip::OtherBitOrder)) => {
                gives(&self.paths, Some(slip), original, self.payload).is_some()
            }
            _ => false,
        })
    }

    fn describe(&self, original: &Text, finding: &mut Finding) {
        if finding.verdict == Verdict::Wrong {
            let walk = Walk::new(&self.tree, self.payload, Close::Filler, original);
            finding.difference = walk.wrong_symbol();
        }
    }
}
