//! The originals that a student's program is tested on. Each is aimed at one kind of bug, and is
//! the same every time.

use std::io::{self, Write};

use codecs::Alphabet;
use codecs::check::Format as CheckedFormat;
use codecs::inspect::trace_compress;

use crate::{Coder, Family, Format, Problem, Result, Settings};

/// A case that is no longer than this is still quick for a slow program.
const LONGEST_CASE: usize = 4 << 20;
/// How many codes the case `table-just-past` has after the one that fills the table. A hash table
/// that does not hold the 256 single bytes fills that much later.
const CODES_JUST_PAST: usize = 300;

pub(super) const SIMPLE: &str = "simple";
pub(super) const TIES: &str = "ties";
pub(super) const LONG: &str = "long";
pub(super) const ALMOST_FULL: &str = "table-almost-full";
pub(super) const JUST_FULL: &str = "table-just-full";
pub(super) const JUST_PAST: &str = "table-just-past";
pub(super) const FAR_PAST: &str = "table-far-past";

#[derive(Clone)]
pub struct Case {
    pub name: &'static str,
    /// What is special about it, as a phrase.
    pub aim: &'static str,
    pub original: Vec<u8>,
    /// The course does not require it, so failing it is reported but does not fail the check.
    pub is_optional: bool,
}

/// The cases for one format.
pub struct Cases {
    pub(super) coder: Coder,
    pub list: Vec<Case>,
}

/// What a course asks of a program for some kind of input.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Required,
    Optional,
    LeftOut,
}

impl Cases {
    /// `own` is the user's own original, which is one more case.
    pub fn new(format: CheckedFormat, settings: &Settings, own: Option<Vec<u8>>) -> Result<Self> {
        let Some(format) = Format::find(|row| row.checked_as == Some(format)) else {
            let text = "name the format that the encoder writes and the decoder reads, not plain";
            return Err(Problem::usage(text));
        };
        let mut cases = Self { coder: settings.coder(format)?, list: Vec::new() };
        if cases.letters().is_empty() {
            return Err(Problem::data("the table has no code that a test could use"));
        }
        cases.add_fixed();
        match format.family() {
            Family::Lzw if format == Format::Codes => cases.add_lzw(&settings.alphabet()?),
            Family::Lzw => cases.add_lzw(&Alphabet::algs4()),
            _ => cases.add_huffman(),
        }
        if let Some(original) = own {
            cases.right_file(&original)?;
            let (name, aim) = ("original", "the file that you gave");
            cases.list.push(Case { name, aim, original, is_optional: false });
        }
        Ok(cases)
    }

    pub fn format(&self) -> Format {
        self.coder.format
    }

    /// What a right encoder writes for `original`.
    pub fn right_file(&self, original: &[u8]) -> Result<Vec<u8>> {
        self.coder.codec().compress_to_vec(original).map_err(|it| self.coder.settings.explain(it))
    }

    /// Whether the course requires a program to handle `original`, as far as its shape goes.
    pub(super) fn is_required(&self, original: &[u8]) -> bool {
        let has = |name| self.list.iter().any(|case| case.name == name && !case.is_optional);
        let has_two_symbols = original.iter().any(|&byte| byte != original[0]);
        !original.is_empty() && (has_two_symbols || has("run")) && self.right_file(original).is_ok()
    }

