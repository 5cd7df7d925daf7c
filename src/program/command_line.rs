//! The COMMAND of `--encoder` and `--decoder`.
//!
//! It is split into words as a shell would split it, and run without a shell unless it uses a shell's
//! operators. Since it runs in a fresh folder, the relative paths in it are made absolute first.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path};
use std::process::Command;

use anyhow::Result;

use crate::message::usage;

const OPERATORS: &str = if cfg!(windows) { "|&<>" } else { "|&;<>()$`\n" };
/// The Java options whose value is a list of paths.
const CLASS_PATH_OPTIONS: [&str; 3] = ["-cp", "-classpath", "--class-path"];

pub struct CommandLine {
    text: String,
    tokens: Vec<Token>,
    needs_shell: bool,
}

struct Token {
    /// As it was typed, with any quotes.
    typed: String,
    /// `None` for the space or the operators between two words.
    word: Option<String>,
    /// What stands in for a word that is a relative path.
    absolute: Option<OsString>,
}

impl CommandLine {
    pub fn parse(text: &str) -> Result<Self> {
        let mut tokens =
            split(text).ok_or_else(|| usage(format!("a quote is not closed in {text}")))?;
        let mut previous = None;
        for token in &mut tokens {
            let Some(word) = &token.word else { continue };
            token.absolute = absolute(word, previous.replace(word.clone()).as_deref());
        }
        let first = tokens.iter().find_map(|token| token.word.as_ref());
        let first = first.ok_or_else(|| usage("the command to run is empty"))?;
        let sets_variable = cfg!(unix) && first.contains('=') && !Path::new(first).exists();
        let has_operator = |token: &Token| {
            token.word.is_none() && !token.typed.trim_matches([' ', '\t']).is_empty()
        };
        let needs_shell = sets_variable || tokens.iter().any(has_operator);
        Ok(Self { text: text.to_owned(), tokens, needs_shell })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The command, with these names for `{in}` and `{out}`. They must need no quoting.
    pub fn command(&self, input: &str, output: &str) -> Command {
        let fill = |text: &str| text.replace("{in}", input).replace("{out}", output);
        let mut command = if self.needs_shell {
            self.through_shell(fill)
        } else {
            let mut words = self.tokens.iter().filter_map(|token| {
                token.absolute.clone().or_else(|| Some(fill(token.word.as_ref()?).into()))
            });
            let mut command = Command::new(words.next().unwrap_or_default());
            command.args(words);
            command
        };
        // `java Huffman` looks for its classes in the current folder, or where this variable says.
        let class_path = env::var("CLASSPATH").unwrap_or(".".into());
        command.envs(absolute_list(&class_path).map(|list| ("CLASSPATH", list)));
        command
    }

    /// Paths reach the shell in variables, so that it never parses what they hold.
    fn through_shell(&self, fill: impl Fn(&str) -> String) -> Command {
        let mut command = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
        let mut script = String::new();
        for (index, token) in self.tokens.iter().enumerate() {
            let Some(path) = &token.absolute else {
                script += &fill(&token.typed);
                continue;
            };
            let name = format!("KIT_PATH_{index}");
            script += &if cfg!(windows) { format!("\"%{name}%\"") } else { format!("\"${name}\"") };
            command.env(name, path);
        }
        #[cfg(windows)]
        std::os::windows::process::CommandExt::raw_arg(
            &mut command,
            format!("/d /s /c \"{script}\""),
        );
        #[cfg(not(windows))]
        command.args(["-c", &script]);
        command
    }
}

/// `None` if a quote is not closed. On Windows a backslash separates folders, so it escapes nothing.
fn split(text: &str) -> Option<Vec<Token>> {
    let (mut tokens, mut quote) = (Vec::<Token>::new(), None);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let in_word =
            quote.is_some() || !character.is_whitespace() && !OPERATORS.contains(character);
        if tokens.last().is_none_or(|token| token.word.is_some() != in_word) {
            tokens.push(Token {
                typed: String::new(),
                word: in_word.then(String::new),
                absolute: None,
            });
        }
        let Token { typed, word, .. } = tokens.last_mut()?;
        typed.push(character);
        let Some(word) = word else { continue };
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(opening), _) if opening == character => quote = None,
            (None | Some('"'), '\\') if cfg!(unix) => {
                let escaped = characters.next()?;
                typed.push(escaped);
                word.extend((quote.is_some() && !"\"\\$`".contains(escaped)).then_some('\\'));
                word.push(escaped);
            }
            _ => word.push(character),
        }
    }
    quote.is_none().then_some(tokens)
}

/// The absolute form of `word`, if it names something in the current folder. A bare word does not
/// count unless it is the program, so in `./zap zap` the second `zap` stays as it is.
fn absolute(word: &str, previous: Option<&str>) -> Option<OsString> {
    if previous.is_some_and(|option| CLASS_PATH_OPTIONS.contains(&option)) {
        return absolute_list(word);
    }
    let is_course_file = super::COURSE_FILES.iter().any(|name| word == format!("{name}.txt"));
    let looks_like_path = word.contains('.') || word.contains(path::is_separator);
    let candidates = match previous {
        None => vec![word.to_owned(), format!("{word}{}", env::consts::EXE_SUFFIX)],
        Some(_) if looks_like_path && !is_course_file => vec![word.to_owned()],
        Some(_) => Vec::new(),
    };
    let exists = |path: &Path| if previous.is_none() { path.is_file() } else { path.exists() };
    let found = candidates.iter().map(Path::new).find(|path| path.is_relative() && exists(path))?;
    path::absolute(found).ok().map(Into::into)
}

fn absolute_list(list: &str) -> Option<OsString> {
    env::join_paths(env::split_paths(list).filter_map(|entry| path::absolute(entry).ok())).ok()
}
