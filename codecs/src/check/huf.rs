//! Judging a `.huf` file. As for a decoder, symbols enter the queue in the order of its header.

use super::Submission;
use super::finding::{Finding, Miscount, Verdict};
use super::huffman::{Paths, Slip, gives};
use super::mistakes::{Proof, Variation};
use super::text::Text;
use super::walk::{Close, Walk};
use crate::base::error::Result;
use crate::base::options::Ties;
use crate::engine::huffman::{Counts, FirstTaken, Symbol, Tree, build_tree, byte_counts};
use crate::inspect::stored::{self, Payload};

const BOTH_RULES: [Ties; 2] = [Ties::Fifo, Ties::Heap];

pub struct Huf<'a> {
    rules: Vec<Ties>,
    counts: Counts,
    /// Two, if a line feed after the header may be part of it.
    payloads: Vec<Payload<'a>>,
}

fn counts_of(text: &Text) -> Counts {
    let mut counts = byte_counts(&text.histogram);
    counts.insert(Symbol::End, 1);
    counts
}

fn tree(counts: &Counts, ties: Ties) -> Tree {
    build_tree(counts, ties, FirstTaken::Left)
}

impl<'a> Huf<'a> {
    pub fn new(ties: Option<Ties>, file: &'a [u8]) -> Result<Self> {
        let (counts, payload) = stored::huf(file)?;
        let rules = ties.map_or(BOTH_RULES.into(), |named| vec![named]);
        let payloads = [Some(payload), payload.past_line_feed()].into_iter().flatten().collect();
        Ok(Self { rules, counts, payloads })
    }

    fn is_given_by(&self, ties: Ties, counts: &Counts, slip: Option<Slip>, text: &Text) -> bool {
        let paths = Paths::of(&tree(counts, ties));
        self.payloads.iter().any(|&payload| gives(&paths, slip, text, payload).is_some())
    }

    fn is_written_from(&self, counts: &Counts, slip: Option<Slip>, text: &Text) -> bool {
        self.rules.iter().any(|&ties| self.is_given_by(ties, counts, slip, text))
    }

    /// The wrong counts may have built the tree too, or only have been written down.
    fn has_only_wrong_counts(&self, right: &Counts, original: &Text) -> bool {
        let corrected = self.counts.keys().map(|symbol| Some((*symbol, *right.get(symbol)?)));
        let corrected = corrected.collect::<Option<Counts>>().filter(|all| all == right);
        let mut candidates = [&self.counts].into_iter().chain(&corrected);
        self.counts != *right
            && self.counts.contains_key(&Symbol::End)
            && candidates.any(|counts| self.is_written_from(counts, None, original))
    }

    fn miscount(&self, right: &Counts) -> Option<Miscount> {
        let compared = (0..=u8::MAX).map(Symbol::Byte).chain([Symbol::End]).map(|symbol| {
            let [expected, found] =
                [right, &self.counts].map(|counts| counts.get(&symbol).copied());
            Miscount { symbol, expected, found }
        });
        compared.into_iter().find(|count| count.expected != count.found)
    }
}

impl Submission for Huf<'_> {
    fn is_right_for(&self, text: &Text) -> bool {
        self.counts == counts_of(text) && self.is_written_from(&self.counts, None, text)
    }

    fn proves(&self, variation: Variation, original: &Text) -> Option<Proof> {
        let Variation::Huffman(slip) = variation else { return None };
        let right = counts_of(original);
        let header_fits = match slip {
            Slip::Inverted | Slip::OtherBitOrder => self.counts == right,
            Slip::NoEndSymbol => {
                self.counts == right || self.counts == byte_counts(&original.histogram)
            }
            Slip::HeaderCounts => {
                return Proof::given(self.has_only_wrong_counts(&right, original));
            }
            Slip::AnyTree | Slip::ZeroFiller => false,
        };
        Proof::given(header_fits && self.is_written_from(&self.counts, Some(slip), original))
    }

    fn describe(&self, original: &Text, finding: &mut Finding) {
        let right = counts_of(original);
        finding.miscount = self.miscount(&right);
        let is_right = finding.verdict == Verdict::Right;
        // A wrong file can only have been given by the rule that was not tried.
        let rules = BOTH_RULES.into_iter().filter(|ties| self.rules.contains(ties) == is_right);
        let gives_it = |&ties: &Ties| {
            self.counts == right && self.is_given_by(ties, &self.counts, None, original)
        };
        finding.ties = rules.filter(gives_it).collect();
        if is_right {
            return;
        }
        let trees: Vec<_> =
            self.rules.iter().map(|&ties| (ties, tree(&self.counts, ties))).collect();
        let walks = trees.iter().flat_map(|(ties, tree)| {
            let walk = move |&bits| (*ties, Walk::new(tree, bits, Close::EndSymbol, original));
            self.payloads.iter().map(walk)
        });
        // The file was most likely meant the way in which it stays right for longest.
        let furthest = walks.rev().max_by_key(|(_, walk)| walk.first_wrong.unwrap_or(usize::MAX));
        finding.difference = furthest.and_then(|(ties, walk)| {
            let right = Paths::of(&tree(&right, ties));
            walk.wrong_symbol().or_else(|| walk.wrong_code(&right, |right, own| right != own))
        });
    }
}
