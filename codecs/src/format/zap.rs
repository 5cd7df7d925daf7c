//! Tufts CS 15 `.zap`: `ZAP`, the tree as text with its length, a bit count, and the bits.

use super::single_stream::{Counted, describe, expect_end, payload_bound};
use crate::base::bits::Msb;
use crate::base::error::{Error, Field, Result, TreeFault};
use crate::base::options::Ties;
use crate::base::report::Context;
use crate::driver::huffman_stream::Payload;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand};
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{
    Code, Codebook, FirstTaken, Link, Stop, Symbol, Tree, build_tree, byte_counts,
};

const MAGIC: &[u8] = b"ZAP";
const BRANCH: u8 = b'I';
const LEAF: u8 = b'L';
/// 256 leaves of two bytes each, and 255 branches.
const LONGEST_TREE: u32 = 767;
const MOST_BITS: u64 = u32::MAX as u64;

/// Files from 2022 have no magic, and start with the tree's length: three bytes a leaf, less one.
pub fn matches(head: &[u8]) -> bool {
    match *head {
        [low, high, 0, 0, first, ..] => {
            let len = u32::from(u16::from_le_bytes([low, high]));
            len <= LONGEST_TREE && len % 3 == 2 && first == if len == 2 { LEAF } else { BRANCH }
        }
        _ => head.starts_with(MAGIC),
    }
}

/// By default, exactly the tree that the course's reference program builds.
fn tree(histogram: &Histogram, ties: Option<Ties>) -> Tree {
    build_tree(&byte_counts(histogram), ties.unwrap_or(Ties::Heap), FirstTaken::Right)
}

pub fn codebook(histogram: &Histogram, ties: Option<Ties>) -> Codebook {
    codes_of(&tree(histogram, ties))
}

/// A tree of one leaf gives an empty code, so that symbol is written as a 0 bit.
fn codes_of(tree: &Tree) -> Codebook {
    match tree.root {
        Link::Leaf(only) => Codebook::from_iter([(only, Code::default().then(false))]),
        _ => tree.codebook(),
    }
}

pub fn compress(
    ties: Option<Ties>,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    // Every byte takes at least a bit, so a longer input is too large whatever it holds.
    let input = Counted::read(source, MOST_BITS + 1)?;
    let tree = tree(&input.histogram, ties);
    let codebook = codes_of(&tree);
    let bits = codebook.cost(&input.histogram);
    let too_large = Error::TooLarge { field: Field::BitCount, value: bits, limit: MOST_BITS };
    let bits = u32::try_from(bits).map_err(|_| too_large)?;

    let mut text = Vec::new();
    for (link, _) in tree.preorder() {
        match link {
            Link::Branch(_) => text.push(BRANCH),
            Link::Leaf(Symbol::Byte(byte)) => text.extend([LEAF, byte]),
            // Empty input has no tree. Every reader accepts one leaf and no bits for it.
            _ => text.extend([LEAF, 0]),
        }
    }
    sink.write(&[MAGIC, &(text.len() as u32).to_le_bytes(), &text, &bits.to_le_bytes()].concat())?;
    input.encode::<Msb>(&codebook, sink, context)
}

pub fn bound(len: usize) -> usize {
    payload_bound(len).saturating_add(MAGIC.len() + 4 + LONGEST_TREE as usize + 4)
}

#[derive(Default)]
pub struct ZapDecoder {
    payload: Option<Payload<Msb>>,
    payload_end: u64,
}

impl Decode for ZapDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let Some(payload) = &mut self.payload else {
            let (mut tree, bits) = source.take_whole(read_header)?;
            describe(&tree, context);
            if let Link::Leaf(_) = tree.root {
                // Programs differ on which bit they write for the only symbol.
                tree.root = tree.join([tree.root; 2]);
            }
            self.payload = Some(Payload::new(tree, source.offset(), bits));
            self.payload_end = source.offset() + bits.div_ceil(8);
            return Ok(true);
        };
        let Some(ending) = payload.advance(source, demand)? else { return Ok(true) };
        if source.offset() < self.payload_end {
            return Err(Error::Truncated { offset: source.offset() });
        } else if ending.stop != Stop::Exhausted {
            return Err(ending.mismatch());
        }
        context.report.bits = Some(ending.bits);
        expect_end(source, context).map(|()| false)
    }

    fn decoded(&self) -> &[u8] {
        self.payload.as_ref().map_or(&[], Payload::decoded)
    }
}

/// The tree, and the number of bits that follow.
fn read_header(source: &mut dyn Source) -> Result<(Tree, u64)> {
    if !matches(source.peek(5)?) || source.peek(3)?.starts_with(MAGIC) {
        source.expect_magic(MAGIC)?;
    }
    let offset = source.offset();
    let tree = read_tree(source).map_err(|error| match error {
        // Callers match on this error for a tree whose text ends early.
        Error::Tree { offset: end, .. } => {
            Error::invalid(offset, Field::TreeLength, end - offset - 4)
        }
        other => other,
    })?;
    Ok((tree, u32::from_le_bytes(source.take()?).into()))
}

pub fn read_tree(source: &mut dyn Source) -> Result<Tree> {
    let offset = source.offset();
    let len = u32::from_le_bytes(source.take()?);
    if !(2..=LONGEST_TREE).contains(&len) {
        return Err(Error::invalid(offset, Field::TreeLength, len));
    }
    let mut text = TreeText { bytes: source.peek_exact(len as usize)?, read: 0, offset };
    let mut tree = Tree::default();
    tree.root = text.subtree(&mut tree)?;
    if text.read < text.bytes.len() {
        return Err(text.wrong_length());
    }
    source.consume(len as usize);
    Ok(tree)
}

struct TreeText<'a> {
    bytes: &'a [u8],
    read: usize,
    /// The offset of the length field, which comes just before the text.
    offset: u64,
}

impl TreeText<'_> {
    fn subtree(&mut self, tree: &mut Tree) -> Result<Link> {
        match self.next()? {
            LEAF => Ok(Link::Leaf(Symbol::Byte(self.next()?))),
            BRANCH => {
                let children = [self.subtree(tree)?, self.subtree(tree)?];
                Ok(tree.join(children))
            }
            other => {
                Err(Error::invalid(self.offset + 3 + self.read as u64, Field::TreeByte, other))
            }
        }
    }

    fn next(&mut self) -> Result<u8> {
        self.read += 1;
        let offset = self.offset + 4 + self.bytes.len() as u64;
        let missing = Error::Tree { offset, fault: TreeFault::MissingChild };
        self.bytes.get(self.read - 1).copied().ok_or(missing)
    }

    fn wrong_length(&self) -> Error {
        Error::invalid(self.offset, Field::TreeLength, self.bytes.len() as u64)
    }
}
