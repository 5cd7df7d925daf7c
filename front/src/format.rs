//! The table of formats. Names, suffixes, help texts and option rules all come from it.

use codecs::{Detected, HuffmanFormat, LzwFormat, check};

use crate::named::{Choice, Named};
use crate::settings::FormatOption::{self, *};
use crate::{AnyCodec, FrontEnd, Problem, Result, Settings};

/// Which algorithm a format uses. Each has a command: `kit`, `kit huff` and `kit lzw`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Kit,
    Huffman,
    Lzw,
}

pub(crate) struct FormatRow {
    /// The value of `--format`.
    name: &'static str,
    help: &'static str,
    family: Family,
    /// The suffix that stands for this format and no other.
    suffix: Option<&'static str>,
    /// What [`codecs::detect`] says of it, if its content can be recognised.
    detected: Option<Detected>,
    /// The options that only some formats take.
    pub options: &'static [FormatOption],
    pub codec: fn(&Settings) -> Result<AnyCodec>,
    /// What `kit check` judges it as, if it is a course format.
    pub checked_as: Option<check::Format>,
}

/// Makes the enum and the table from one list, so that they cannot disagree.
macro_rules! formats {
    ($($variant:ident { $($field:ident: $value:expr),* $(,)? })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Format { $($variant),* }

        impl Format {
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        const ROWS: &[FormatRow] = &[$(FormatRow { $($field: $value),* }),*];
    };
}

formats! {
    Kit {
        name: "kit", help: "Checksummed blocks (.kit)", family: Family::Kit,
        suffix: Some("kit"), detected: Some(Detected::Kit), checked_as: None,
        options: &[Element, Base], codec: Settings::kit,
    }
    Codes {
        name: "codes", help: "LZW codes as decimal text (Sabanci CS 300)", family: Family::Lzw,
        suffix: None, detected: Some(Detected::Codes), checked_as: Some(check::Format::Codes),
        options: &[CodeText], codec: |s| s.lzw(LzwFormat::Codes(s.alphabet()?)),
    }
    Z {
        name: "Z", help: "Unix compress (.Z)", family: Family::Lzw,
        suffix: Some("Z"), detected: Some(Detected::Z), checked_as: None,
        options: &[Bits], codec: |s| s.lzw(LzwFormat::Z(s.bits.unwrap_or_default())),
    }
    Gif {
        name: "gif", help: "The raw stream of a GIF image", family: Family::Lzw,
        suffix: None, detected: None, checked_as: None,
        options: &[MinCodeSize],
        codec: |s| s.lzw(LzwFormat::Gif(s.min_code_size.unwrap_or_default())),
    }
    Tiff {
        name: "tiff", help: "One raw TIFF strip or tile", family: Family::Lzw,
        suffix: None, detected: None, checked_as: None,
        options: &[], codec: |s| s.lzw(LzwFormat::Tiff),
    }
    Pdf {
        name: "pdf", help: "The raw data of a PDF LZWDecode filter", family: Family::Lzw,
        suffix: None, detected: None, checked_as: None,
        options: &[EarlyChange],
        codec: |s| s.lzw(LzwFormat::Pdf(s.early_change.unwrap_or_default())),
    }
    Zap {
        name: "zap", help: "Tufts CS 15 (.zap)", family: Family::Huffman,
        suffix: Some("zap"), detected: Some(Detected::Zap), checked_as: Some(check::Format::Zap),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::Zap),
    }
    Huf {
        name: "huf", help: "Stanford Shrink-It, UIC CS 251 and Linköping TDDD86 (.huf)",
        family: Family::Huffman,
        suffix: Some("huf"), detected: Some(Detected::Huf), checked_as: Some(check::Format::Huf),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::Huf),
    }
    Hc {
        name: "hc", help: "UIC CS 351 (.hc), which needs a table", family: Family::Huffman,
        suffix: Some("hc"), detected: None, checked_as: Some(check::Format::Hc),
        options: &[Table], codec: |s| s.huffman(HuffmanFormat::Hc(s.required_table()?.clone())),
    }
    Cs106b {
        name: "cs106b", help: "Stanford's newer CS106B (.huf, .huff)",
        family: Family::Huffman, suffix: None,
        detected: Some(Detected::Cs106b), checked_as: Some(check::Format::Cs106b),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::Cs106b),
    }
    Duke {
        name: "duke", help: "Duke CS 201 (.hf)",
        family: Family::Huffman, suffix: None,
        detected: Some(Detected::Duke), checked_as: Some(check::Format::Duke),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::Duke),
    }
    Utexas {
        name: "utexas", help: "UT Austin CS 314, with the tree in the header (.hf)",
        family: Family::Huffman, suffix: None,
        detected: Some(Detected::Utexas), checked_as: Some(check::Format::Utexas),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::Utexas),
    }
    UtexasCounts {
        name: "utexas-counts", help: "UT Austin CS 314, with the counts in the header (.hf)",
        family: Family::Huffman, suffix: None,
        detected: Some(Detected::UtexasCounts), checked_as: Some(check::Format::UtexasCounts),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::UtexasCounts),
    }
    Hbt {
        name: "hbt", help: "Purdue ECE 368 (.hbt)",
        family: Family::Huffman, suffix: Some("hbt"),
        detected: Some(Detected::Hbt), checked_as: Some(check::Format::Hbt),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::Hbt),
    }
    Algs4 {
        name: "algs4", help: "Sedgewick and Wayne's Huffman.java; under kit lzw, their LZW.java",
        family: Family::Huffman, suffix: None,
        detected: None, checked_as: Some(check::Format::Algs4),
        options: &[Ties], codec: |s| s.huffman(HuffmanFormat::Algs4),
    }
    Algs4Lzw {
        name: "algs4-lzw", help: "Sedgewick and Wayne's LZW.java (.lzw)",
        family: Family::Lzw, suffix: None,
        detected: None, checked_as: Some(check::Format::Algs4Lzw),
        options: &[], codec: |s| s.lzw(LzwFormat::Algs4),
    }
    Pack {
        name: "pack", help: "Unix pack (.z)", family: Family::Huffman,
        suffix: Some("z"), detected: Some(Detected::Pack), checked_as: None,
        options: &[], codec: |s| s.huffman(HuffmanFormat::Pack),
    }
}

