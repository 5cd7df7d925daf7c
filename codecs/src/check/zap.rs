//! Judging a `.zap` file.

use super::Submission;
use super::finding::{Finding, Verdict};
use super::huffman::{HuffmanBug, Paths, matching_bits};
use super::mistakes::{Bug, Proof};
use super::text::Text;
use super::walk::{EndMark, Walk};
use crate::base::error::Result;
use crate::base::options::Ties;
use crate::engine::huffman::Tree;
use crate::format::zap;
use crate::inspect::stored::{self, Payload};

pub struct Zap<'a> {
    tree: Tree,
    paths: Paths,
    payload: Payload<'a>,
    original: &'a Text,
}

/// The codes of the course's reference program, under this tie rule.
fn reference(text: &Text, ties: Option<Ties>) -> Paths {
    Paths::of(&Tree::from_codes(zap::codebook(&text.histogram, ties).iter()))
}

fn fewest_bits(text: &Text) -> u64 {
    zap::codebook(&text.histogram, None).cost(&text.histogram)
}

impl<'a> Zap<'a> {
    pub fn new(file: &'a [u8], original: &'a Text) -> Result<Self> {
        let (tree, payload) = stored::zap(file)?;
        Ok(Self { paths: Paths::of(&tree), tree, payload, original })
    }

    fn is_optimal_with(&self, bug: Option<HuffmanBug>, text: &Text) -> bool {
        self.paths.cost(text) == Some(fewest_bits(text))
            && matching_bits(&self.paths, bug, text, self.payload).is_some()
    }
}

impl Submission for Zap<'_> {
    fn is_right(&self) -> bool {
        self.is_right_for(self.original)
    }

    fn is_right_for(&self, text: &Text) -> bool {
        self.is_optimal_with(None, text)
    }

    fn prove(&self, bug: Bug) -> Option<Proof> {
        let original = self.original;
        match bug {
            Bug::Huffman(HuffmanBug::AnyTree) => {
                let bits = matching_bits(&self.paths, None, original, self.payload)?;
                Proof::with_figures(true, fewest_bits(original) as i64, bits as i64)
            }
            Bug::Huffman(bug @ (HuffmanBug::Inverted | HuffmanBug::OtherBitOrder)) => {
                Proof::given(self.is_optimal_with(Some(bug), original))
            }
            _ => None,
        }
    }

    fn describe(&self, finding: &mut Finding) {
        let original = self.original;
        if finding.verdict == Verdict::Right {
            let builds_it = |&ties: &Ties| reference(original, Some(ties)) == self.paths;
            finding.ties = [Ties::Fifo, Ties::Heap].into_iter().filter(builds_it).collect();
            return;
        }
        let (tree, payload) = (&self.tree, self.payload);
        let walk = Walk { tree, payload, end_mark: EndMark::StatedLength, original };
        let is_longer = |right: &[bool], own: &[bool]| own.len() > right.len();
        finding.difference =
            walk.wrong_symbol().or_else(|| walk.wrong_code(&reference(original, None), is_longer));
    }
}
