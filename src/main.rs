//! The `kit` command.

#![forbid(unsafe_code)]

mod args;
mod coder;
mod commands;
mod files;
mod links;
mod many;
mod message;
mod program;
mod remarks;

use std::path::Path;
use std::process::ExitCode;

use args::Command;
use commands::{check, everyday, huff, info, lzw, manual, optimize};
use links::compress::Alias;

fn main() -> ExitCode {
    let program = std::env::args_os().next().unwrap_or_default();
    match Path::new(&program).file_stem().and_then(|name| name.to_str()) {
        Some("zap") => links::zap::main(),
        Some("compress") => links::compress::main(Alias::Compress),
        Some("uncompress") => links::compress::main(Alias::Uncompress),
        Some("zcat") => links::compress::main(Alias::Zcat),
        _ => message::exit_status(args::parse().and_then(dispatch)),
    }
}

fn dispatch(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Compress(args) => everyday::compress(&args),
        Command::Decompress(args) => everyday::decompress(&args),
        Command::Cat(args) => everyday::cat(args),
        Command::Test(args) => info::test(&args),
        Command::Info(args) => info::info(&args),
        Command::Optimize(args) => optimize::in_place(&args),
        Command::Check(args) => check::run(&args),
        Command::Huff(command) => huff::run(command),
        Command::Lzw(command) => lzw::run(command),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man_page(),
    }
}
