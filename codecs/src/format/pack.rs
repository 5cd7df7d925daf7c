//! Unix `pack` (`.z`): the length, the number of leaves on each level, the leaves, and the bits.
//!
//! On every level the branches take the low code values and the leaves follow. The end symbol is
//! the last leaf of the deepest level, and is not listed.

use super::single_stream::{Counted, describe, expect_end, payload_bound};
use crate::base::bits::Msb;
use crate::base::error::{Error, Field, Result};
use crate::base::report::Context;
use crate::driver::huffman_stream::Payload;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand};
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
    // The end symbol goes first among the lightest leaves, so that it gets the longest code.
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

/// Builds the tree that has `counts` leaves at each depth, `total` in all. `symbol(n)` is the nth leaf
/// from the top. Returns `None` if the counts do not describe one complete tree.
fn tree_of(
    counts: impl DoubleEndedIterator<Item = usize>,
    total: usize,
    symbol: impl Fn(usize) -> Symbol,
) -> Option<Tree> {
    // Branches are numbered as they are made, so those of the level below are a range.
    let (mut tree, mut branches, mut first_leaf) = (Tree::with_capacity(total), 0..0, total);
    for count in counts.rev() {
        first_leaf -= count;
        let node = |index: usize| match index.checked_sub(branches.len()) {
            None => Link::Branch((branches.start + index) as u16),
            Some(leaf) => Link::Leaf(symbol(first_leaf + leaf)),
        };
        let nodes = branches.len() + count;
        if nodes % 2 == 1 {
            return None;
        }
        (0..nodes / 2).for_each(|pair| tree.root = tree.join([node(2 * pair), node(2 * pair + 1)]));
        branches = branches.end..branches.end + nodes / 2;
    }
    (branches.len() == 1).then_some(tree)
}

fn codes_of(levels: &Levels) -> Codebook {
    let symbols = levels.concat();
    let tree = tree_of(levels.iter().map(Vec::len), symbols.len(), |index| symbols[index]);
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

/// As gzip does, reads any further pack files and skips zeros after the last.
#[derive(Default)]
pub struct PackDecoder {
    /// The codes of the current file, and below, the length that its header gives.
    payload: Option<Payload<Msb>>,
    len: u64,
    is_after_last_file: bool,
}

impl Decode for PackDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        if let Some(payload) = &mut self.payload {
            let Some(ending) = payload.advance(source, demand)? else { return Ok(true) };
            if ending.stop != Stop::EndSymbol {
                return Err(Error::Truncated { offset: source.offset() });
            } else if ending.bytes != self.len {
                return Err(Error::LengthMismatch { expected: self.len, found: ending.bytes });
            }
            *context.report.bits.get_or_insert(0) += ending.bits;
            self.payload = None;
            if context.stops_at_end_mark {
                return Ok(false);
            }
        }
        let is_first = context.report.bits.is_none();
        if is_first || !self.is_after_last_file && source.peek(2)?.starts_with(MAGIC) {
            let tree;
            (self.len, tree) = source.take_whole(read_header)?;
            if is_first {
                describe(&tree, context);
            }
            let payload = self.payload.insert(Payload::new(tree, source.offset(), u64::MAX));
            payload.expect_bits(8 * self.len + 8);
        } else {
            self.is_after_last_file = true;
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
    let symbol = |index| listed.get(index).copied().map_or(Symbol::End, Symbol::Byte);
    let tree = tree_of((0..depth).map(count), total, symbol);
    source.consume(depth + total - 1);
    tree.ok_or_else(no_tree)
}
