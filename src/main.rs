//! The `kit` command.

#![forbid(unsafe_code)]

mod args;
mod coder;
mod commands;
mod files;
mod links;
mod message;
mod sniff;
mod views;

use std::path::Path;
use std::process::ExitCode;

use args::{Cli, Command};
use clap::Parser;
use commands::{check, everyday, huff, info, lzw, manual};
use links::compress::Alias;

fn main() -> ExitCode {
    let program = std::env::args_os().next().unwrap_or_default();
    match Path::new(&program).file_stem().and_then(|name| name.to_str()) {
        Some("zap") => links::zap::main(),
        Some("compress") => links::compress::main(Alias::Compress),
        Some("uncompress") => links::compress::main(Alias::Uncompress),
        Some("zcat") => links::compress::main(Alias::Zcat),
        _ => message::exit_status(dispatch(Cli::parse())),
    }
}

fn dispatch(cli: Cli) -> anyhow::Result<()> {
    match cli.command {
        None => everyday::filter(cli.filter),
        Some(Command::Compress(args)) => everyday::compress(args),
        Some(Command::Decompress(args)) => everyday::decompress(&args),
        Some(Command::Test(args)) => info::test(&args),
        Some(Command::Info(args)) => info::info(&args),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Huff(command)) => huff::run(command),
        Some(Command::Lzw(command)) => lzw::run(command),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Man) => manual::man_page(),
    }
}
