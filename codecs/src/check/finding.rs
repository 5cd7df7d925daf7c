//! What a check finds.

use std::fmt;
use std::ops::Range;

use crate::base::error::Error;
use crate::base::options::Ties;
use crate::engine::huffman::Symbol;

/// What a file is meant to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// LZW code text. It is right if its codes are the textbook's, however they are spaced.
    Codes,
    /// `.zap`. It is right with any optimal tree.
    Zap,
    /// `.huf`. It is right under any tie rule, unless one is named.
    Huf,
    /// `.hc`. It is right with any filler that decodes to nothing.
    Hc,
    /// A decoder's output. It is right if it is the original.
    Plain,
    /// Duke `.hf`. It is right with any optimal tree.
    Duke,
    /// UT Austin `.hf` with a tree. It is right with any optimal tree.
    Utexas,
    /// UT Austin `.hf` with counts. It is right under the course's tie rule, unless another is named.
    UtexasCounts,
    /// algs4's Huffman format. It is right with any optimal tree.
    Algs4,
    /// algs4's LZW format. It is right if its codes are the textbook's.
    Algs4Lzw,
    /// Stanford's newer `.huf`. It is right with any optimal tree.
    Cs106b,
    /// Purdue `.hbt`. It is right with any optimal tree.
    Hbt,
}

impl Format {
    pub(super) const ALL: [Self; 12] = {
        use Format::*;
        [Plain, Codes, Zap, Huf, Hc, Duke, Utexas, UtexasCounts, Algs4, Algs4Lzw, Cs106b, Hbt]
    };

    /// What a sentence calls such a file.
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Codes => "LZW code text",
            Self::Zap => "a Tufts .zap file",
            Self::Huf => "a Shrink-It .huf file",
            Self::Hc => "a UIC .hc file",
            Self::Plain => "a decoder's output",
            Self::Duke => "a Duke .hf file",
            Self::Utexas => "a UT Austin .hf file with a tree",
            Self::UtexasCounts => "a UT Austin .hf file with counts",
            Self::Algs4 => "an algs4 Huffman file",
            Self::Algs4Lzw => "an algs4 LZW file",
            Self::Cs106b => "a CS106B .huf file",
            Self::Hbt => "a Purdue .hbt file",
        }
    }
}

/// Whether a file is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is what the course asks for.
    Right,
    /// It is in the format, but is not what the course asks for.
    Wrong,
    /// It is not in the format.
    Unreadable,
}

/// All that is known of one file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it is right.
    pub verdict: Verdict,
    /// Whether it is, byte for byte, what this crate writes, under the tie rule that matched.
    pub same_bytes: bool,
    /// The tie rules that give the file. A wrong file with counts lists any rule under which it
    /// would have been right. Other rules are listed only if neither `Fifo` nor `Heap` gives it.
    pub ties: Vec<Ties>,
    /// Where it first goes wrong.
    pub difference: Option<Difference>,
    /// The first wrong count of a `.huf` header.
    pub miscount: Option<Miscount>,
    /// Each mistake that gives exactly this file, likeliest first. There are several only if they
    /// all have the same effect on this original.
    pub causes: Vec<Cause>,
    /// Why it is unreadable, or what is wrong with its header.
    pub error: Option<Error>,
    /// Another format in which it would have been right.
    #[doc(hidden)]
    pub right_as: Option<Format>,
}

impl Finding {
    pub(super) fn new(verdict: Verdict) -> Self {
        let (ties, difference, miscount, causes, error, right_as) = Default::default();
        Self { verdict, same_bytes: false, ties, difference, miscount, causes, error, right_as }
    }

    pub(super) fn unreadable(error: Error) -> Self {
        Self { error: Some(error), ..Self::new(Verdict::Unreadable) }
    }
}

