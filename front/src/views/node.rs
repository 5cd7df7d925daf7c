//! A Huffman tree in the form that the drawings walk.

use codecs::inspect::{Model, Symbol};

use super::label;

#[derive(Default)]
pub struct Node {
    /// `None` in a tree that has no counts.
    pub weight: Option<u64>,
    /// The bits that lead here.
    pub path: String,
    pub symbol: Option<Symbol>,
    pub children: [Option<Box<Node>>; 2],
}

impl Node {
    /// The tree that the codes spell out, if there are any.
    pub fn of(model: &Model) -> Option<Self> {
        let mut root = None;
        for (symbol, code) in model.codes() {
            let count = model.has_counts().then(|| model.count(symbol));
            let mut node: &mut Self = root.get_or_insert_default();
            node.add(count);
            for bit in code.bits() {
                let path = format!("{}{}", node.path, u8::from(bit));
                node = node.children[usize::from(bit)]
                    .get_or_insert(Box::new(Self { path, ..Self::default() }));
                node.add(count);
            }
            node.symbol = Some(symbol);
        }
        root
    }

    fn add(&mut self, count: Option<u64>) {
        self.weight = count.map(|count| self.weight.unwrap_or(0) + count);
    }

    /// The symbol, `separator` and the weight. A node that lacks one of the two shows the other.
    pub fn caption(&self, separator: &str) -> String {
        let parts = [self.symbol.map(label), self.weight.map(|weight| weight.to_string())];
        parts.into_iter().flatten().collect::<Vec<_>>().join(separator)
    }

    /// Each child with the bit that leads to it.
    pub fn children(&self) -> impl Iterator<Item = (usize, &Self)> {
        self.children.iter().enumerate().filter_map(|(bit, child)| Some((bit, child.as_deref()?)))
    }

    pub fn leaves(&self) -> usize {
        self.children().map(|(_, child)| child.leaves()).sum::<usize>().max(1)
    }
}