impl Format {
    pub(crate) fn row(self) -> &'static FormatRow {
        &ROWS[self as usize]
    }

    pub(crate) fn find(is_wanted: impl Fn(&FormatRow) -> bool) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| is_wanted(format.row()))
    }

    /// The format that the first bytes of a file fit, if any.
    pub fn detect(head: &[u8]) -> Option<Self> {
        let detected = codecs::detect(head)?;
        Self::find(|row| row.detected == Some(detected))
    }

    /// Whether its content can be recognised. If not, the user has to name the format.
    pub fn is_detectable(self) -> bool {
        self.row().detected.is_some()
    }

    /// Whether `kit compress` writes it. The others belong to `kit huff` and `kit lzw`.
    pub fn is_everyday(self) -> bool {
        self.is_detectable() && self.row().checked_as.is_none()
    }

    /// Fails if several files in this format, one after another, could not be read.
    pub fn check_joinable(self) -> Result<()> {
        match self {
            Self::Z => Err(Problem::usage("joined .Z files cannot be read")),
            _ => Ok(()),
        }
    }

    pub fn family(self) -> Family {
        self.row().family
    }

    /// Without the dot.
    pub fn suffix(self) -> Option<&'static str> {
        self.row().suffix
    }

    /// The suffix to give a new file, even if other formats use it too.
    pub fn usual_suffix(self) -> &'static str {
        let usual = self.suffix().or(self.shared_suffixes().first().copied());
        usual.unwrap_or(if self == Self::Codes { "codes" } else { "lzw" })
    }

    pub fn help(self) -> &'static str {
        self.row().help
    }

    /// Suffixes that its files usually have, although other formats use them too.
    pub(crate) fn shared_suffixes(self) -> &'static [&'static str] {
        match self {
            Self::Cs106b | Self::Algs4 => &["huf", "huff"],
            Self::Duke | Self::Utexas | Self::UtexasCounts => &["hf"],
            _ => &[],
        }
    }

    /// The format that this one's name means where LZW is asked for: `algs4` has both algorithms.
    pub fn as_lzw(self) -> Self {
        if self == Self::Algs4 { Self::Algs4Lzw } else { self }
    }

    /// What a sentence calls its data.
    pub fn title(self) -> String {
        if self == Self::Codes { "LZW code text".into() } else { format!("{} data", self.name()) }
    }

    /// What to type to read a file as this format.
    pub fn how_to_read(self, front_end: FrontEnd) -> String {
        let format = front_end.setting("format", self.name());
        match (front_end, self.family()) {
            (FrontEnd::Command, Family::Kit) => "kit decompress".into(),
            (FrontEnd::Command, family) => format!("{} decompress {format}", family.command()),
            _ => format,
        }
    }
}

impl Named for Format {
    fn choices() -> Vec<Choice<Self>> {
        Self::ALL
            .iter()
            .map(|&format| Choice::new(format, format.row().name, format.row().help))
            .collect()
    }
}

impl Family {
    pub fn command(self) -> &'static str {
        match self {
            Self::Kit => "kit",
            Self::Huffman => "kit huff",
            Self::Lzw => "kit lzw",
        }
    }
}
