//! `kit huff tree`.

use std::io::{self, Write};

use codecs::inspect::{Model, Symbol};
use serde_json::{Value, json};

use super::node::Node;
use super::{escaped, svg, symbol_json};

#[derive(Clone, Copy)]
pub enum Drawing {
    Terminal,
    Preorder,
    Dot,
    Svg,
    Json,
}

pub fn draw(model: &Model, drawing: Drawing, out: &mut dyn Write) -> io::Result<()> {
    let root = Node::of(model);
    match (drawing, root.as_ref()) {
        (Drawing::Terminal, None) => writeln!(out, "(no symbols)"),
        (Drawing::Terminal, Some(root)) => terminal(root, "", out),
        (Drawing::Preorder, None) => writeln!(out),
        (Drawing::Preorder, Some(root)) => {
            // A tree of one symbol gives it a 1-bit code, but `.zap` stores only the leaf.
            let lone =
                root.children().next().filter(|_| root.leaves() == 1).map(|(_, child)| child);
            writeln!(out, "{}", preorder(Some(lone.unwrap_or(root))))
        }
        (Drawing::Dot, root) => {
            writeln!(
                out,
                "digraph huffman {{\n  ordering=out\n  node [shape=circle, fontname=monospace]"
            )?;
            root.map_or(Ok(()), |root| dot(root, out))?;
            writeln!(out, "}}")
        }
        (Drawing::Svg, root) => svg::draw(root, out),
        (Drawing::Json, root) => writeln!(out, "{:#}", to_json(root)),
    }
}

fn terminal(node: &Node, indent: &str, out: &mut dyn Write) -> io::Result<()> {
    match node.symbol {
        Some(_) => writeln!(out, "{}", node.caption(": "))?,
        None => writeln!(out, "({})", node.caption(""))?,
    }
    let mut children = node.children().peekable();
    while let Some((bit, child)) = children.next() {
        let (corner, below) = if children.peek().is_some() { ('├', '│') } else { ('└', ' ') };
        write!(out, "{indent} {corner}─{bit}─ ")?;
        terminal(child, &format!("{indent} {below}    "), out)?;
    }
    Ok(())
}

/// An incomplete `.hi` table leaves some branches with one child. The missing one is a `-`.
fn preorder(node: Option<&Node>) -> String {
    match node {
        None => "-".into(),
        Some(Node { symbol: Some(Symbol::Byte(byte)), .. }) => format!("L{}", escaped(&[*byte])),
        Some(Node { symbol: Some(Symbol::End), .. }) => "L\\EOF".into(),
        Some(Node { children: [zero, one], .. }) => {
            format!("I{}{}", preorder(zero.as_deref()), preorder(one.as_deref()))
        }
    }
}

fn dot(node: &Node, out: &mut dyn Write) -> io::Result<()> {
    let path = &node.path;
    let escaped =
        node.caption("\n").replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let shape = if node.symbol.is_some() { "shape=box, " } else { "" };
    writeln!(out, "  n{path} [{shape}label=\"{}\"]", escaped.replace('\n', "\\n"))?;
    node.children().try_for_each(|(bit, child)| {
        writeln!(out, "  n{path} -> n{} [label=\"{bit}\"]", child.path)?;
        dot(child, out)
    })
}

fn to_json(node: Option<&Node>) -> Value {
    let Some(Node { weight, path, symbol, children: [zero, one] }) = node else {
        return Value::Null;
    };
    match *symbol {
        Some(symbol) => symbol_json(symbol, json!({ "weight": weight, "code": path })),
        None => {
            json!({ "weight": weight, "zero": to_json(zero.as_deref()), "one": to_json(one.as_deref()) })
        }
    }
}
