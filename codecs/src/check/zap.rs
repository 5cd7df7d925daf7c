//! Judging a `.zap` file.

use super::Submission;
use super::finding::{Finding, Verdict};
use super::huffman::{Paths, Slip, gives};
use super::mistakes::{Proof, Variation};
use super::text::Text;
use super::walk::{Close, Walk};
use crate::base::error::Result;
use crate::base::options::Ties;
use crate::engine::huffman::Tree;
use crate::format::zap;
use crate::inspect::stored::{self, Payload};

pub struct Zap<'a> {
    tree: Tree,
    paths: Paths,
    payload: Payload<'a>,
}

fn reference(text: &Text, ties: Option<Ties>) -> Paths {
    Paths::of(&Tree::from_codes(zap::codebook(&text.histogram, ties).iter()))
}

fn fewest_bits(text: &Text) -> u64 {
    zap::codebook(&text.histogram, None).cost(&text.histogram)
}

impl<'a> Zap<'a> {
    pub fn new(file: &'a [u8]) -> Result<Self> {
        let (tree, payload) = stored::zap(file)?;
        Ok(Self { paths: Paths::of(&tree), tree, payload })
    }

    fn is_optimal_with(&self, slip: Option<Slip>, text: &Text) -> bool {
        self.paths.cost(text) == Some(fewest_bits(text))
            && gives(&self.paths, slip, text, self.payload).is_some()
    }
}

impl Submission for Zap<'_> {
    fn is_right_for(&self, text: &Text) -> bool {
        self.is_optimal_with(None, text)
    }

    fn proves(&self, variation: Variation, original: &Text) -> Option<Proof> {
        match variation {
            Variation::Huffman(Slip::AnyTree) => {
                let bits = gives(&self.paths, None, original, self.payload)?;
                Proof::with_figures(true, fewest_bits(original) as i64, bits as i64)
            }
            Variation::Huffman(slip @ (Slip::Inverted | Slip::OtherBitOrder)) => {
                Proof::given(self.is_optimal_with(Some(slip), original))
            }
            _ => None,
        }
    }

    fn describe(&self, original: &Text, finding: &mut Finding) {
        if finding.verdict == Verdict::Right {
            let builds_it = |&ties: &Ties| reference(original, Some(ties)) == self.paths;
            finding.ties = [Ties::Fifo, Ties::Heap].into_iter().filter(builds_it).collect();
            return;
        }
        let walk = Walk::new(&self.tree, self.payload, Close::StatedLength, original);
        let is_longer = |right: &[bool], own: &[bool]| own.len() > right.len();
        finding.difference =
            walk.wrong_symbol().or_else(|| walk.wrong_code(&reference(original, None), is_longer));
    }
}
