//! The data for the page of `kit huff steps`: the tree, how it grew, and the text's symbols.

use std::collections::BTreeMap;
use std::ops::Range;

use codecs::inspect::{Contents, Ending, Model, Symbol};
use serde_json::{Value, json};

use super::{LONGEST_TEXT, byte_label, characters};
use crate::views::label;
use crate::views::node::Node;
use crate::{Direction, Problem, Result};

/// The longest code that a tree can have.
const LONGEST_CODE: usize = u128::BITS as usize;

/// The steps for the bytes of `text` that are in `shown`.
pub fn of_text(
    model: &Model,
    direction: Direction,
    text: &[u8],
    shown: Range<usize>,
) -> Result<Value> {
    if let Some(offset) = text.iter().position(|&byte| model.code(Symbol::Byte(byte)).is_none()) {
        let byte = text[offset];
        return Err(Problem::data(format!("byte {byte:#04x} at offset {offset} has no code")));
    }
    let mut data = steps(model, direction, &text[shown.clone()], shown.end == text.len());
    data["first"] = json!(shown.start + 1);
    data["is_part"] = json!(shown.len() < text.len());
    Ok(data)
}

/// The decoder's steps for a file, as far as its bits are valid. `None` if the text is too long.
pub fn of_file(contents: &Contents) -> Option<Value> {
    let model = &contents.model;
    let mut spelled = model.spell(contents.bits());
    if let Some((only @ Symbol::Byte(byte), _)) =
        model.codes().find(|(_, code)| code.bits().next().is_none())
    {
        // A lone byte may have the empty code. Then the header says how often it occurs.
        spelled.bytes = vec![byte; model.count(only).min(LONGEST_TEXT + 1) as usize];
    }
    if spelled.bytes.len() as u64 > LONGEST_TEXT {
        return None;
    }
    let has_end = spelled.ending == Ending::EndSymbol;
    let mut data = steps(model, Direction::Decompress, &spelled.bytes, has_end);
    data["is_damaged"] = contents.outcome.is_err().into();
    if matches!(spelled.ending, Ending::InsideCode | Ending::DeadEnd) {
        let rest = contents.bits().skip(spelled.bits as usize).take(LONGEST_CODE);
        data["bad_bits"] = String::from_iter(rest.map(|bit| if bit { '1' } else { '0' })).into();
    }
    Some(data)
}

/// `reaches_end` adds the end symbol, if the tree has one.
fn steps(model: &Model, direction: Direction, text: &[u8], reaches_end: bool) -> Value {
    let decoding = direction == Direction::Decompress;
    let mut tree = NodeList { model, nodes: Vec::new(), leaves: BTreeMap::new() };
    let merges = model.merges().filter(|_| !decoding);
    let queues = match &merges {
        Some(merges) => {
            for node in &merges.nodes {
                tree.push(node.symbol, Some(node.weight), node.children.map(|it| it.map(Some)));
            }
            merges.queues.clone()
        }
        // A decoder needs no counts, and most formats do not store them.
        None => vec![Vec::from_iter(Node::of(model).map(|root| tree.push_tree(&root, !decoding)))],
    };
    let symbols = text.iter().copied().map(Symbol::Byte).chain(reaches_end.then_some(Symbol::End));
    json!({
        "algorithm": "huffman", "decoding": decoding, "shows_merging": merges.is_some(),
        "text": Vec::from_iter(symbols.filter_map(|symbol| tree.leaves.get(&symbol))),
        "nodes": tree.nodes, "queues": queues, "bytes": text.len(), "characters": characters(text),
        "first": 1, "is_part": false, "is_damaged": false, "bad_bits": "",
    })
}

/// The nodes of a tree, each after its children.
struct NodeList<'a> {
    model: &'a Model,
    nodes: Vec<Value>,
    /// Where each symbol is in `nodes`.
    leaves: BTreeMap<Symbol, usize>,
}

impl NodeList<'_> {
    /// Returns the index of the node.
    fn push(
        &mut self,
        symbol: Option<Symbol>,
        weight: Option<u64>,
        children: Option<[Option<usize>; 2]>,
    ) -> usize {
        let index = self.nodes.len();
        self.leaves.extend(symbol.map(|symbol| (symbol, index)));
        let leaf = symbol.map(|symbol| {
            let label =
                if let Symbol::Byte(byte) = symbol { byte_label(byte) } else { label(symbol) };
            let code = self.model.code(symbol).map(|code| code.to_string()).unwrap_or_default();
            json!({ "label": label, "value": symbol.number(), "code": code })
        });
        let children = children.map_or(Vec::new(), Vec::from);
        self.nodes.push(json!({ "leaf": leaf, "weight": weight, "children": children }));
        index
    }

    fn push_tree(&mut self, node: &Node, has_weights: bool) -> usize {
        let children = node.symbol.is_none().then(|| {
            node.children.each_ref().map(|child| Some(self.push_tree(child.as_ref()?, has_weights)))
        });
        self.push(node.symbol, node.weight.filter(|_| has_weights), children)
    }
}
