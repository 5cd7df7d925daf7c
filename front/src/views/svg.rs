//! The tree as a picture. A small tree hangs from its root, as in a textbook; a large one grows to
//! the right with a leaf on each line, so that it stays readable at the width of a page.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::node::Node;

const MOST_LEAVES_TOP_DOWN: usize = 16;
const MARGIN: f64 = 16.0;
/// The width of a character of the 13-pixel monospace font.
const CHARACTER: f64 = 7.9;
const BOX_HEIGHT: f64 = 22.0;
const STYLE: &str = "text{font:13px monospace;text-anchor:middle;fill:#1a1a1a;white-space:pre}\
    path{fill:none;stroke:#777}rect{fill:#f2f2f2;stroke:#777}\
    .leaf{fill:#dcebfa;stroke:#2b6cb0}.bit{fill:#b3402a;font-size:11px}.code{fill:#555}";

#[derive(Clone, Copy, PartialEq)]
enum Growth {
    Down,
    Right,
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

struct Picture {
    growth: Growth,
    /// The width of the widest box, which every node is given.
    cell: f64,
    leaves_placed: usize,
    /// The bottom right corner of all that is drawn so far.
    corner: Point,
    edges: String,
    boxes: String,
}

pub fn draw(root: Option<&Node>, out: &mut dyn Write) -> io::Result<()> {
    let is_large = root.is_some_and(|root| root.leaves() > MOST_LEAVES_TOP_DOWN);
    let growth = if is_large { Growth::Right } else { Growth::Down };
    let cell = root.map_or(0.0, |root| widest(root, growth));
    let (corner, edges, boxes) = (Point { x: 0.0, y: 0.0 }, String::new(), String::new());
    let mut picture = Picture { growth, cell, leaves_placed: 0, corner, edges, boxes };
    if let Some(root) = root {
        picture.place(root);
    }

    let (width, height) = ((picture.corner.x + MARGIN).ceil(), (picture.corner.y + MARGIN).ceil());
    let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
    writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>"#)?;
    writeln!(out, "<title>Huffman tree</title>\n<style>{STYLE}</style>")?;
    writeln!(out, r#"<rect width="100%" height="100%" style="fill:#fff;stroke:none"/>"#)?;
    writeln!(out, "{}{}</svg>", picture.edges, picture.boxes)
}

fn width_of(text: &str) -> f64 {
    text.len() as f64 * CHARACTER + 14.0
}

fn widest(node: &Node, growth: Growth) -> f64 {
    let code_below = if growth == Growth::Down { width_of(&node.path) } else { 0.0 };
    let own = width_of(&node.caption(": ")).max(code_below);
    node.children().map(|(_, child)| widest(child, growth)).fold(own, f64::max)
}

impl Picture {
    /// Draws the subtree and returns the centre of its root. Leaves are evenly spaced in order, and
    /// a branch is midway between its children.
    fn place(&mut self, node: &Node) -> Point {
        let children: Vec<_> =
            node.children().map(|(bit, child)| (bit, self.place(child))).collect();
        let (depth, leaf) = (node.path.len() as f64, self.leaves_placed as f64);
        let mean = |of: fn(&Point) -> f64| {
            let sum: f64 = children.iter().map(|(_, point)| of(point)).sum();
            (!children.is_empty()).then(|| sum / children.len() as f64)
        };
        let (left, top) = (MARGIN + self.cell / 2.0, MARGIN + BOX_HEIGHT / 2.0);
        let centre = match self.growth {
            Growth::Down => Point {
                x: mean(|p| p.x).unwrap_or(left + leaf * (self.cell + 12.0)),
                y: top + depth * 64.0,
            },
            Growth::Right => Point {
                x: left + depth * (self.cell + 12.0),
                y: mean(|p| p.y).unwrap_or(top + leaf * (BOX_HEIGHT + 8.0)),
            },
        };
        children.iter().for_each(|&(bit, child)| self.edge(centre, child, bit));
        self.node(node, centre);
        self.leaves_placed += usize::from(children.is_empty());
        centre
    }

    fn edge(&mut self, from: Point, to: Point, bit: usize) {
        let (route, label) = match self.growth {
            Growth::Down => {
                let aside = if bit == 0 { -9.0 } else { 9.0 };
                let label =
                    Point { x: (from.x + to.x) / 2.0 + aside, y: (from.y + to.y) / 2.0 - 6.0 };
                (format!("L{:.1} {:.1}", to.x, to.y), label)
            }
            Growth::Right => {
                let label = Point { x: from.x + 9.0, y: to.y + if bit == 0 { -7.0 } else { 8.0 } };
                (format!("V{:.1}H{:.1}", to.y, to.x), label)
            }
        };
        _ = writeln!(self.edges, r#"<path d="M{:.1} {:.1}{route}"/>"#, from.x, from.y);
        self.text(label, "bit", &bit.to_string());
    }

    fn node(&mut self, node: &Node, centre: Point) {
        let caption = node.caption(": ");
        let width = width_of(&caption);
        let (class, radius) = if node.symbol.is_some() { ("leaf", 3) } else { ("branch", 11) };
        let (x, y) = (centre.x - width / 2.0, centre.y - BOX_HEIGHT / 2.0);
        _ = writeln!(
            self.boxes,
            r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{BOX_HEIGHT}" rx="{radius}"/>"#
        );
        self.text(centre, "caption", &caption);
        if node.symbol.is_some() {
            let beside = match self.growth {
                Growth::Down => Point { y: centre.y + BOX_HEIGHT, ..centre },
                Growth::Right => {
                    Point { x: centre.x + (width + width_of(&node.path)) / 2.0, ..centre }
                }
            };
            self.text(beside, "code", &node.path);
        }
    }

    fn text(&mut self, centre: Point, class: &str, text: &str) {
        let content = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let (x, baseline) = (centre.x, centre.y + 4.5);
        _ = writeln!(
            self.boxes,
            r#"<text class="{class}" x="{x:.1}" y="{baseline:.1}">{content}</text>"#
        );
        self.corner.x = self.corner.x.max(centre.x + width_of(text) / 2.0);
        self.corner.y = self.corner.y.max(centre.y + BOX_HEIGHT / 2.0);
    }
}
