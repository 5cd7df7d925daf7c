//! The page of `kit huff steps`: the forest merging, then the text being coded.

use std::io::{self, Write};

use codecs::inspect::{Merges, Model, Symbol};
use serde_json::json;

use super::Page;
use crate::views::{label, steps};

const PAGE: Page = Page {
    title: "Huffman coding",
    panels: include_str!("huffman.html"),
    script: include_str!("huffman.js"),
};

pub fn write(
    name: &str,
    model: &Model,
    merges: &Merges,
    text: &[u8],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut page = steps::json(model, merges);
    for (index, node) in merges.nodes.iter().enumerate() {
        page["nodes"][index]["label"] = node.symbol.map(label).into();
    }
    let leaf = |symbol| merges.nodes.iter().position(|node| node.symbol == Some(symbol));
    let symbols = text.iter().copied().map(Symbol::Byte).chain([Symbol::End]);
    page["text"] = symbols.filter_map(leaf).collect();
    page["bytes"] = json!(text.len());
    PAGE.write(name, page, out)
}
