//! `--html`: one self-contained page that steps through an algorithm.
//!
//! The page's script codes nothing. It is handed the library's steps as JSON, and draws them.

pub mod huffman;
pub mod lzw;

use std::io::{self, Write};

use serde_json::Value;

/// More text than this cannot be followed step by step.
pub const LONGEST_TEXT: u64 = 4096;

struct Page {
    title: &'static str,
    panels: &'static str,
    script: &'static str,
}

impl Page {
    fn write(&self, name: &str, mut steps: Value, out: &mut dyn Write) -> io::Result<()> {
        // A page gets passed around, and need not tell where its author keeps files.
        steps["name"] = name.rsplit(std::path::is_separator).next().into();
        // Only `<` can end a script element early, and JSON can spell it otherwise.
        let steps = steps.to_string().replace('<', "\\u003c");
        write!(
            out,
            include_str!("page.html"),
            title = self.title,
            style = include_str!("page.css"),
            panels = self.panels,
            steps = steps,
            stepper = include_str!("stepper.js"),
            script = self.script,
        )
    }
}
