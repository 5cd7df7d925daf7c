//! The priority queues that courses use. They differ only in which of two equal weights comes first,
//! but that decides the tree, so each moves its nodes exactly as the original does.

use super::tree::Link;
use crate::base::options::Ties;

#[derive(Clone, Copy)]
pub struct Node {
    pub weight: u64,
    pub link: Link,
}

#[derive(Clone)]
pub struct Queue {
    ties: Ties,
    /// For `Fifo` and `Lifo`, sorted with the lightest last. For the others, a binary min-heap.
    nodes: Vec<Node>,
}

impl Queue {
    pub fn new(ties: Ties) -> Self {
        Self { ties, nodes: Vec::new() }
    }

    pub fn insert(&mut self, node: Node) {
        let place = match self.ties {
            Ties::Fifo => self.nodes.partition_point(|other| other.weight > node.weight),
            Ties::Lifo => self.nodes.partition_point(|other| other.weight >= node.weight),
            Ties::Heap | Ties::Libcxx | Ties::Textbook => {
                self.nodes.push(node);
                return self.sift_up(self.nodes.len() - 1, node);
            }
        };
        self.nodes.insert(place, node);
    }

    pub fn take_lightest(&mut self) -> Option<Node> {
        let last = self.nodes.pop()?;
        let (Ties::Heap | Ties::Libcxx | Ties::Textbook, Some(&lightest)) =
            (self.ties, self.nodes.first())
        else {
            return Some(last);
        };
        // Taking the root leaves a hole, which moves down. The textbook stops where `last` fits.
        // Both C++ libraries go all the way to the bottom, and then move `last` up from there.
        let mut hole = 0;
        while let Some(child) = self.lighter_child(hole)
            && (self.ties != Ties::Textbook || self.nodes[child].weight < last.weight)
        {
            self.nodes[hole] = self.nodes[child];
            hole = child;
        }
        self.sift_up(hole, last);
        Some(lightest)
    }

    /// Of two equal children, GNU's library picks the right one, and the others pick the left.
    fn lighter_child(&self, parent: usize) -> Option<usize> {
        let left = self.nodes.get(2 * parent + 1)?.weight;
        let is_right = self.nodes.get(2 * parent + 2).is_some_and(|right| {
            right.weight < left || right.weight == left && self.ties == Ties::Heap
        });
        Some(2 * parent + 1 + usize::from(is_right))
    }

    fn sift_up(&mut self, mut hole: usize, node: Node) {
        while hole > 0 && self.nodes[(hole - 1) / 2].weight > node.weight {
            self.nodes[hole] = self.nodes[(hole - 1) / 2];
            hole = (hole - 1) / 2;
        }
        self.nodes[hole] = node;
    }
}
