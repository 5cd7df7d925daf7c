//! `--html`: one self-contained page that steps through an algorithm.
//!
//! The page's script does no compressing. It gets the library's steps as JSON, and draws them.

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
        // Pages get shared, so the folder is left out of the name.
        steps["name"] = name.rsplit(std::path::is_separator).next().into();
        // A `<` in the data could end the script element, so it is written as a JSON escape.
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