    /// The suffix of an encoded file, without the dot.
    pub fn suffix(&self) -> &'static str {
        self.format().usual_suffix()
    }

    /// The name and contents of each original and of its right encoding, for another test harness.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files = Vec::new();
        for Case { name, original, .. } in &self.list {
            files.push((format!("{name}.txt"), original.clone()));
            files.push((format!("{name}.{}", self.suffix()), self.right_file(original)?));
        }
        Ok(files)
    }

    /// Writes a line for each case: its name, and what it is for.
    pub fn describe(&self, out: &mut dyn Write) -> io::Result<()> {
        let width = self.list.iter().map(|case| case.name.len()).max().unwrap_or(0);
        self.list.iter().try_for_each(|Case { name, aim, is_optional, .. }| {
            let optional = if *is_optional { " (optional)" } else { "" };
            writeln!(out, "{name:width$}  {aim}{optional}")
        })
    }

    /// A case is left out if the course's alphabet or table cannot express it.
    fn add(&mut self, name: &'static str, aim: &'static str, original: Vec<u8>, need: Need) {
        if need != Need::LeftOut && self.right_file(&original).is_ok() {
            self.list.push(Case { name, aim, original, is_optional: need == Need::Optional });
        }
    }

    /// The lower-case letters that have codes, or if there are not two, all the bytes that do.
    fn letters(&self) -> Vec<u8> {
        let usable = |bytes: std::ops::RangeInclusive<u8>| {
            Vec::from_iter(bytes.filter(|&byte| self.right_file(&[byte; 8]).is_ok()))
        };
        Some(usable(b'a'..=b'z')).filter(|it| it.len() > 1).unwrap_or_else(|| usable(0..=255))
    }

    /// `pattern`, with `a` for the first of the course's letters, `b` for the second, and so on.
    fn in_letters(&self, pattern: &str) -> Vec<u8> {
        let letters = self.letters();
        pattern.bytes().map(|byte| letters[usize::from(byte - b'a') % letters.len()]).collect()
    }

    fn add_fixed(&mut self) {
        use Need::*;
        // Stanford's newer course refuses fewer than two different bytes. Only Shrink-It is known to
        // test the empty file. Tufts marks its branches with NUL, and tests only text.
        let (empty, lone, nul) = match self.format() {
            Format::Cs106b => (LeftOut, LeftOut, Required),
            Format::Huf | Format::Hc => (Required, Required, Required),
            Format::Algs4 | Format::Algs4Lzw => (LeftOut, Required, Required),
            Format::Hbt => (Optional, Optional, Required),
            Format::Zap => (Optional, Required, Optional),
            _ => (Optional, Required, Required),
        };
        let high_bytes = "naïve café, Linköping, İstanbul".as_bytes();
        self.add(SIMPLE, "a few letters", self.in_letters("abracadabra"), Required);
        self.add("empty", "no bytes at all", Vec::new(), empty);
        self.add("one-symbol", "a single byte", self.in_letters("a"), lone);
        self.add("run", "one byte, many times", self.in_letters(&"a".repeat(37)), lone);
        for (name, aim, original, need) in [
            ("spaces", "spaces and tabs", &b" to be  or\tnot to be "[..], Required),
            ("newlines", "several lines", b"one two\n\nthree\none two\n", Required),
            ("crlf", "Windows line endings", b"one\r\ntwo\r\n\r\none", Required),
            ("punctuation", "characters that headers use", b"IL{12:3, 256:1}LIL01", Required),
            ("high-bytes", "bytes over 127", high_bytes, Required),
            ("nul-and-255", "the bytes 0 and 255", b"a\0b\0\0c\xffd\xff\xffe", nul),
            ("all-bytes", "each of the 256 bytes", &Vec::from_iter(0..=255), nul),
        ] {
            self.add(name, aim, original.to_vec(), need);
        }
    }

    fn add_huffman(&mut self) {
        let ties = self.in_letters("thequickbrownfoxjumpsoverthelazydogandrunsaway");
        self.add(TIES, "many equal counts", ties, Need::Required);
        // Fibonacci counts make the deepest tree. These give codes of 20 bits or so.
        let counts = std::iter::successors(Some((1, 2)), |&(this, next)| Some((next, this + next)));
        let runs = self.letters().into_iter().zip(counts).take(20);
        let mut deep = Vec::from_iter(runs.flat_map(|(letter, (count, _))| vec![letter; count]));
        for (index, pick) in (1..deep.len()).zip(pseudo_random()) {
            deep.swap(index, pick % (index + 1));
        }
        self.add("deep-codes", "codes of over 16 bits", deep, Need::Required);
    }

    fn add_lzw(&mut self, alphabet: &Alphabet) {
        let special = self.in_letters("abababababa");
        self.add(
            "early-code",
            "a code that is used as soon as it is added",
            special,
            Need::Required,
        );
        let mut letters = self.letters();
        // This letter is in no entry, so it ends a match wherever it is put.
        let separator = if letters.len() > 2 { letters.pop() } else { None };
        let random = || pseudo_random().map(|pick| letters[pick % letters.len()]);
        let filling = [1 << 16, LONGEST_CASE].into_iter().find_map(|len| {
            let text = Vec::from_iter(random().take(len));
            Some((TableFill::of(&text, alphabet)?, text))
        });
        let Some((fill, text)) = filling else { return };

        let mut just_past = text[..fill.starts[CODES_JUST_PAST]].to_vec();
        // The last entry, and the one that would come next, show a table that is one entry off.
        for step in [0, 1] {
            just_past.extend(separator);
            just_past.extend(&text[fill.starts[step]..=fill.starts[step + 1]]);
        }
        just_past.extend(separator);
        let far_past = Vec::from_iter(
            just_past.iter().copied().chain(random().take(LONGEST_CASE.min(3 * just_past.len()))),
        );
        let long = self.in_letters(&"ab".repeat(just_past.len()));
        for (name, aim, original) in [
            (LONG, "a long text that needs few codes", long),
            (ALMOST_FULL, "a table one entry short of full", text[..fill.starts[1]].to_vec()),
            (JUST_FULL, "a table that is just full", text[..fill.starts[2]].to_vec()),
            (JUST_PAST, "a few hundred codes after the table is full", just_past),
            (FAR_PAST, "many codes after the table is full", far_past),
        ] {
            self.add(name, aim, original, Need::Required);
        }
    }
}

/// Where a text fills the LZW table.
struct TableFill {
    /// The offset of the step that adds the last entry, and of each of the steps after it.
    starts: Vec<usize>,
}

impl TableFill {
    /// `None` if the text does not fill the table, and go on for a while after that.
    fn of(text: &[u8], alphabet: &Alphabet) -> Option<Self> {
        let mut starts = Vec::new();
        // An error is the only way to stop a trace.
        _ = trace_compress(alphabet, text, |step| {
            if step.fills_table || !starts.is_empty() {
                starts.push(step.offset as usize);
            }
            if starts.len() > CODES_JUST_PAST { Err(io::ErrorKind::Other.into()) } else { Ok(()) }
        });
        (starts.len() > CODES_JUST_PAST).then_some(Self { starts })
    }
}

/// A fixed sequence, from Knuth's linear congruential generator. The cases must never change.
fn pseudo_random() -> impl Iterator<Item = usize> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(1), next).skip(2).map(|state| (state >> 33) as usize)
}
