//! UIC CS 351 `.hi`: a code table as text, one byte value a line.

use std::fmt;
use std::io::Read;

use crate::base::error::{Error, Field, Result};
use crate::base::options::Ties;
use crate::driver::source::{ReadSource, Source};
use crate::driver::text::{TextReader, excerpt};
use crate::engine::huffman::{Code, Codebook, Counts, FirstTaken, Symbol, build_tree};

/// Several times the size of the largest table: 256 codes of 127 bits, saved as UTF-16.
const LONGEST_FILE: u64 = 1 << 20;
const LONGEST_CODE: usize = 127;

/// A prefix code kept apart from the data: the `.hi` file that goes with an `.hc` file.
/// It displays as that file's text.
///
/// ```
/// use codecs::{Codec, CodeTable, Huffman, HuffmanFormat};
///
/// let table = CodeTable::read(&b"97 0\n98 10\n99 110000000\n"[..])?;
/// let hc = Huffman::new(HuffmanFormat::Hc(table));
/// assert_eq!(hc.compress_to_vec(b"abba")?, [0b0_10_10_0_11]);
/// # Ok::<(), codecs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodeTable {
    pub(crate) codebook: Codebook,
}

impl CodeTable {
    /// The Huffman code for these counts of the ASCII values. Those that never occur get a code too.
    pub fn from_counts(counts: &[u64; 128], ties: Ties) -> Self {
        // Cap the counts so that their sum cannot overflow.
        let capped = counts.iter().map(|&count| count.min(u64::MAX / 128));
        let counts: Counts = (0..128).map(Symbol::Byte).zip(capped).collect();
        Self { codebook: build_tree(&counts, ties, FirstTaken::Left).codebook() }
    }

    /// Loads a `.hi` file, saved as UTF-8 or UTF-16, with any line ends and spacing.
    /// A byte value that has no line, or nothing after it on its line, has no code.
    pub fn read(input: impl Read) -> Result<Self> {
        let text = read_text(&mut ReadSource::new(input))?;
        let mut lines = Vec::new();
        for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            let malformed = || Error::TableLine { line: number, text: excerpt(line.trim()) };
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] => {}
                [byte] => drop(byte.parse::<u8>().map_err(|_| malformed())?),
                [byte, code] => lines.push(Line::parse(number, byte, code).ok_or_else(malformed)?),
                _ => return Err(malformed()),
            }
        }
        drop_placeholders(&mut lines);
        check(&lines)?;
        Ok(Self {
            codebook: lines.iter().map(|line| (Symbol::Byte(line.byte), line.code)).collect(),
        })
    }
}

impl fmt::Display for CodeTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.codebook
            .iter()
            .try_for_each(|(symbol, code)| writeln!(f, "{}    {code}", symbol.number()))
    }
}

fn read_text(source: &mut dyn Source) -> Result<String> {
    let (mut reader, mut text, mut piece) = (TextReader::default(), String::new(), String::new());
    while reader.read(source, &mut piece)? {
        if source.offset() > LONGEST_FILE {
            let (field, value) = (Field::HeaderLength, source.offset());
            return Err(Error::TooLarge { field, value, limit: LONGEST_FILE });
        }
        text.push_str(&piece);
    }
    Ok(text)
}

struct Line {
    number: u64,
    byte: u8,
    code: Code,
}

impl Line {
    fn parse(number: u64, byte: &str, digits: &str) -> Option<Self> {
        let is_code = digits.len() <= LONGEST_CODE && digits.chars().all(|c| c == '0' || c == '1');
        let code = digits.chars().fold(Code::default(), |code, digit| code.then(digit == '1'));
        is_code.then_some(Self { number, byte: byte.parse().ok()?, code })
    }
}

/// Some programs give the code `0` to every unused value. That can be told from a mistake when
/// there are several of them and longer codes start with 0 too.
fn drop_placeholders(lines: &mut Vec<Line>) {
    let zero = Code::default().then(false);
    let placeholders = lines.iter().filter(|line| line.code == zero).count();
    let starting_with_zero = lines.iter().filter(|line| line.code.starts_with(zero)).count();
    if placeholders > 1 && starting_with_zero > placeholders {
        lines.retain(|line| line.code != zero);
    }
}

/// Rejects repeated bytes and prefix conflicts. This is quadratic, but stops by the 257th line, which
/// must repeat a byte.
fn check(lines: &[Line]) -> Result<()> {
    for (index, second) in lines.iter().enumerate() {
        for first in &lines[..index] {
            let (first_line, second_line) = (first.number, second.number);
            if first.byte == second.byte {
                return Err(Error::TableRepeat { first_line, second_line, byte: first.byte });
            } else if first.code.starts_with(second.code) || second.code.starts_with(first.code) {
                return Err(Error::TableConflict { first_line, second_line });
            }
        }
    }
    if lines.is_empty() { Err(Error::EmptyTable) } else { Ok(()) }
}
