//! Telling a command from a file, before the arguments are parsed.

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;
use clap::{Arg, Subcommand};

use super::gzip::GzipArgs;
use super::{Command, huff, lzw};
use crate::message::usage;

/// A command that has subcommands, and a function that recognises their names.
type Family = (&'static str, fn(&str) -> bool);
const FAMILIES: [Family; 2] =
    [("huff", huff::Command::has_subcommand), ("lzw", lzw::Command::has_subcommand)];

/// Words that other programs use, and what to suggest for them.
const SYNONYMS: [(&[&str], &str); 9] = [
    (&["encode", "zip"], "compress"),
    (&["decode", "expand", "extract", "uncompress", "unpack", "unzip"], "decompress"),
    (&["pack"], "compress --format pack"),
    (&["zcat"], "cat"),
    (&["verify"], "test"),
    (&["list", "ls"], "-l"),
    (&["huffman"], "huff"),
    (&["completion"], "completions"),
    (&["version"], "--version"),
];

/// Moves any options that come before a command to just after it, and refuses a mistyped command.
/// `words` are the arguments without the program's name.
pub fn arrange(kit: &clap::Command, words: &mut [OsString]) -> Result<()> {
    let Some((at, options)) = first_operand(kit, words) else { return Ok(()) };
    let Some(word) = words[at].to_str() else { return Ok(()) };
    let mode = options.iter().find(|option| GzipArgs::MODES.contains(&option.get_id().as_str()));
    match (Command::has_subcommand(word) || word == "help", mode.and_then(|mode| mode.get_short()))
    {
        (true, Some(flag)) => Err(usage(format!(
            "the command {word} does not go with -{flag}; for a file of that name, write ./{word}"
        ))),
        (true, None) => {
            let depth = 1 + usize::from(FAMILIES.iter().any(|&(family, _)| family == word));
            let end = words.len().min(at + depth);
            words[..end].rotate_left(at);
            Ok(())
        }
        (false, Some(_)) => Ok(()),
        (false, None) => refuse_mistyped_command(kit, word, at + 1 < words.len()),
    }
}

/// Finds the first word that is neither an option nor an option's value. Returns its index and the
/// options before it, or `None` if there is no such word before `--`.
fn first_operand<'a>(kit: &'a clap::Command, words: &[OsString]) -> Option<(usize, Vec<&'a Arg>)> {
    let takes_value = |option: &Arg| option.get_action().takes_values();
    let (mut at, mut options) = (0, Vec::new());
    loop {
        let word = words.get(at)?.to_string_lossy();
        if matches!(&*word, "--" | "-V" | "--version") {
            return None;
        } else if let Some(long) = word.strip_prefix("--") {
            let option = kit.get_arguments().find(|option| option.get_long() == Some(long));
            at += usize::from(option.is_some_and(takes_value));
            options.extend(option);
        } else if let Some(cluster) = word.strip_prefix('-').filter(|rest| !rest.is_empty()) {
            for (index, letter) in cluster.char_indices() {
                let option = kit.get_arguments().find(|option| option.get_short() == Some(letter));
                options.extend(option);
                if option.is_some_and(takes_value) {
                    at += usize::from(index + 1 == cluster.len());
                    break;
                }
            }
        } else {
            return Some((at, options));
        }
        at += 1;
    }
}

fn refuse_mistyped_command(kit: &clap::Command, word: &str, has_more_words: bool) -> Result<()> {
    let is_file = Path::new(word).symlink_metadata().is_ok();
    let family = FAMILIES.iter().find(|(_, has_command)| has_command(word));
    match family {
        // A student often has a program called `zap` in the folder, yet `kit zap in out` means ours.
        Some((family, _)) if has_more_words || !is_file => Err(usage(format!(
            "{word} is a command of kit {family}: use kit {family} {word}; \
             for a file of that name, write ./{word}"
        ))),
        _ if is_file => Ok(()),
        _ => likely_command(kit, word).map_or(Ok(()), |command| {
            Err(usage(format!(
                "{word} is neither a file nor a command; did you mean kit {command}?"
            )))
        }),
    }
}

fn likely_command<'a>(kit: &'a clap::Command, word: &str) -> Option<&'a str> {
    let word = word.to_lowercase();
    if let Some((_, command)) = SYNONYMS.iter().find(|(synonyms, _)| synonyms.contains(&&*word)) {
        return Some(command);
    }
    // Allow one typo for every four letters.
    let typos = |name: &&str| strsim::damerau_levenshtein(name, &word);
    let names = kit.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    names
        .filter(|name| typos(name) <= name.len() / 4 && !word.contains(['.', '/']))
        .min_by_key(typos)
}
