//! Huffman's algorithm, with ties broken exactly as each course's priority queue breaks them.

use indexmap::IndexMap;

use super::code::Symbol;
use super::queue::{Node, Queue};
use super::tree::{Link, Tree};
use crate::base::options::Ties;
use crate::engine::histogram::Histogram;

/// Symbols with their counts, in the order in which they enter the queue. The tree depends on it.
pub type Counts = IndexMap<Symbol, u64>;

pub fn byte_counts(histogram: &Histogram) -> Counts {
    histogram.present().map(|(byte, count)| (Symbol::Byte(byte), count)).collect()
}

/// Which side of a new branch gets the lighter node.
#[derive(Clone, Copy, Debug)]
pub enum FirstTaken {
    Left,
    Right,
}

pub fn build_tree(counts: &Counts, ties: Ties, side: FirstTaken) -> Tree {
    merge(counts, ties, side, |_| ())
}

impl Tree {
    /// Like [`build_tree`], but also returns the queue before the first merge and after each merge,
    /// with its nodes in the order in which they would be taken.
    pub fn build_in_steps(counts: &Counts, ties: Ties, side: FirstTaken) -> (Self, Vec<Vec<Link>>) {
        let mut queues = Vec::new();
        let tree = merge(counts, ties, side, |queue| {
            let mut copy = queue.clone();
            queues
                .push(std::iter::from_fn(|| copy.take_lightest()).map(|node| node.link).collect());
        });
        (tree, queues)
    }
}

fn merge(counts: &Counts, ties: Ties, side: FirstTaken, mut watch: impl FnMut(&Queue)) -> Tree {
    let mut queue = Queue::new(ties);
    for (&symbol, &weight) in counts {
        queue.insert(Node { weight, link: Link::Leaf(symbol) });
    }
    watch(&queue);
    let mut tree = Tree::default();
    while let Some(first) = queue.take_lightest() {
        let Some(second) = queue.take_lightest() else {
            tree.root = first.link;
            break;
        };
        let link = tree.join(match side {
            FirstTaken::Left => [first.link, second.link],
            FirstTaken::Right => [second.link, first.link],
        });
        queue.insert(Node { weight: first.weight + second.weight, link });
        watch(&queue);
    }
    tree
}
