//! The shape of a prefix code.

use super::code::{Code, Codebook, Symbol};

/// A node of the tree: the root, or a child of a branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Link {
    /// No code goes this way: the tree is incomplete.
    #[default]
    Missing,
    Leaf(Symbol),
    Branch(u16),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    pub root: Link,
    branches: Vec<[Link; 2]>,
}

impl Tree {
    pub fn with_capacity(branches: usize) -> Self {
        Self { root: Link::Missing, branches: Vec::with_capacity(branches) }
    }

    /// The tree of codes that are known to be prefix-free.
    pub fn from_codes(codes: impl IntoIterator<Item = (Symbol, Code)>) -> Self {
        let mut tree = Self::default();
        for (symbol, code) in codes {
            tree.root = tree.insert(tree.root, &mut code.bits(), symbol);
        }
        tree
    }

    fn insert(&mut self, at: Link, path: &mut impl Iterator<Item = bool>, symbol: Symbol) -> Link {
        let Some(bit) = path.next() else { return Link::Leaf(symbol) };
        let Link::Branch(branch) = at else {
            let mut children = [Link::Missing; 2];
            children[usize::from(bit)] = self.insert(Link::Missing, path, symbol);
            return self.join(children);
        };
        let child = self.insert(self.child(branch, bit), path, symbol);
        self.branches[usize::from(branch)][usize::from(bit)] = child;
        at
    }

    /// Adds a branch over the children for 0 and for 1.
    pub fn join(&mut self, children: [Link; 2]) -> Link {
        self.branches.push(children);
        Link::Branch(self.branches.len() as u16 - 1)
    }

    #[inline(always)]
    pub fn child(&self, branch: u16, bit: bool) -> Link {
        self.branches[usize::from(branch)][usize::from(bit)]
    }

    /// Follows `bits` from the root to a leaf, a dead end, or the branch at which they run out.
    /// Returns that, and how many bits it took.
    pub fn descend(&self, bits: &mut impl Iterator<Item = bool>) -> (Link, u64) {
        let (mut at, mut taken) = (self.root, 0);
        while let Link::Branch(branch) = at
            && let Some(bit) = bits.next()
        {
            (at, taken) = (self.child(branch, bit), taken + 1);
        }
        (at, taken)
    }

    /// Every node with the path to it: a branch first, then its 0 side, then its 1 side.
    pub fn preorder(&self) -> impl Iterator<Item = (Link, Code)> + '_ {
        let mut ahead = vec![(self.root, Code::default())];
        std::iter::from_fn(move || {
            let (link, path) = ahead.pop()?;
            if let Link::Branch(branch) = link {
                ahead.extend([true, false].map(|bit| (self.child(branch, bit), path.then(bit))));
            }
            Some((link, path))
        })
    }

    /// Every symbol with its code, from left to right.
    pub fn leaves(&self) -> impl Iterator<Item = (Symbol, Code)> + '_ {
        self.preorder().filter_map(|(link, path)| match link {
            Link::Leaf(symbol) => Some((symbol, path)),
            _ => None,
        })
    }

    pub fn codebook(&self) -> Codebook {
        self.leaves().collect()
    }
}
