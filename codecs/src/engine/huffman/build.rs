//! Huffman's algorithm, with ties broken exactly as each course's priority queue breaks them.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::code::Symbol;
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
    match ties {
        Ties::Fifo => merge(FifoQueue::default(), counts, side, |_| ()),
        Ties::Heap => merge(GnuHeap::default(), counts, side, |_| ()),
    }
}

impl Tree {
    /// Like [`build_tree`], but also returns the queue before the first merge and after each merge,
    /// with its nodes in the order in which they would be taken.
    pub fn build_in_steps(counts: &Counts, ties: Ties, side: FirstTaken) -> (Self, Vec<Vec<Link>>) {
        fn drained(mut queue: impl Queue) -> Vec<Link> {
            std::iter::from_fn(|| queue.take_lightest()).map(|node| node.link).collect()
        }
        let mut queues = Vec::new();
        let tree = match ties {
            Ties::Fifo => {
                merge(FifoQueue::default(), counts, side, |q| queues.push(drained(q.clone())))
            }
            Ties::Heap => {
                merge(GnuHeap::default(), counts, side, |q| queues.push(drained(q.clone())))
            }
        };
        (tree, queues)
    }
}

fn merge<Q: Queue>(
    mut queue: Q,
    counts: &Counts,
    side: FirstTaken,
    mut watch: impl FnMut(&Q),
) -> Tree {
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

#[derive(Clone, Copy)]
struct Node {
    weight: u64,
    link: Link,
}

trait Queue {
    fn insert(&mut self, node: Node);
    fn take_lightest(&mut self) -> Option<Node>;
}

/// A queue sorted by weight. A new node goes behind the nodes of equal weight.
#[derive(Clone, Default)]
struct FifoQueue(VecDeque<Node>);

impl Queue for FifoQueue {
    fn insert(&mut self, node: Node) {
        self.0.insert(self.0.partition_point(|other| other.weight <= node.weight), node);
    }

    fn take_lightest(&mut self) -> Option<Node> {
        self.0.pop_front()
    }
}

/// A binary heap that moves its elements as libstdc++ does. `BinaryHeap` leaves ties unspecified.
#[derive(Clone, Default)]
struct GnuHeap(Vec<Node>);

impl GnuHeap {
    fn sift_up(&mut self, mut hole: usize, node: Node) {
        while hole > 0 && self.0[(hole - 1) / 2].weight > node.weight {
            self.0[hole] = self.0[(hole - 1) / 2];
            hole = (hole - 1) / 2;
        }
        self.0[hole] = node;
    }
}

impl Queue for GnuHeap {
    fn insert(&mut self, node: Node) {
        self.0.push(node);
        self.sift_up(self.0.len() - 1, node);
    }

    fn take_lightest(&mut self) -> Option<Node> {
        let last = self.0.pop()?;
        let Some(&lightest) = self.0.first() else { return Some(last) };
        // Move the hole down to a leaf, going right on a tie. Then sift the last node up from there.
        let mut hole = 0;
        while let Some(left) = self.0.get(2 * hole + 1) {
            let goes_right =
                self.0.get(2 * hole + 2).is_some_and(|right| right.weight <= left.weight);
            let child = 2 * hole + 1 + usize::from(goes_right);
            self.0[hole] = self.0[child];
            hole = child;
        }
        self.sift_up(hole, last);
        Some(lightest)
    }
}
