//! How each front end spells an option in a message.

/// Who will show a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    Command,
    Python,
    JavaScript,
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
        }
    }

    /// An option and its value: `--format Z`, `format="Z"` or `format: "Z"`.
    pub fn setting(self, name: &str, value: &str) -> String {
        let option = self.option(name);
        match self {
            Self::Command => format!("{option} {value}"),
            Self::Python => format!("{option}{value:?}"),
            Self::JavaScript => format!("{option}: {value:?}"),
        }
    }

    /// An option that is switched on: `--strict`, `strict=True` or `strict: true`.
    pub fn flag(self, name: &str) -> String {
        self.option(name) + self.choose("", "True", ": true")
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

    fn choose<T>(self, command: T, python: T, javascript: T) -> T {
        self.command_or(command, if self == Self::Python { python } else { javascript })
    }
}

#[test]
fn each_front_end_has_its_own_spelling() {
    let spelled =
        |front_end: FrontEnd| front_end.spell("{max-output}, {nine-bits=stay}, {strict!}.");
    assert_eq!(spelled(FrontEnd::Command), "--max-output, --nine-bits stay, --strict.");
    assert_eq!(spelled(FrontEnd::Python), r#"max_output=, nine_bits="stay", strict=True."#);
    assert_eq!(spelled(FrontEnd::JavaScript), r#"maxOutput, nineBits: "stay", strict: true."#);
}
