//! A format with its options.

use std::fmt::Display;
use std::io::{Read, Seek, Write};

use codecs::{
    Codec, Detected, EarlyChange, Effort, Element, Huffman, HuffmanFormat, Kit, Lzw, LzwFormat,
    MaxBits, Method, MinCodeSize, Options, Reader, Report, Strictness,
};
use pyo3::prelude::*;

use crate::failure::{Outcome, misuse, warn};
use crate::given::{Given, TIES, choose};

pub enum Family {
    Kit(Kit),
    Lzw(Lzw, LzwFormat),
    Huffman(Huffman),
}

type Build = fn(&mut Given) -> Outcome<Family>;

/// Each format's name, and how it takes its own options.
const FORMATS: [(&str, Build); 10] = [
    ("kit", kit),
    ("Z", |given| {
        let bits = given.take("bits")?.map(MaxBits::new).transpose()?;
        lzw(LzwFormat::Z(bits.unwrap_or_default()))
    }),
    ("pack", |_| Ok(Family::Huffman(Huffman::new(HuffmanFormat::Pack)))),
    ("gif", |given| {
        let size = given.take("min_code_size")?.map(MinCodeSize::new).transpose()?;
        lzw(LzwFormat::Gif(size.unwrap_or_default()))
    }),
    ("tiff", |_| lzw(LzwFormat::Tiff)),
    ("pdf", |given| {
        let choices = [("0", EarlyChange::Off), ("1", EarlyChange::On)];
        lzw(LzwFormat::Pdf(given.choice("early_change", &choices)?.unwrap_or_default()))
    }),
    ("codes", |given| lzw(LzwFormat::Codes(given.alphabet()?))),
    ("zap", |given| with_ties(HuffmanFormat::Zap, given)),
    ("huf", |given| with_ties(HuffmanFormat::Huf, given)),
    ("hc", |given| {
        let table = given.table()?.ok_or_else(|| misuse("the hc format needs a table"))?;
        Ok(Family::Huffman(Huffman::new(HuffmanFormat::Hc(table))))
    }),
];

fn kit(given: &mut Given) -> Outcome<Family> {
    let methods = [("auto", Method::Auto), ("huff", Method::Huffman), ("lzw", Method::Lzw)];
    let sized = |word, size| (word, Element::of_size(size));
    let elements = [("auto", None), sized("1", 1), sized("2", 2), sized("4", 4), sized("8", 8)];
    let kit = Kit::new().method(given.choice("codec", &methods)?.unwrap_or_default());
    let element = given.choice("element", &elements)?.flatten();
    Ok(Family::Kit(element.into_iter().fold(kit, Kit::element)))
}

fn lzw(format: LzwFormat) -> Outcome<Family> {
    Ok(Family::Lzw(Lzw::new(format.clone()), format))
}

fn with_ties(format: HuffmanFormat, given: &mut Given) -> Outcome<Family> {
    let ties = given.choice("ties", &TIES)?;
    Ok(Family::Huffman(ties.into_iter().fold(Huffman::new(format), Huffman::ties)))
}

#[pyclass(frozen, module = "kitcodecs._native")]
pub struct Coder {
    pub family: Family,
    pub options: Options,
    pub max_output: u64,
    /// The library heeds it for the LZW formats only.
    pub size: Option<u64>,
    pub is_quiet: bool,
    pub is_strict: bool,
    pub effort: Effort,
}

#[pymethods]
impl Coder {
    #[new]
    fn from_python(format: &str, options: Given) -> Outcome<Self> {
        Self::new(format, options)
    }

    /// Whether the input is read twice, so that there is no `Writer`.
    #[getter]
    fn needs_whole_input(&self) -> bool {
        matches!(self.family, Family::Huffman(_))
    }
}

impl Coder {
    /// Takes all that is left of `given`.
    pub fn new(format: &str, mut given: Given) -> Outcome<Self> {
        let family = choose("format", format, &FORMATS)?(&mut given)?;
        let (size, is_quiet) = (given.take("size")?, given.flag("quiet")?);
        let max_output = given.take("max_output")?.unwrap_or(u64::MAX);
        let is_strict = given.flag("strict")?;
        let strictness = if is_strict { Strictness::Strict } else { Strictness::Lenient };
        let effort = given.effort()?;
        let options = given.tuning()?.effort(effort).max_output(max_output).strictness(strictness);
        given.finish()?;
        let family = match family {
            Family::Kit(kit) => Family::Kit(kit.options(options)),
            Family::Lzw(lzw, format) => {
                Family::Lzw(size.into_iter().fold(lzw.options(options), Lzw::size), format)
            }
            Family::Huffman(huffman) => Family::Huffman(huffman.options(options)),
        };
        Ok(Self { family, options, max_output, size, is_quiet, is_strict, effort })
    }

    pub fn codec(&self) -> &dyn Codec {
        match &self.family {
            Family::Kit(kit) => kit,
            Family::Lzw(lzw, _) => lzw,
            Family::Huffman(huffman) => huffman,
        }
    }

    pub fn reader<R: Read>(&self, input: R) -> Reader<R> {
        match &self.family {
            Family::Kit(kit) => kit.reader(input),
            Family::Lzw(lzw, _) => lzw.reader(input),
            Family::Huffman(huffman) => huffman.reader(input),
        }
    }

    pub fn compress(&self, mut input: impl Read + Seek, output: &mut dyn Write) -> Outcome<Report> {
        Ok(match &self.family {
            Family::Huffman(huffman) => huffman.compress_seekable(input, output)?,
            _ => self.codec().compress(&mut input, output)?,
        })
    }

    pub fn warn_of(&self, py: Python, warnings: &[impl Display]) -> PyResult<()> {
        warnings.iter().filter(|_| !self.is_quiet).try_for_each(|it| warn(py, None, it))
    }
}

/// The format of the data that starts with `head`, and whether a magic number makes that certain.
#[pyfunction]
pub fn detect(head: &[u8]) -> Option<(&'static str, bool)> {
    Some(match codecs::detect(head)? {
        Detected::Kit => ("kit", true),
        Detected::Z => ("Z", true),
        Detected::Pack => ("pack", true),
        Detected::Zap => ("zap", head.starts_with(b"ZAP")),
        Detected::Huf => ("huf", false),
        Detected::Codes => ("codes", false),
        _ => return None,
    })
}
