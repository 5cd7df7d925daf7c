//! Unix `pack` (`.z`): the length, the number of leaves on each level, the leaves, and the bits.
//!
//! On every level the branches take the low code values and the leaves follow. The end symbol is
//! the last leaf of the deepest level, and is not listed.

use std::collections::VecDeque;

use super::single_stream::{Counted, describe, expect_end, payload_bound};
use crate::base::bits::Msb;
use crate::base::error::{Error, Field, Result};
use crate::base::report::Context;
use crate::driver::huffman_stream::Payload;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::Decode;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{Codebook, Link, Stop, Symbol, Tree, limited_lengths};

pub const MAGIC: &[u8] = b"\x1f\x1e";
/// The original program stops at 24 levels; gzip reads 25.
const DEEPEST_WRITTEN: u32 = 24;
const DEEPEST_READ: u8 = 25;
const LONGEST_INPUT: u64 = u32::MAX as u64;
/// The deepest level holds at least two leaves, and its count is stored without them.
const DEEPEST_BIAS: usize = 2;

/// The leaves at each depth, from 1.
type Levels = Vec<Vec<Symbol>>;

fn optimal_levels(histogram: &Histogram) -> Levels {
    let mut leaves: Vec<_> =
        histogram.present().map(|(b, count)| (count, Symbol::Byte(b))).collect();
    if leaves.is_empty() {
        leaves.push((1, Symbol::Byte(0)));
    }
    leaves.sort();
    // As the first of the lightest, the end symbol gets the longest code.
    leaves.insert(0, (1, Symbol::End));
    let weights: Vec<_> = leaves.iter().map(|&(weight, _)| weight).collect();
    let lengths = limited_lengths(&weights, DEEPEST_WRITTEN);
    let mut levels = vec![Vec::new(); lengths[0] as usize];
    for (&(_, symbol), length) in leaves.iter().zip(lengths) {
        levels[length as usize - 1].push(symbol);
    }
    levels.iter_mut().for_each(|level| level.sort());
    levels
}

/// The tree with so many leaves at each depth, whose symbols are given from the last. `None` unless
/// that makes one complete tree.
fn tree_of(
    counts: impl DoubleEndedIterator<Item = usize>,
    mut symbols_from_last: impl Iterator<Item = Symbol>,
) -> Option<Tree> {
    let mut tree = Tree::default();
    // The nodes of a level from right to left, and after them those of the level above.
    let mut nodes = VecDeque::new();
    for count in counts.rev() {
        let mut leaves = symbols_from_last.by_ref().take(count).map(Link::Leaf);
        let mut branches = nodes.len();
        let mut next = |nodes: &mut VecDeque<Link>| {
            leaves.next().or_else(|| {
                branches = branches.checked_sub(1)?;
                nodes.pop_front()
            })
        };
        while let Some(right) = next(&mut nodes) {
            let branch = tree.join([next(&mut nodes)?, right]);
            nodes.push_back(branch);
        }
    }
    tree.root = nodes.pop_front().filter(|_| nodes.is_empty())?;
    Some(tree)
}

fn codes_of(levels: &Levels) -> Codebook {
    let tree = tree_of(levels.iter().map(Vec::len), levels.iter().flatten().rev().copied());
    tree.expect("package-merge leaves no spare code space").codebook()
}

pub fn codebook(histogram: &Histogram) -> Codebook {
    codes_of(&optimal_levels(histogram))
}

pub fn compress(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<()> {
    let input = Counted::read(source, LONGEST_INPUT + 1)?;
    let len = input.histogram.total();
    let too_large = Error::TooLarge { field: Field::Length, value: len, limit: LONGEST_INPUT };
    let len = u32::try_from(len).map_err(|_| too_large)?;
    let levels = optimal_levels(&input.histogram);

    let mut header = [MAGIC, &len.to_be_bytes(), &[levels.len() as u8]].concat();
    for (depth, level) in (1..).zip(&levels) {
        header.push((level.len() - if depth == levels.len() { DEEPEST_BIAS } else { 0 }) as u8);
    }
    header.extend(levels.iter().flatten().filter_map(|symbol| u8::try_from(symbol.number()).ok()));
    sink.write(&header)?;
    input.encode::<Msb>(&codes_of(&levels), sink, context)
}

pub fn bound(len: usize) -> usize {
    payload_bound(len).saturating_add(MAGIC.len() + 5 + DEEPEST_WRITTEN as usize + 256)
}

/// As gzip does, reads any further pack files and passes over zeros after the last.
#[derive(Default)]
pub struct PackDecoder {
    /// Of the member that is being read.
    payload: Option<Payload<Msb>>,
    expected: u64,
    found: u64,
    is_past_members: bool,
}

impl Decode for PackDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        _: usize,
        context: &mut Context,
    ) -> Result<bool> {
        let is_first = source.offset() == 0;
        if let Some(payload) = &mut self.payload {
            let Self { expected, found, .. } = *self;
            match payload.advance(source)? {
                None => self.found += payload.decoded().len() as u64,
                Some(ending) if ending.stop != Stop::EndSymbol => {
                    return Err(Error::Truncated { offset: source.offset() });
                }
                Some(_) if found != expected => {
                    return Err(Error::LengthMismatch { expected, found });
                }
                Some(ending) => {
                    *context.report.bits.get_or_insert(0) += ending.bits;
                    self.payload = None;
                }
            }
        } else if is_first || !self.is_past_members && source.peek(2)?.starts_with(MAGIC) {
            let (len, tree) = source.take_whole(read_header)?;
            if is_first {
                describe(&tree, context);
            }
            self.payload =
                Some(Payload::new(tree, source.offset(), u64::MAX).likely_bits(8 * len + 8));
            (self.expected, self.found) = (len, 0);
        } else {
            self.is_past_members = true;
            match source.peek(1)?.iter().take_while(|&&byte| byte == 0).count() {
                0 => return expect_end(source, context).map(|()| false),
                zeros => source.consume(zeros),
            }
        }
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        self.payload.as_ref().map_or(&[], Payload::decoded)
    }
}

/// The plain length, and the tree.
fn read_header(source: &mut dyn Source) -> Result<(u64, Tree)> {
    source.expect_magic(MAGIC)?;
    Ok((u32::from_be_bytes(source.take()?).into(), read_tree(source)?))
}

pub fn read_tree(source: &mut dyn Source) -> Result<Tree> {
    let offset = source.offset();
    let [depth] = source.take()?;
    if !(1..=DEEPEST_READ).contains(&depth) {
        return Err(Error::invalid(offset, Field::TreeDepth, depth));
    }
    let depth = usize::from(depth);
    let stored = source.peek_exact(depth)?.iter().copied().map(usize::from);
    let total = stored.sum::<usize>() + DEEPEST_BIAS;
    let no_tree = || Error::invalid(offset + 1, Field::LeafCount, total as u64);
    if total > 257 {
        return Err(no_tree());
    }
    let (stored, listed) = source.peek_exact(depth + total - 1)?.split_at(depth);
    let count = |level| usize::from(stored[level]) + usize::from(level + 1 == depth) * DEEPEST_BIAS;
    let symbols = listed.iter().copied().map(Symbol::Byte).chain([Symbol::End]);
    let tree = tree_of((0..depth).map(count), symbols.rev());
    source.consume(depth + total - 1);
    tree.ok_or_else(no_tree)
}
