//! Unix `pack` (`.z`): the length, the number of leaves on each level, the leaves, and the bits.
//!
//! On every level the branches take the low code values and the leaves follow. The end symbol is
//! the last leaf of the deepest level, and is not listed.

use super::single_stream::{Counted, describe, expect_end};
use crate::base::bits::Msb;
use crate::base::error::{Error, Field, Result};
use crate::base::report::Context;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{Codebook, Decoder, Link, Stop, Symbol, Tree, limited_lengths};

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

/// `None` unless the levels make one complete tree.
fn tree_of(levels: &Levels) -> Option<Tree> {
    let mut tree = Tree::default();
    let mut nodes = Vec::new();
    for leaves in levels.iter().rev() {
        nodes.extend(leaves.iter().copied().map(Link::Leaf));
        let (pairs, []) = nodes.as_chunks() else { return None };
        nodes = pairs.iter().map(|&pair| tree.join(pair)).collect();
    }
    [tree.root] = nodes.try_into().ok()?;
    Some(tree)
}

fn codes_of(levels: &Levels) -> Codebook {
    tree_of(levels).expect("package-merge leaves no spare code space").codebook()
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

/// As gzip does, reads any further packed files and passes over zeros after the last.
pub fn decompress(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<()> {
    source.expect_magic(MAGIC)?;
    describe(&read_member(source, sink, context)?, context);
    while source.skip_if(MAGIC)? {
        read_member(source, sink, context)?;
    }
    while let zeros @ 1.. = source.peek(1)?.iter().take_while(|&&byte| byte == 0).count() {
        source.consume(zeros);
    }
    expect_end(source, context)
}

fn read_member(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<Tree> {
    let expected = u64::from(u32::from_be_bytes(source.take()?));
    let tree = read_tree(source)?;
    let start = sink.written();
    let ending = Decoder::<Msb>::new(&tree).decode(source, u64::MAX, |bytes| sink.write(bytes))?;
    let found = sink.written() - start;
    if ending.stop != Stop::EndSymbol {
        return Err(Error::Truncated { offset: source.offset() });
    } else if found != expected {
        return Err(Error::LengthMismatch { expected, found });
    }
    *context.report.bits.get_or_insert(0) += ending.bits;
    Ok(tree)
}

pub fn read_tree(source: &mut dyn Source) -> Result<Tree> {
    let offset = source.offset();
    let [depth] = source.take()?;
    if !(1..=DEEPEST_READ).contains(&depth) {
        return Err(Error::invalid(offset, Field::TreeDepth, depth));
    }
    let depth = usize::from(depth);
    let mut counts: Vec<_> = source.peek_exact(depth)?.iter().copied().map(usize::from).collect();
    source.consume(depth);
    counts[depth - 1] += DEEPEST_BIAS;
    let total: usize = counts.iter().sum();
    let no_tree = || Error::invalid(offset + 1, Field::LeafCount, total as u64);
    if total > 257 {
        return Err(no_tree());
    }
    let listed = source.peek_exact(total - 1)?;
    let mut symbols = listed.iter().copied().map(Symbol::Byte).chain([Symbol::End]);
    let levels = counts.iter().map(|&count| symbols.by_ref().take(count).collect()).collect();
    source.consume(total - 1);
    tree_of(&levels).ok_or_else(no_tree)
}
