//! `kit huff steps`.

use std::io::{self, Write};

use codecs::inspect::{Merges, Model, Node, Symbol};
use serde_json::{Value, json};

use super::{Style, label, symbol_json};

pub fn print(model: &Model, merges: &Merges, style: Style, out: &mut dyn Write) -> io::Result<()> {
    if style == Style::Json {
        return writeln!(out, "{:#}", json(model, merges));
    } else if merges.nodes.is_empty() {
        return writeln!(out, "(no symbols)");
    }
    let Merges { nodes, queues, .. } = merges;
    let sum = |queue: &Vec<usize>| {
        let [first, second] = [0, 1].map(|place| nodes[queue[place]].weight);
        format!("{first} + {second} = {}", first + second)
    };
    let sums = queues[..queues.len() - 1].iter().map(sum);
    let sums: Vec<_> = ["-".to_owned()].into_iter().chain(sums).collect();
    let width = sums.iter().map(String::len).fold("merged".len(), usize::max);
    writeln!(out, "step  {:width$}  queue, front first", "merged")?;
    for (step, (sum, queue)) in sums.iter().zip(queues).enumerate() {
        let weighed = |&root: &usize| format!("{}:{}", nested(nodes, root), nodes[root].weight);
        let trees: Vec<_> = queue.iter().map(weighed).collect();
        writeln!(out, "{step:4}  {sum:width$}  {}", trees.join("  "))?;
    }
    Ok(())
}

/// A subtree on one line, such as `((a b) c)`. The 0 side comes first.
fn nested(nodes: &[Node], index: usize) -> String {
    match (nodes[index].children, nodes[index].symbol) {
        (Some([zero, one]), _) => format!("({} {})", nested(nodes, zero), nested(nodes, one)),
        (_, Some(Symbol::Byte(byte @ (b'(' | b')' | b':')))) => format!("'{}'", char::from(byte)),
        (_, symbol) => symbol.map(label).unwrap_or_default(),
    }
}

fn json(model: &Model, merges: &Merges) -> Value {
    let node = |node: &Node| match node.symbol {
        Some(symbol) => {
            let code = model.code(symbol).map(|code| code.to_string());
            symbol_json(symbol, json!({ "weight": node.weight, "code": code }))
        }
        None => json!({ "weight": node.weight, "children": node.children }),
    };
    json!({ "nodes": merges.nodes.iter().map(node).collect::<Value>(), "queues": merges.queues })
}
