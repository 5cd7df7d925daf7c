//! How each front end spells an option in a message.

use crate::{Course, Format, Named};

/// Who will show a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    Command,
    Python,
    JavaScript,
    /// `kit.html`, which has menus and buttons instead of options.
    Page,
}

impl FrontEnd {
    /// `max-output` becomes `--max-output`, `max_output=` or `maxOutput`.
    pub fn option(self, name: &str) -> String {
        match self {
            Self::Command => format!("--{name}"),
            Self::Python => format!("{}=", name.replace('-', "_")),
            Self::JavaScript => {
                let mut words = name.split('-');
                let first = words.next().unwrap_or_default().to_owned();
                words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
            }
            Self::Page => match name {
                "format" => "the menu".into(),
                "ties" => "ties".into(),
                "table" => "“Choose the table”".into(),
                "alphabet" => "the alphabet".into(),
                "table-size" => "table size".into(),
                "first-code" => "the first code".into(),
                "salvage" => "“Recover what is readable”".into(),
                _ => format!("the kit command's --{name}"),
            },
        }
    }

    /// An option and its value: `--format Z`, `format="Z"` or `format: "Z"`.
    pub fn setting(self, name: &str, value: &str) -> String {
        let option = self.option(name);
        match self {
            Self::Command => format!("{option} {value}"),
            Self::Python => format!("{option}{value:?}"),
            Self::JavaScript => format!("{option}: {value:?}"),
            Self::Page => match (name, Format::from_name(value)) {
                ("format", Some(format)) => format!("the menu entry “{}”", menu_entry(format)),
                ("ties", _) => format!("the tie rule {value}"),
                _ => format!("{option} {value}"),
            },
        }
    }

    /// An option that is switched on: `--strict`, `strict=True` or `strict: true`.
    pub fn flag(self, name: &str) -> String {
        let value = match self {
            Self::Command | Self::Page => "",
            Self::Python => "True",
            Self::JavaScript => ": true",
        };
        self.option(name) + value
    }

    /// Spells each `{option}`, `{option=value}` and `{flag!}` in `template`.
    pub fn spell(self, template: &'static str) -> String {
        let mut parts = template.split('{');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for (option, rest) in parts.filter_map(|part| part.split_once('}')) {
            text += &match (option.split_once('='), option.strip_suffix('!')) {
                (Some((name, value)), _) => self.setting(name, value),
                (_, Some(name)) => self.flag(name),
                _ => self.option(option),
            };
            text += rest;
        }
        text
    }

    /// Picks between advice that names a command and advice for a program that calls a function.
    pub(crate) fn command_or<T>(self, for_command: T, for_others: T) -> T {
        if self == Self::Command { for_command } else { for_others }
    }

    /// Picks between advice for the web page and advice for the front ends that take options.
    pub(crate) fn page_or<T>(self, for_page: T, for_others: T) -> T {
        if self == Self::Page { for_page } else { for_others }
    }
}

/// The page's menus list a course format under the name of its course.
fn menu_entry(format: Format) -> String {
    match Course::using(format, &[]) {
        Some(course) => format!("{}: {}", course.university, course.title),
        None => format.help().into(),
    }
}

#[test]
fn the_page_names_its_controls_or_else_the_command() {
    assert_eq!(
        FrontEnd::Page.spell("{format=zap}, {ties=heap}, {salvage!}, {nine-bits=stay}"),
        "the menu entry “Tufts: CS 15”, the tie rule heap, “Recover what is readable”, \
         the kit command's --nine-bits stay"
    );
}

#[test]
fn each_front_end_has_its_own_spelling() {
    let spelled =
        |front_end: FrontEnd| front_end.spell("{max-output}, {nine-bits=stay}, {strict!}.");
    assert_eq!(spelled(FrontEnd::Command), "--max-output, --nine-bits stay, --strict.");
    assert_eq!(spelled(FrontEnd::Python), r#"max_output=, nine_bits="stay", strict=True."#);
    assert_eq!(spelled(FrontEnd::JavaScript), r#"maxOutput, nineBits: "stay", strict: true."#);
}
