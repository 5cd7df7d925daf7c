//! The options that a user gave, and the rules for which format each goes with.

use codecs::{
    Alphabet, CodeTable, EarlyChange, Element, Error, Field, Huffman, HuffmanFormat, Kit, Lzw,
    LzwFormat, MaxBits, Method, MinCodeSize, Options, Strictness, Ties,
};

use crate::{AnyCodec, Bases, Coder, Family, Format, FrontEnd, Named, Problem, Result};

/// `None` means that the option was not given.
#[derive(Clone, Debug)]
pub struct Settings {
    pub front_end: FrontEnd,
    /// The `codec` option.
    pub method: Option<Method>,
    pub element: Option<Element>,
    pub bases: Bases,
    pub bits: Option<MaxBits>,
    pub min_code_size: Option<MinCodeSize>,
    pub early_change: Option<EarlyChange>,
    pub code_text: CodeText,
    pub ties: Option<Ties>,
    pub table: Option<CodeTable>,
    /// What every format takes: limits, threads and effort.
    pub options: Options,
}

/// The ways in which LZW code text differs between courses.
#[derive(Clone, Debug, Default)]
pub struct CodeText {
    pub alphabet: Option<Alphabet>,
    pub table_size: Option<u32>,
    pub first_code: Option<u32>,
    pub controls: bool,
}

/// An option, or a group of them, that only some formats take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FormatOption {
    Element,
    Base,
    Bits,
    MinCodeSize,
    EarlyChange,
    CodeText,
    Ties,
    Table,
}

impl Settings {
    pub fn new(front_end: FrontEnd) -> Self {
        Self {
            front_end,
            method: None,
            element: None,
            bases: Bases::default(),
            bits: None,
            min_code_size: None,
            early_change: None,
            code_text: CodeText::default(),
            ties: None,
            table: None,
            options: Options::new(),
        }
    }

    /// The format that the user named, or else the one that a table implies.
    pub fn named_format(&self, named: Option<Format>) -> Option<Format> {
        named.or(self.table.as_ref().map(|_| Format::Hc))
    }

    /// Fails if an option does not go with `format`.
    pub fn coder(&self, format: Format) -> Result<Coder> {
        let format = if self.method == Some(Method::Lzw) { format.as_lzw() } else { format };
        self.refuse_options_of_others(format, |format| format.row().options)?;
        let only_algorithm = match (format.family(), self.method) {
            (Family::Lzw, Some(Method::Huffman)) => "LZW",
            (Family::Huffman, Some(Method::Lzw)) => "Huffman",
            _ => {
                let engine = (format.row().codec)(self)?;
                return Ok(Coder { format, engine, settings: self.clone() });
            }
        };
        let format = self.front_end.setting("format", format.name());
        Err(Problem::usage(format!("{format} is always {only_algorithm}")))
    }

    pub fn is_strict(&self) -> bool {
        self.options == self.options.strictness(Strictness::Strict)
    }

    /// Fails if an option was given that `format` does not take, and names the formats that do.
    pub(crate) fn refuse_options_of_others<F: Named>(
        &self,
        format: F,
        options_of: fn(F) -> &'static [FormatOption],
    ) -> Result<()> {
        let given = [
            (FormatOption::Element, self.element_in_force().map(|_| "element")),
            (FormatOption::Base, (!self.bases.is_empty()).then_some("base")),
            (FormatOption::CodeText, self.code_text.first_given()),
            (FormatOption::Bits, self.bits.map(|_| "bits")),
            (FormatOption::MinCodeSize, self.min_code_size.map(|_| "min-code-size")),
            (FormatOption::EarlyChange, self.early_change.map(|_| "early-change")),
            (FormatOption::Ties, self.ties.map(|_| "ties")),
            (FormatOption::Table, self.table.as_ref().map(|_| "table")),
        ];
        for (option, name) in given {
            let Some(name) = name.filter(|_| !options_of(format).contains(&option)) else {
                continue;
            };
            let owners =
                F::choices().into_iter().filter(|it| options_of(it.value).contains(&option));
            let names = Vec::from_iter(owners.map(|owner| owner.name));
            let owners = match &names[..] {
                [_] | [_, _] => {
                    let settings = names.iter().map(|it| self.front_end.setting("format", it));
                    Vec::from_iter(settings).join(" or ")
                }
                _ => format!("the formats {}", names.join(", ")),
            };
            let name = self.front_end.option(name);
            let name = name.trim_end_matches('=');
            return Err(Problem::usage(format!("{name} goes with {owners} only")));
        }
        Ok(())
    }

