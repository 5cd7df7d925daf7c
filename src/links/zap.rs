//! `zap`, of Tufts CS 15.

use std::path::Path;
use std::process::ExitCode;

use codecs::Options;

use crate::commands::huff::{unzap, zap};
use crate::message::{self, Exit};

const USAGE: &str = "Usage: ./zap [zap | unzap] inputFile outputFile";

pub fn main() -> ExitCode {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    message::exit_status(match &args[..] {
        [verb, from, to] if verb == "zap" => zap(Path::new(from), Path::new(to), Options::new()),
        [verb, from, to] if verb == "unzap" => {
            unzap(Path::new(from), Path::new(to), Options::new())
        }
        _ => Err(Exit::Verbatim(USAGE.into()).into()),
    })
}
