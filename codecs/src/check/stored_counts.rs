//! Judging a file whose header holds counts, from which a decoder must build the very same tree.
//! Symbols enter the queue in the order of the file's own header, as they do in a decoder.

use super::Submission;
use super::finding::{Finding, Miscount, Verdict};
use super::huffman::{HuffmanBug, Paths, is_cut_short, matching_bits};
use super::mistakes::{Bug, Proof};
use super::text::Text;
use super::walk::{EndMark, Walk};
use crate::base::error::Result;
use crate::base::options::Ties;
use crate::engine::huffman::{Counts, FirstTaken, Symbol, Tree, build_tree, byte_counts};
use crate::format::tree_header::UTEXAS_COUNTS;
use crate::inspect::stored::{self, Payload};

pub struct StoredCounts<'a> {
    /// The tie rules that count as right.
    rules: Vec<Ties>,
    counts: Counts,
    /// There are two if a line feed follows the header: it may be a separator, or the first 8 bits.
    payloads: Vec<Payload<'a>>,
    original: &'a Text,
}

fn counts_of(text: &Text) -> Counts {
    let mut counts = byte_counts(&text.histogram);
    counts.insert(Symbol::End, 1);
    counts
}

fn tree(counts: &Counts, ties: Ties) -> Tree {
    build_tree(counts, ties, FirstTaken::Left)
}

impl<'a> StoredCounts<'a> {
    /// The courses that use `.huf` break ties in different ways, so any rule is right unless one is named.
    pub fn huf(ties: Option<Ties>, file: &'a [u8], original: &'a Text) -> Result<Self> {
        let (counts, payload) = stored::huf(file)?;
        let rules = ties.map_or(Ties::TRIED_IN_TURN.concat(), |named| vec![named]);
        let payloads = [Some(payload), payload.past_line_feed()].into_iter().flatten().collect();
        Ok(Self { rules, counts, payloads, original })
    }

    pub fn utexas(ties: Option<Ties>, file: &'a [u8], original: &'a Text) -> Result<Self> {
        let (header, payload) = stored::tree_header(&UTEXAS_COUNTS, ties, file)?;
        let counts = UTEXAS_COUNTS.counts(&header.counts.unwrap_or_default());
        let rules = vec![ties.unwrap_or(UTEXAS_COUNTS.ties)];
        Ok(Self { rules, counts, payloads: vec![payload], original })
    }

    fn is_cut_short(&self) -> bool {
        self.rules.iter().any(|&ties| {
            let paths = Paths::of(&tree(&self.counts, ties));
            self.payloads.iter().any(|&payload| is_cut_short(&paths, self.original, payload))
        })
    }

    fn matches_under(
        &self,
        ties: Ties,
        counts: &Counts,
        bug: Option<HuffmanBug>,
        text: &Text,
    ) -> bool {
        let paths = Paths::of(&tree(counts, ties));
        self.payloads.iter().any(|&payload| matching_bits(&paths, bug, text, payload).is_some())
    }

    fn matches_under_any_rule(
        &self,
        counts: &Counts,
        bug: Option<HuffmanBug>,
        text: &Text,
    ) -> bool {
        self.rules.iter().any(|&ties| self.matches_under(ties, counts, bug, text))
    }

    /// Whether the counts are the only fault. The program may have built its tree from the wrong
    /// counts, or built it from the right ones and only printed them wrongly.
    fn has_only_wrong_counts(&self, right: &Counts, original: &Text) -> bool {
        let corrected = self.counts.keys().map(|symbol| Some((*symbol, *right.get(symbol)?)));
        let corrected = corrected.collect::<Option<Counts>>().filter(|all| all == right);
        let mut candidates = [&self.counts].into_iter().chain(&corrected);
        self.counts != *right
            && self.counts.contains_key(&Symbol::End)
            && candidates.any(|counts| self.matches_under_any_rule(counts, None, original))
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

impl Submission for StoredCounts<'_> {
    fn is_right(&self) -> bool {
        self.is_right_for(self.original)
    }

    fn is_right_for(&self, text: &Text) -> bool {
        self.counts == counts_of(text) && self.matches_under_any_rule(&self.counts, None, text)
    }

    fn prove(&self, bug: Bug) -> Option<Proof> {
        let original = self.original;
        let right = counts_of(original);
        let bug = match bug {
            Bug::Huffman(bug) => bug,
            Bug::CutShort => return Proof::given(self.counts == right && self.is_cut_short()),
            _ => return None,
        };
        let header_fits = match bug {
            HuffmanBug::Inverted | HuffmanBug::OtherBitOrder | HuffmanBug::NoRewind => {
                self.counts == right
            }
            HuffmanBug::NoEndSymbol => {
                self.counts == right || self.counts == byte_counts(&original.histogram)
            }
            HuffmanBug::HeaderCounts => {
                return Proof::given(self.has_only_wrong_counts(&right, original));
            }
            _ => false,
        };
        Proof::given(header_fits && self.matches_under_any_rule(&self.counts, Some(bug), original))
    }

    fn describe(&self, finding: &mut Finding) {
        let original = self.original;
        let right = counts_of(original);
        finding.miscount = self.miscount(&right);
        let is_right = finding.verdict == Verdict::Right;
        // For a wrong file, see whether it follows a rule other than the one that was named.
        finding.ties = Ties::that_fit(|ties| {
            self.rules.contains(&ties) == is_right
                && self.counts == right
                && self.matches_under(ties, &self.counts, None, original)
        });
        if is_right {
            return;
        }
        let trees: Vec<_> =
            self.rules.iter().map(|&ties| (ties, tree(&self.counts, ties))).collect();
        let walks = trees.iter().flat_map(|(ties, tree)| {
            let walk = move |&payload| {
                (*ties, Walk { tree, payload, end_mark: EndMark::EndSymbol, original })
            };
            self.payloads.iter().map(walk)
        });
        // Report the tie rule and payload under which the file stays right for longest.
        let furthest = walks.rev().max_by_key(|(_, walk)| walk.first_wrong().unwrap_or(usize::MAX));
        finding.difference = furthest.and_then(|(ties, walk)| {
            let right = Paths::of(&tree(&right, ties));
            walk.wrong_symbol().or_else(|| walk.wrong_code(&right, |right, own| right != own))
        });
    }
}
