//! What the user is told, and the exit status.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write as _};
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;

use codecs::{Error, Field, Warning};

use crate::files::Patient;

/// How much is said besides errors. It is chosen once, for the whole program.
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
    /// The very words that a course's tests expect.
    Verbatim(String),
    /// Each file's error has been shown already.
    Reported,
    /// Whoever reads standard output has seen enough.
    ClosedPipe,
}

impl Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(text) | Self::Help(text) | Self::Verbatim(text) => f.write_str(text),
            Self::Reported | Self::ClosedPipe => Ok(()),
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

pub fn exit_status(outcome: anyhow::Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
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
        None => report(&error),
    }
    ExitCode::FAILURE
}

/// Writes a line to standard error. If that fails, there is nobody left to tell.
pub fn say(line: impl Display) {
    let _ = Patient(io::stderr()).write_all(format!("{line}\n").as_bytes());
}

pub fn report(error: &anyhow::Error) {
    say(format_args!("kit: {}", describe(error)));
}

/// The file, the cause, and what to do next if there is something.
pub fn describe(error: &anyhow::Error) -> String {
    with_advice(format_args!("{error:#}"), error.downcast_ref().and_then(advice))
}

pub fn warn(name: &str, text: impl Display) {
    if Volume::chosen() != Volume::Quiet {
        say(format_args!("kit: {name}: warning: {text}"));
    }
}

pub fn warn_all(name: &str, warnings: &[Warning]) {
    warnings.iter().for_each(|warning| warn(name, describe_warning(warning)));
}

pub fn describe_warning(warning: &Warning) -> String {
    with_advice(warning, advice_on(warning))
}

fn with_advice(text: impl Display, advice: Option<&str>) -> String {
    advice.map_or_else(|| text.to_string(), |advice| format!("{text}; {advice}"))
}

fn advice(error: &Error) -> Option<&'static str> {
    Some(match error {
        Error::TooLarge { field: Field::BitCount | Field::Length, .. } => {
            "use the .kit format, which has no such limit: kit compress FILE"
        }
        Error::OutputLimit { .. } => "raise --max-output if you trust the file",
        Error::Spool(_) if cfg!(windows) => "set TMP to a folder with room",
        Error::Spool(_) => "set TMPDIR to a folder with room",
        Error::CountMismatch { .. } => "the file is damaged, or was written with other --ties",
        Error::NotANumber { position: 1, .. } => {
            "if this is a raw stream, name it with --format gif, tiff or pdf"
        }
        Error::NoFiller { .. } => "use a table with a code of 8 bits or more",
        Error::Strict(warning) => advice_on(warning).unwrap_or("--strict makes this an error"),
        _ => return None,
    })
}

fn advice_on(warning: &Warning) -> Option<&'static str> {
    Some(match warning {
        Warning::AmbiguousTies => {
            "use --ties heap for Linköping's rule, or --ties fifo for Stanford's"
        }
        Warning::AmbiguousNineBits => {
            "use --nine-bits stay if ncompress 5.1 wrote it, and else --nine-bits widen, in kit decompress"
        }
        _ => return None,
    })
}

/// The system's words for an error, without its number. The commonest are the same everywhere.
pub fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "No such file or directory".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string().split(" (os error").next().unwrap_or_default().to_owned(),
    }
}

/// A path that is safe to print, and visible: control characters and bytes that are not UTF-8 are escaped.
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
