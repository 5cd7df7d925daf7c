//! Judging an `.hc` file against its table.

use super::Submission;
use super::finding::{Finding, Verdict};
use super::huffman::{HuffmanBug, Paths, is_cut_short, matching_bits};
use super::mistakes::{Bug, Proof};
use super::text::Text;
use super::walk::{EndMark, Walk};
use crate::base::error::Result;
use crate::engine::huffman::{Link, Symbol, Tree};
use crate::format::hi::CodeTable;
use crate::inspect::stored::{self, Payload};

pub struct Hc<'a> {
    tree: Tree,
    paths: Paths,
    payload: Payload<'a>,
    original: &'a Text,
}

impl<'a> Hc<'a> {
    /// Fails if the table lacks a byte of the original.
    pub fn new(table: &CodeTable, file: &'a [u8], original: &'a Text) -> Result<Self> {
        let tree = Tree::from_codes(table.codebook.iter());
        let paths = Paths::of(&tree);
        original.require_codes(|byte| paths.get(Symbol::Byte(byte)).is_some())?;
        Ok(Self { paths, tree, payload: stored::hc(file), original })
    }

    /// The bits that fill the last byte, if all that precedes them is the codes of `text`.
    fn filler(&self, text: &Text) -> Option<impl Iterator<Item = bool>> {
        matching_bits(&self.paths, None, text, self.payload).map(|end| self.payload.bits_from(end))
    }
}

impl Submission for Hc<'_> {
    fn is_right(&self) -> bool {
        self.is_right_for(self.original)
    }

    fn is_right_for(&self, text: &Text) -> bool {
        let reached = self.filler(text).map(|mut filler| self.tree.descend(&mut filler));
        matches!(reached, Some((Link::Branch(_), _)))
    }

    fn prove(&self, bug: Bug) -> Option<Proof> {
        Proof::given(match bug {
            Bug::CutShort => is_cut_short(&self.paths, self.original, self.payload),
            Bug::Huffman(HuffmanBug::ZeroFiller) => self.filler(self.original)?.all(|bit| !bit),
            Bug::Huffman(bug @ (HuffmanBug::Inverted | HuffmanBug::OtherBitOrder)) => {
                matching_bits(&self.paths, Some(bug), self.original, self.payload).is_some()
            }
            _ => false,
        })
    }

    fn describe(&self, finding: &mut Finding) {
        if finding.verdict == Verdict::Wrong {
            let Self { ref tree, payload, original, .. } = *self;
            let walk = Walk { tree, payload, end_mark: EndMark::Filler, original };
            finding.difference = walk.wrong_symbol();
        }
    }
}
