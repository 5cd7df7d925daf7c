//! Judging a file whose header holds its tree. Any optimal tree is right.

use super::Submission;
use super::finding::{Finding, Verdict};
use super::huffman::{HuffmanBug, Paths, is_cut_short, matching_bits};
use super::mistakes::{Bug, Proof};
use super::text::Text;
use super::walk::{EndMark, Walk};
use crate::base::error::{Error, Field, Result};
use crate::base::options::Ties;
use crate::engine::huffman::{Symbol, Tree};
use crate::huffman::{Framing, Huffman, HuffmanFormat};
use crate::inspect::stored::{self, Payload};

pub struct StoredTree<'a> {
    format: HuffmanFormat,
    tree: Tree,
    paths: Paths,
    payload: Payload<'a>,
    end_mark: EndMark,
    /// The file's real length and the one that its header states, if it states one.
    file_len: Option<[u64; 2]>,
    original: &'a Text,
}

impl<'a> StoredTree<'a> {
    pub fn new(format: HuffmanFormat, file: &'a [u8], original: &'a Text) -> Result<Self> {
        let (tree, payload, end_mark, stated_len) = match format.framing() {
            Framing::TreeHeader(layout) => {
                let (header, payload) = stored::tree_header(layout, None, file)?;
                let end_mark = match header.plain_len {
                    Some(len) => EndMark::StatedBytes(len),
                    None if layout.has_end_symbol() => EndMark::EndSymbol,
                    None => EndMark::LastByte,
                };
                (header.tree, payload, end_mark, header.file_len)
            }
            _ => stored::zap(file).map(|(tree, bits)| (tree, bits, EndMark::StatedBits, None))?,
        };
        let file_len = stated_len.map(|stated| [file.len() as u64, stated]);
        Ok(Self { format, paths: Paths::of(&tree), tree, payload, end_mark, file_len, original })
    }

    /// The codes that the course's own program gives `text`, under this tie rule.
    fn reference(&self, text: &Text, ties: Option<Ties>) -> Paths {
        let mut codec = Huffman::new(self.format.clone());
        codec.ties = ties;
        Paths::of(&Tree::from_codes(codec.codebook(&text.histogram).iter()))
    }

    /// A lone byte may always take one bit, even in a format that lets it take none.
    fn fewest_bits(&self, text: &Text) -> u64 {
        self.reference(text, None).cost(text).unwrap_or(0).max(text.bytes.len() as u64)
    }

    fn has_optimal_tree(&self, text: &Text) -> bool {
        self.paths.cost(text).is_some_and(|bits| bits <= self.fewest_bits(text))
    }

    fn has_end_leaf_if_needed(&self) -> bool {
        self.end_mark != EndMark::EndSymbol || self.paths.get(Symbol::End).is_some()
    }

    /// The first length in the header that is wrong: the right one, and the stated one.
    fn wrong_length(&self, text: &Text) -> Option<[u64; 2]> {
        let plain_len = match self.end_mark {
            EndMark::StatedBytes(stated) => Some([text.bytes.len() as u64, stated]),
            _ => None,
        };
        [plain_len, self.file_len].into_iter().flatten().find(|[right, stated]| right != stated)
    }

    fn is_written_with(&self, bug: Option<HuffmanBug>, text: &Text) -> bool {
        self.has_optimal_tree(text)
            && self.has_end_leaf_if_needed()
            && self.wrong_length(text).is_none()
            && matching_bits(&self.paths, bug, text, self.payload).is_some()
    }

    fn prove_wrong_length(&self) -> Option<Proof> {
        let payload = Payload { stated_bits: None, ..self.payload };
        let bits = matching_bits(&self.paths, None, self.original, payload)?;
        let bit_count = match (self.end_mark, self.payload.stated_bits?) {
            (EndMark::LastByte, stated) => {
                [bits, stated].map(|len| (payload.start + len - 1) % 8 + 1)
            }
            (_, stated) => [bits, stated],
        };
        Some(Proof::of_figures(bit_count))
    }

    fn is_cut_short(&self) -> bool {
        let Some(bits) = self.paths.cost(self.original) else { return false };
        let payload = self.payload;
        let header_is_right = match (self.end_mark, payload.stated_bits) {
            (EndMark::StatedBytes(stated), _) => stated == self.original.bytes.len() as u64,
            (EndMark::LastByte, Some(stated)) => stated % 8 == bits % 8,
            (_, stated) => stated.is_none_or(|stated| stated == bits),
        };
        header_is_right
            && self.file_len.is_none_or(|[_, stated]| stated == (payload.start + bits).div_ceil(8))
            && self.has_end_leaf_if_needed()
            && is_cut_short(&self.paths, self.original, payload)
    }
}

impl Submission for StoredTree<'_> {
    fn is_right(&self) -> bool {
        self.is_right_for(self.original)
    }

    fn is_right_for(&self, text: &Text) -> bool {
        self.is_written_with(None, text)
    }

    fn prove(&self, bug: Bug) -> Option<Proof> {
        let original = self.original;
        let writes = |bug| matching_bits(&self.paths, bug, original, self.payload);
        let is_optimal = self.has_optimal_tree(original);
        match bug {
            Bug::CutShort => Proof::given(is_optimal && self.is_cut_short()),
            Bug::Huffman(HuffmanBug::AnyTree) if !is_optimal && self.has_end_leaf_if_needed() => {
                Some(Proof::of_figures([self.fewest_bits(original), writes(None)?]))
            }
            Bug::Huffman(HuffmanBug::HeaderLength) if is_optimal => {
                match self.wrong_length(original) {
                    Some(lengths) => writes(None).map(|_| Proof::of_figures(lengths)),
                    None => self.prove_wrong_length().filter(|_| self.has_end_leaf_if_needed()),
                }
            }
            Bug::Huffman(HuffmanBug::EmptyCode) => Proof::given(
                self.end_mark == EndMark::StatedBits
                    && self.tree.leaves().count() == 1
                    && self.is_written_with(Some(HuffmanBug::NoRewind), original),
            ),
            Bug::Huffman(bug @ HuffmanBug::NoEndSymbol) => Proof::given(
                self.end_mark == EndMark::EndSymbol && is_optimal && writes(Some(bug)).is_some(),
            ),
            Bug::Huffman(
                bug @ (HuffmanBug::Inverted | HuffmanBug::OtherBitOrder | HuffmanBug::NoRewind),
            ) => Proof::given(self.is_written_with(Some(bug), original)),
            _ => None,
        }
    }

    fn describe(&self, finding: &mut Finding) {
        let Self { ref tree, payload, end_mark, original, .. } = *self;
        if finding.verdict == Verdict::Right {
            finding.ties =
                Ties::that_fit(|ties| self.reference(original, Some(ties)) == self.paths);
            return;
        }
        let walk = Walk { tree, payload, end_mark, original };
        let is_longer = |right: &[bool], own: &[bool]| own.len() > right.len();
        finding.difference = walk.wrong_symbol().or_else(|| {
            let right = self.reference(original, None);
            walk.wrong_code(&right, is_longer).filter(|_| !self.has_optimal_tree(original))
        });
        if let (None, Some([actual, stated])) = (&finding.difference, self.file_len) {
            finding.error = Error::check_stated(Field::FileLength, stated, actual).err();
        }
    }
}