/// A mistake that has been proved: a coder with that mistake writes exactly this file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// Such as `first-entry`. A name never changes.
    pub name: &'static str,
    /// One sentence for the file's author.
    pub advice: String,
    /// If the mistake is a wrong number, such as the table's size: the right number.
    pub expected: Option<i64>,
    /// The number that the file shows instead.
    pub found: Option<i64>,
    /// Whether the mistake is in how the files were saved or given, rather than in the program.
    #[doc(hidden)]
    pub is_mixup: bool,
}

/// A count of a `.huf` header that is wrong. A symbol that is not there has `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miscount {
    /// What is counted.
    pub symbol: Symbol,
    /// Its count in the original.
    pub expected: Option<u64>,
    /// Its count in the header.
    pub found: Option<u64>,
}

/// The first step that differs. A step is one code. A decoder's output is divided into the strings
/// that an LZW decoder would write, unless it is known to be a Huffman decoder's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The step that differs.
    pub row: Row,
    /// That step and a few on either side of it, in order.
    pub context: Vec<Row>,
    /// The first wrong byte of a decoder's output, or the byte in which a Huffman code starts.
    pub file_offset: Option<u64>,
    /// Whether an LZW decoder meets this step's code before its entry: the case `text(q)fc(q)`.
    pub defines_itself: bool,
    /// For a decoder's output: the first wrong byte, as a text editor would find it.
    #[doc(hidden)]
    pub place: Option<Place>,
}

/// Where a decoder's output first differs from the original, with a little of the text on each side.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Place {
    /// The line, from 1.
    pub line: u64,
    /// The byte within that line, from 1.
    pub column: u64,
    /// The bytes just before the difference.
    pub before: Vec<u8>,
    /// The original's bytes from the difference on.
    pub expected: Vec<u8>,
    /// The output's bytes from the difference on.
    pub found: Vec<u8>,
}

impl Difference {
    /// The indices of the steps that are shown with the one at `index`.
    pub(super) fn window(index: usize) -> Range<usize> {
        index.saturating_sub(3)..index + 3
    }

    /// `sides` gives a step's offset in the original, what is expected and what is found.
    pub(super) fn at(
        index: usize,
        sides: impl Fn(usize) -> (usize, Option<Side>, Option<Side>),
    ) -> Self {
        let row = |index| {
            let (offset, expected, found) = sides(index);
            Row { step: index as u64 + 1, offset: offset as u64, expected, found }
        };
        let context = Self::window(index).map(row);
        let context = context.filter(|row| row.expected.is_some() || row.found.is_some()).collect();
        Self { row: row(index), context, file_offset: None, defines_itself: false, place: None }
    }
}

/// One step, as it should be and as it is. A side that has ended is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Which step it is, from 1.
    pub step: u64,
    /// Where the expected string starts in the original, from 0.
    pub offset: u64,
    /// What should be there.
    pub expected: Option<Side>,
    /// What is there.
    pub found: Option<Side>,
}

/// A code and what it stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Side {
    /// In decimal for LZW, and as 0s and 1s for Huffman. A decoder's output has none, nor has a
    /// symbol that the file's tree lacks.
    pub code: Option<String>,
    /// What a right decoder makes of it.
    pub meaning: Meaning,
}

/// What a code stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// These bytes.
    Bytes(Vec<u8>),
    /// LZW's CLEAR.
    Clear,
    /// The end code or end symbol.
    End,
    /// Nothing: it is not in the table or the tree.
    Undefined,
    /// Not known, because an earlier code was undefined and stopped the decoder.
    Unknown,
    /// The file ends inside it.
    CutShort,
    /// This many bytes follow the last code.
    Surplus(u64),
}

impl fmt::Display for Meaning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(bytes) => bytes.escape_ascii().fmt(f),
            Self::Clear => f.write_str("CLEAR"),
            Self::End => f.write_str("end"),
            Self::Undefined => f.write_str("not defined"),
            Self::Unknown => f.write_str("unknown"),
            Self::CutShort => f.write_str("cut short"),
            Self::Surplus(1) => f.write_str("1 more byte"),
            Self::Surplus(bytes) => write!(f, "{bytes} more bytes"),
        }
    }
}
