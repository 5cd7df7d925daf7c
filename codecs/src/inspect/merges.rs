//! The queue of Huffman's algorithm, merge by merge.

use crate::base::options::Ties;
use crate::engine::huffman::{Counts, FirstTaken, Link, Symbol, Tree};
use crate::huffman::{Framing, Huffman};

/// The choices that, with the counts, decide the shape of a tree.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    ties: Ties,
    side: FirstTaken,
}

impl Recipe {
    /// `None` for pack, whose depth-limited tree comes from another algorithm, and for `.hc`, whose
    /// tree comes from a table.
    pub fn of(codec: &Huffman) -> Option<Self> {
        let (usual_ties, side) = match codec.format.framing() {
            Framing::Zap => (Ties::Heap, FirstTaken::Right),
            Framing::Huf => (Ties::Fifo, FirstTaken::Left),
            Framing::TreeHeader(layout) => (layout.ties, FirstTaken::Left),
            Framing::Hc(_) | Framing::Pack => return None,
        };
        Some(Self { ties: codec.ties.unwrap_or(usual_ties), side })
    }
}

/// How a tree grew. See [`Model::merges`](super::Model::merges).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merges {
    /// The leaves in the order in which they entered the queue, then a branch for each merge.
    pub nodes: Vec<Node>,
    /// The queue before the first merge and after each, as indices of `nodes`, in the order in
    /// which they would be taken. Each merge joins the first two of the queue before it.
    pub queues: Vec<Vec<usize>>,
}

/// A node of [`Merges`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The count of a leaf, or the sum of a branch's children.
    pub weight: u64,
    /// A leaf's symbol.
    pub symbol: Option<Symbol>,
    /// A branch's 0 side and 1 side.
    pub children: Option<[usize; 2]>,
}

impl Merges {
    pub(super) fn new(counts: &Counts, recipe: Recipe) -> Self {
        let (tree, queues) = Tree::build_in_steps(counts, recipe.ties, recipe.side);
        let index = |link| match link {
            Link::Leaf(symbol) => counts.get_index_of(&symbol).expect("every leaf has a count"),
            Link::Branch(branch) => counts.len() + usize::from(branch),
            Link::Missing => unreachable!("merging leaves no gap"),
        };
        let leaf = |(&symbol, &weight)| Node { weight, symbol: Some(symbol), children: None };
        let mut nodes: Vec<_> = counts.iter().map(leaf).collect();
        for branch in 0..queues.len() as u16 - 1 {
            let children = [false, true].map(|bit| index(tree.child(branch, bit)));
            let weight = children.iter().map(|&child| nodes[child].weight).sum();
            nodes.push(Node { weight, symbol: None, children: Some(children) });
        }
        let indices = |queue: Vec<Link>| queue.into_iter().map(index).collect();
        Self { nodes, queues: queues.into_iter().map(indices).collect() }
    }
}
