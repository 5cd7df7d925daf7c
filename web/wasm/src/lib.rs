//! kit for JavaScript: a thin front end over `front`. `kit.js` is the other half.
//!
//! A call is a list of byte strings. The first is a JSON request that names the operation, and the
//! rest are its files. The reply has the same form.

mod check;
mod code;
mod explore;
mod host;
mod options;

use front::{FrontEnd, Problem, ProblemKind, Result};
use serde_json::{Value, json};

use crate::options::Options;

struct Reply {
    record: Value,
    files: Vec<Vec<u8>>,
}

impl From<Value> for Reply {
    fn from(record: Value) -> Self {
        Self { record, files: Vec::new() }
    }
}

fn answer(arguments: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let Reply { record, mut files } = dispatch(arguments).unwrap_or_else(|problem| {
        let kind = match problem.kind {
            ProblemKind::Usage => "usage",
            ProblemKind::Data => "data",
            ProblemKind::CutShort => "cut-short",
        };
        json!({ "error": { "kind": kind, "message": problem.message } }).into()
    });
    files.insert(0, record.to_string().into_bytes());
    files
}

fn dispatch(arguments: &[Vec<u8>]) -> Result<Reply> {
    let (request, files) = arguments.split_first().expect("kit.js always sends a request");
    let mut request: Value = serde_json::from_slice(request).map_err(Problem::usage)?;
    let front_end = if request["caller"] == "page" { FrontEnd::Page } else { FrontEnd::JavaScript };
    let options = Options::new(request["options"].take(), front_end);
    match (request["operation"].as_str().unwrap_or_default(), files) {
        ("lists", []) => Ok(explore::lists().into()),
        ("steps", [text]) => explore::steps(text, options),
        ("treeSvg", [text]) => explore::tree_svg(text, options),
        ("check", [original, submissions @ ..]) => check::check(original, submissions, options),
        ("cases", []) => check::cases(options),
        ("identify", [head]) => code::identify(head, options),
        ("compress", [data]) => code::compress(data, options),
        ("decompress", [data]) => code::decompress(data, options),
        (other, _) => Err(Problem::usage(format!("there is no operation '{other}'"))),
    }
}

/// What `print` writes.
fn printed(print: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>) -> String {
    let mut text = Vec::new();
    print(&mut text).expect("writing to memory does not fail");
    String::from_utf8_lossy(&text).into_owned()
}
