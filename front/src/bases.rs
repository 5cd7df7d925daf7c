//! The `base` option, and what to say when a base is missing, wrong or unreadable.

use codecs::{Base, Error};

use crate::{FrontEnd, Problem, ProblemKind};

/// A file's base, after any bases that are needed to read that one: the oldest comes first.
#[derive(Clone, Debug, Default)]
pub struct Bases(Vec<NamedBase>);

#[derive(Clone, Debug)]
struct NamedBase {
    name: Option<String>,
    /// Linked to all the bases before it.
    base: Base,
}

impl Bases {
    /// Adds a base that is newer than those so far. `name` is for messages.
    pub fn push(&mut self, name: Option<String>, base: Base) {
        let base = match self.newest() {
            Some(earlier) => base.with_base(earlier),
            None => base,
        };
        self.0.push(NamedBase { name, base });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Only the `count` oldest.
    pub fn oldest(&self, count: usize) -> Self {
        Self(self.0[..count].to_vec())
    }

    pub(crate) fn newest(&self) -> Option<Base> {
        Some(self.0.last()?.base.clone())
    }

    /// For an error that [`is_about_a_base`].
    pub(crate) fn explain(&self, error: Error, front_end: FrontEnd) -> Problem {
        // Each `Error::Base` leads one step back along the chain.
        let (mut depth, mut innermost) = (0, &error);
        while let Error::Base(inner) = innermost {
            (depth, innermost) = (depth + 1, inner);
        }
        let (file, its_base) = (self.title(depth), self.title(depth + 1));
        let option = front_end.option("base");
        let message = match innermost {
            Error::MissingBase { .. } if depth > 0 => {
                let advice = front_end.command_or(
                    "name that one first, with another --base",
                    "give that one too, or decompress this base first",
                );
                format!("{file} needs a base of its own; {advice}")
            }
            Error::MissingBase { .. } => {
                let advice = match front_end {
                    FrontEnd::Command | FrontEnd::Python => format!("give that file with {option}"),
                    _ => "decompress it with the kit command and --base FILE".into(),
                };
                format!("it needs a base: it holds only its difference from another file; {advice}")
            }
            Error::WrongBase { .. } => {
                format!("wrong base: {file} was not compressed against {its_base}")
            }
            Error::Read(cause) => format!("cannot read {file}: {cause}"),
            cause => format!("cannot use {file}: {cause}"),
        };
        Problem { kind: ProblemKind::Data, message, cause: Some(error) }
    }

    /// What a message calls the file that is `depth` steps back from the input.
    fn title(&self, depth: usize) -> String {
        let Some(index) = depth.checked_sub(1) else { return "it".into() };
        match self.0.iter().rev().nth(index).and_then(|base| base.name.as_ref()) {
            Some(name) => format!("the base {name}"),
            None if index == 0 => "the base that was given".into(),
            None => format!("base number {}", self.0.len().saturating_sub(index)),
        }
    }
}

pub(crate) fn is_about_a_base(error: &Error) -> bool {
    matches!(error, Error::MissingBase { .. } | Error::WrongBase { .. } | Error::Base(_))
}

impl Problem {
    /// Whether the input could not be decoded only because no base was given.
    pub fn is_missing_base(&self) -> bool {
        matches!(self.cause, Some(Error::MissingBase { .. }))
    }
}
