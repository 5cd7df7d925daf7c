//! Keeps each command's help to the options that apply to it. The others are still accepted.

use clap::{Command, CommandFactory};

use super::Cli;

const FOR_WRITING: &[&str] = &["fast", "best", "bits", "defer_clears"];
const FOR_READING: &[&str] = &["nine_bits", "max_output", "size"];
const NOT_FOR_HUFFMAN: &[&str] = &["threads", "fast", "best", "nine_bits"];

/// The definition that `--help`, the man page and the completions are made from.
pub fn documented() -> Command {
    let mut kit = Cli::command();
    kit.build();
    hide_unused(kit, &[])
}

fn hide_unused(command: Command, from_parent: &[&str]) -> Command {
    let own = match command.get_name() {
        "compress" | "zap" => FOR_READING,
        "decompress" | "unzap" | "cat" | "test" | "info" => FOR_WRITING,
        "huff" => NOT_FOR_HUFFMAN,
        _ => &[],
    };
    let unused = [from_parent, own].concat();
    command
        .mut_args(|arg| if unused.contains(&arg.get_id().as_str()) { arg.hide(true) } else { arg })
        .mut_subcommands(|subcommand| hide_unused(subcommand, &unused))
}
