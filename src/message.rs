//! What the user is told, and the exit status.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write as _};
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;

use front::{Problem, ProblemKind};

use crate::files::Blocking;

/// Whether `-q` or `-v` was given. It is set once, for the whole program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Volume {
    Quiet,
    Normal,
    Verbose,
}

static VOLUME: OnceLock<Volume> = OnceLock::new();

impl Volume {
    pub fn choose(self) {
        _ = VOLUME.set(self);
    }

    pub fn chosen() -> Self {
        VOLUME.get().copied().unwrap_or(Self::Normal)
    }
}

/// A failure that is reported in some other way than `kit: FILE: cause`.
#[derive(Debug)]
pub enum Exit {
    /// The arguments do not go together.
    Usage(String),
    /// Nothing was asked for, so this help is shown.
    Help(String),
    /// The exact words that a course's tests expect.
    Verbatim(String),
    /// Each file's error has been shown already.
    Reported,
    /// As `Reported`, and for some file the options were wrong.
    ReportedUsage,
    /// The program that reads standard output has closed it, as `head` does.
    ClosedPipe,
}

impl Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(text) | Self::Help(text) | Self::Verbatim(text) => f.write_str(text),
            Self::Reported | Self::ReportedUsage | Self::ClosedPipe => Ok(()),
        }
    }
}

impl std::error::Error for Exit {}

pub fn usage(text: impl Into<String>) -> anyhow::Error {
    Exit::Usage(text.into()).into()
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(Exit::ClosedPipe))
}

pub fn is_usage(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(Problem { kind: ProblemKind::Usage, .. }))
}

pub fn exit_status(outcome: anyhow::Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let error = match error.downcast_ref() {
        Some(Problem { kind: ProblemKind::Usage, message, .. }) => usage(message),
        _ => error,
    };
    match error.downcast_ref() {
        Some(Exit::ClosedPipe) => return ExitCode::SUCCESS,
        Some(Exit::Usage(text)) => {
            say(format_args!("error: {text}\n\nFor more information, try '--help'."));
            return ExitCode::from(2);
        }
        Some(Exit::Help(text)) => {
            say(text);
            return ExitCode::from(2);
        }
        Some(Exit::Verbatim(text)) => say(text),
        Some(Exit::Reported) => {}
        Some(Exit::ReportedUsage) => return ExitCode::from(2),
        None => report(&error),
    }
    ExitCode::FAILURE
}

/// Writes a line to standard error. If that fails, there is nobody left to tell.
pub fn say(line: impl Display) {
    let _ = Blocking(io::stderr()).write_all(format!("{line}\n").as_bytes());
}

pub fn report(error: &anyhow::Error) {
    say(format_args!("kit: {}", describe(error)));
}

/// The file, the cause, and what to do next if there is something.
pub fn describe(error: &anyhow::Error) -> String {
    format!("{error:#}")
}

pub fn warn(name: &str, text: impl Display) {
    if Volume::chosen() != Volume::Quiet {
        say(format_args!("kit: {name}: warning: {text}"));
    }
}

/// The system's message without its error number. The two commonest read the same on every system.
pub fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "No such file or directory".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_owned(),
    }
}

/// A path as it is safe to print: control characters and bytes that are not UTF-8 are escaped.
pub fn shown(path: &Path) -> String {
    if path.as_os_str().is_empty() {
        return "\"\"".into();
    }
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            let reorders_text =
                matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            match u8::try_from(character) {
                Ok(byte) if byte.is_ascii_control() => _ = write!(text, "{}", byte.escape_ascii()),
                _ if character.is_control() || reorders_text => {
                    text.extend(character.escape_unicode())
                }
                _ => text.push(character),
            }
        }
        _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    text
}
