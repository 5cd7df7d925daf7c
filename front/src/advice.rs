//! What to do next, for each of the library's errors and warnings.

use codecs::{BlockFault, Error, Field, Warning};

use crate::bases::is_about_a_base;
use crate::{CodeText, Concern, Format, FrontEnd, Notice, Problem, Settings};

impl Notice {
    pub fn of(warning: &Warning, front_end: FrontEnd) -> Self {
        let concern = match warning {
            Warning::AmbiguousTies | Warning::AmbiguousNineBits => Concern::Doubt,
            _ => Concern::Fault,
        };
        let advice = match warning {
            Warning::JoinedZ { offset, .. } => Some(how_to_split(*offset)),
            _ => on_warning(warning).map(|it| front_end.spell(it)),
        };
        concern.notice(advice.map_or_else(|| warning.to_string(), |it| format!("{warning}; {it}")))
    }
}

impl Settings {
    /// The library's error, with advice if there is any.
    pub fn explain(&self, error: Error) -> Problem {
        if is_about_a_base(&error) {
            return self.bases.explain(error, self.front_end);
        }
        let advice = on_code_text(&error, &self.code_text, self.front_end);
        let advice = match error {
            Error::JoinedZ { offset, .. } | Error::Strict(Warning::JoinedZ { offset, .. }) => {
                Some(how_to_split(offset))
            }
            _ => advice.or(on_error(&error, self.front_end)).map(|it| self.front_end.spell(it)),
        };
        let problem = Problem::from(error);
        match advice {
            Some(advice) => problem.advising(advice),
            None => problem,
        }
    }
}

impl Problem {
    /// Mentions salvage, if that could recover something from this damage.
    pub fn suggest_salvage(self, format: Format, front_end: FrontEnd) -> Self {
        let salvage =
            front_end.spell(front_end.command_or("kit decompress --salvage", "{salvage!}"));
        let advice = match (&self.cause, format == Format::Kit) {
            (Some(Error::Truncated { offset: 0, .. }), _)
            | (Some(Error::Block { fault: BlockFault::Truncated, block: ..=1, .. }), _) => {
                return self;
            }
            (Some(Error::Block { fault: BlockFault::Truncated, .. }), _) => {
                format!("if there is no other copy, {salvage} recovers the blocks that are there")
            }
            (
                Some(
                    Error::Block { .. } | Error::TrailingData { .. } | Error::LengthMismatch { .. },
                ),
                true,
            ) => format!("{salvage} recovers all but the damaged blocks"),
            (
                Some(
                    Error::Truncated { .. }
                    | Error::UndefinedCode { .. }
                    | Error::TreeMismatch { .. },
                ),
                false,
            ) => format!("{salvage} keeps what comes before that"),
            _ => return self,
        };
        self.advising(advice)
    }
}

fn how_to_split(offset: u64) -> String {
    format!("split it with head -c {offset} and tail -c +{}", offset + 1)
}

fn on_error(error: &Error, front_end: FrontEnd) -> Option<&'static str> {
    Some(match error {
        Error::TooLarge { field: Field::BitCount | Field::Length, .. } => front_end.command_or(
            "use the .kit format, which has no such limit: kit compress FILE",
            "use {format=kit}, which has no such limit",
        ),
        Error::OutputLimit { .. } => front_end.page_or(
            "the kit command has no such limit",
            "raise {max-output} if you trust the file",
        ),
        Error::Spool(_) if cfg!(windows) => "set TMP to a folder with room",
        Error::Spool(_) => "set TMPDIR to a folder with room",
        Error::CountMismatch { .. } => "the file is damaged, or was written with other {ties}",
        // For a negative number, the library's message has the likely cause already.
        Error::NotANumber { position: 1, token, .. }
            if !token.parse().is_ok_and(i8::is_negative) =>
        {
            front_end.page_or(
                "if this is a raw stream, choose its format from the menu",
                "if this is a raw stream, name it with {format=gif}, tiff, pdf or algs4",
            )
        }
        Error::NoFiller { .. } => "use a table with a code of 8 bits or more",
        Error::Strict(warning) => on_warning(warning).unwrap_or("{strict!} makes this an error"),
        _ => return None,
    })
}

fn on_warning(warning: &Warning) -> Option<&'static str> {
    Some(match warning {
        Warning::AmbiguousTies => {
            "use {ties=heap} for Linköping's rule, or {ties=fifo} for Stanford's; a C++ program \
             built on a Mac follows {ties=libcxx}"
        }
        Warning::AmbiguousNineBits => {
            "to decompress it, use {nine-bits=stay} if ncompress 5.1 wrote it, and otherwise \
             {nine-bits=widen}"
        }
        _ => return None,
    })
}

/// Advice on the errors that the options of LZW code text can cause or cure.
fn on_code_text(error: &Error, options: &CodeText, front_end: FrontEnd) -> Option<&'static str> {
    Some(match error {
        Error::NoCode { byte, .. } if options.alphabet.is_some() => match byte {
            b'\n' | b'\r' => front_end.command_or(
                "it ends a line, and --alphabet has no newline; write the text with printf, not \
                 echo or an editor, or add it: --alphabet $'ab\\n'",
                "it ends a line, and {alphabet} has no newline",
            ),
            0x80.. => {
                "it is probably part of a multi-byte character or a byte-order mark, and \
                 {alphabet} counts single bytes; leave out {alphabet} to have all 256"
            }
            _ => "it is not in {alphabet}",
        },
        Error::UndefinedToken { position, token, table_size, .. } => match token.parse().ok()? {
            code if code >= *table_size && code <= u16::MAX.into() => {
                "the encoder did not freeze its table, or needs a larger {table-size}"
            }
            256u32 if *position == 1 && options.first_given().is_none() => {
                "if it is a CLEAR code, use {controls!}"
            }
            _ => return None,
        },
        _ => return None,
    })
}