    /// The alphabet and numbering that the code text options describe.
    pub fn alphabet(&self) -> Result<Alphabet> {
        self.code_text.numbered_alphabet().map_err(|error| match error {
            Error::Setting { field: Field::FirstCode, .. } => Problem::usage(error)
                .advising(self.front_end.spell("a larger {table-size} makes room")),
            _ => Problem::usage(error),
        })
    }

    /// An element size is refused with LZW, except in Python, whose first release ignored it.
    fn element_in_force(&self) -> Option<Element> {
        let is_ignored = self.front_end == FrontEnd::Python && self.method == Some(Method::Lzw);
        self.element.filter(|_| !is_ignored)
    }

    pub(crate) fn required_table(&self) -> Result<&CodeTable> {
        self.table.as_ref().ok_or_else(|| {
            Problem::usage(self.front_end.command_or(
                "the hc format needs --table FILE.hi; kit huff table writes one",
                "the hc format needs a table",
            ))
        })
    }

    pub(crate) fn kit(&self) -> Result<AnyCodec> {
        let mut kit = Kit::new().method(self.method.unwrap_or_default()).options(self.options);
        if let Some(element) = self.element_in_force() {
            if element != Element::One && self.method == Some(Method::Lzw) {
                let text = "{element} is for Huffman coding, and does not go with {codec=lzw}";
                return Err(Problem::usage(self.front_end.spell(text)));
            }
            kit = kit.element(element);
        }
        if let Some(base) = self.bases.newest() {
            kit = kit.base(base);
        }
        Ok(AnyCodec::Kit(kit))
    }

    pub(crate) fn lzw(&self, format: LzwFormat) -> Result<AnyCodec> {
        Ok(AnyCodec::Lzw(Lzw::new(format.clone()).options(self.options), format))
    }

    pub(crate) fn huffman(&self, format: HuffmanFormat) -> Result<AnyCodec> {
        let mut huffman = Huffman::new(format).options(self.options);
        if let Some(ties) = self.ties {
            huffman = huffman.ties(ties);
        }
        Ok(AnyCodec::Huffman(huffman))
    }
}

impl CodeText {
    /// Reads the value of the `alphabet` option.
    pub fn parse_alphabet(bytes: &[u8]) -> Result<Alphabet> {
        Alphabet::new(bytes).map_err(|error| match error {
            Error::AlphabetRepeat { byte: 0x80.., .. } => Problem::usage(format!(
                "{error}: each byte of a multi-byte character is a symbol, and two characters \
                 share this byte"
            )),
            _ => Problem::usage(error),
        })
    }

    /// The name of the first of these options that was given.
    pub(crate) fn first_given(&self) -> Option<&'static str> {
        self.alphabet.as_ref().map(|_| "alphabet").or(self.numbering_given())
    }

    pub(crate) fn numbering_given(&self) -> Option<&'static str> {
        let size = self.table_size.map(|_| "table-size");
        size.or(self.first_code.map(|_| "first-code")).or(self.controls.then_some("controls"))
    }

    fn numbered_alphabet(&self) -> codecs::Result<Alphabet> {
        let mut alphabet = self.alphabet.clone().unwrap_or_default();
        if let Some(size) = self.table_size {
            alphabet = alphabet.table_size(size)?;
        }
        alphabet = alphabet.first_code(self.first_code.unwrap_or(0))?;
        if self.controls { alphabet.controls() } else { Ok(alphabet) }
    }
}
