//! Better answers than the parser's own, for command lines that people often get wrong.

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};

/// What to say in place of `error`. `words` are the arguments after the program's name, with the
/// command first.
pub fn explain(words: &[OsString], error: &clap::Error) -> Option<String> {
    let words = Vec::from_iter(words.iter().map(|word| word.to_string_lossy()));
    let is_volume = |word: &&str| matches!(*word, "-q" | "--quiet" | "-v" | "--verbose");
    let words = Vec::from_iter(words.iter().map(|word| &**word).filter(|word| !is_volume(word)));
    let is_bits = |word: &str| word.chars().all(|it| matches!(it, '0' | '1' | ' '));
    let bad_option = match error.get(ContextKind::InvalidArg) {
        Some(ContextValue::String(option)) => option,
        _ => "",
    };
    Some(match (&words[..], error.kind()) {
        ([family @ ("huff" | "lzw"), word, ..], ErrorKind::InvalidSubcommand) => {
            let command = match &*word.to_lowercase() {
                "encode" | "enc" | "zip" | "pack" | "zap" => "compress",
                "decode" | "dec" | "unzip" | "unpack" | "unzap" | "uncompress" | "expand"
                | "extract" => "decompress",
                "steps" => "trace",
                "trace" => "steps",
                _ => return None,
            };
            format!("kit {family} has no command {word}; use kit {family} {command}")
        }
        (
            ["huff", "decode", file, ..],
            ErrorKind::UnknownArgument | ErrorKind::MissingRequiredArgument,
        ) if !file.starts_with('-') && !is_bits(file) => {
            "kit huff decode reads typed 0s and 1s; for a file, use kit huff decompress IN OUT"
                .into()
        }
        (["check", file], ErrorKind::MissingRequiredArgument) if !file.starts_with('-') => format!(
            "kit check compares course files with their original: kit check ORIGINAL FILE...; \
             to see whether one file is damaged, use kit test {file}"
        ),
        ([command @ ("cat" | "decompress" | "test" | "info"), ..], ErrorKind::UnknownArgument)
            if bad_option == "--format" =>
        {
            format!(
                "kit {command} finds the format by itself, so leave out --format; to name one, use \
                 kit lzw decompress or kit huff decompress"
            )
        }
        ([family @ ("huff" | "lzw"), command, ..], ErrorKind::UnknownArgument)
            if matches!(bad_option, "-o" | "--output")
                && !matches!(*command, "menu" | "-o" | "--output") =>
        {
            format!(
                "leave out {bad_option}, and name the output last: kit {family} {command} IN OUT"
            )
        }
        _ => return None,
    })
}
