//! The one error type.

use std::ops::RangeInclusive;
use std::{fmt, io};

use super::warning::Warning;

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. Offsets count bytes from the start of the input, from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read: {0}")]
    Read(io::Error),

    /// The writer failed.
    #[error("cannot write: {0}")]
    Write(io::Error),

    /// The temporary file that holds a stream between two passes failed.
    #[error("cannot keep the input in a temporary file: {0}")]
    Spool(io::Error),

    /// The second pass over the input saw different bytes from the first.
    #[error("the input changed while it was being read")]
    InputChanged,

    /// The output would exceed [`Options::max_output`](crate::Options::max_output).
    #[error("the output is larger than the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit {
        /// The most bytes allowed.
        limit: u64,
    },

    /// The output does not fit in the caller's slice.
    #[error("the output does not fit in {len} bytes")]
    #[non_exhaustive]
    SliceTooSmall {
        /// The slice's length.
        len: usize,
    },

    /// The input ends before the format says it should.
    #[error("the data is cut short: it ends at byte {offset}")]
    #[non_exhaustive]
    Truncated {
        /// Where the input ends.
        offset: u64,
    },

    /// The input does not start as the format does.
    #[error("the data does not start with this format's magic number")]
    WrongMagic,

    /// A header field holds a value that the format does not allow.
    #[error("invalid {field} at byte {offset}: {value}")]
    #[non_exhaustive]
    Invalid {
        /// Where the field is.
        offset: u64,
        /// Which field it is.
        field: Field,
        /// What it holds.
        value: u64,
    },

    /// An entry of a `.huf` header that is not `key:count`.
    #[error("the header entry at byte {offset}, {text:?}, {}", why_not_an_entry(text))]
    #[non_exhaustive]
    HeaderEntry {
        /// Where the entry starts.
        offset: u64,
        /// The entry, or its start if it is long.
        text: String,
    },

    /// A `.huf` header gives one symbol two counts.
    #[error("the header entry at byte {offset} counts the symbol of key {key} a second time")]
    #[non_exhaustive]
    RepeatedKey {
        /// Where the second entry starts.
        offset: u64,
        /// Its key.
        key: i16,
    },

    /// The Huffman bits end inside a code, or contain a code that is not in the tree.
    #[error("the bits at byte {offset} do not match the Huffman tree")]
    #[non_exhaustive]
    TreeMismatch {
        /// Where the code starts.
        offset: u64,
    },

    /// A byte was decoded more or less often than a `.huf` header says.
    #[error("byte value {byte} was decoded {found} times, but the header says {expected}")]
    #[non_exhaustive]
    CountMismatch {
        /// The byte value.
        byte: u8,
        /// Its count in the header.
        expected: u64,
        /// Its count in the output so far.
        found: u64,
    },

    /// The output is not as long as the header or [`Options::size`](crate::Options::size) says.
    #[error("the data holds {found} bytes, but should hold {expected}")]
    #[non_exhaustive]
    LengthMismatch {
        /// The stated length.
        expected: u64,
        /// The decoded length.
        found: u64,
    },

    /// A packed LZW code that is not in the table.
    #[error("code {code} at byte {offset} is not defined")]
    #[non_exhaustive]
    UndefinedCode {
        /// Where the code starts.
        offset: u64,
        /// The code.
        code: u16,
    },

    /// A token of LZW code text is not a number, or is negative.
    #[error("token {position}, {token:?}, is {}", why_not_a_code(token))]
    #[non_exhaustive]
    NotANumber {
        /// Which token it is, from 1.
        position: u64,
        /// The token, or its start if it is long.
        token: String,
    },

    /// A number in LZW code text that is not in the table.
    #[error("token {position}, {token:?}, is {}", why_undefined(token, *table_size))]
    #[non_exhaustive]
    UndefinedToken {
        /// Which token it is, from 1.
        position: u64,
        /// The token, or its start if it is long.
        token: String,
        /// Every code is below this.
        table_size: u32,
    },

    /// An input byte that the code table, the alphabet or the GIF code size cannot express.
    #[error("byte {byte:#04x} at offset {offset} has no code")]
    #[non_exhaustive]
    NoCode {
        /// Where the byte is.
        offset: u64,
        /// The byte.
        byte: u8,
    },

    /// The input is too large for a field of the format.
    #[error(
        "too large for this format: the {field} would be {value} or more, and the maximum is {limit}"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The field that would overflow.
        field: Field,
        /// What it would have to hold, at least.
        value: u64,
        /// The most it can hold.
        limit: u64,
    },

    /// A line of a `.hi` table that is not a byte value and a code.
    #[error("line {line}, {text:?}, is not a value from 0 to 255 and a code of up to 127 bits")]
    #[non_exhaustive]
    TableLine {
        /// The line's number, from 1.
        line: u64,
        /// The line, or its start if it is long.
        text: String,
    },

    /// Two lines of a `.hi` table give a code to one byte.
    #[error("lines {first_line} and {second_line} both give a code to byte value {byte}")]
    #[non_exhaustive]
    TableRepeat {
        /// The earlier line, from 1.
        first_line: u64,
        /// The later line.
        second_line: u64,
        /// The byte.
        byte: u8,
    },

    /// One code of a `.hi` table starts with another.
    #[error(
        "the table is not prefix-free: of the codes on lines {first_line} and {second_line}, \
         one starts with the other"
    )]
    #[non_exhaustive]
    TableConflict {
        /// The earlier line, from 1.
        first_line: u64,
        /// The later line.
        second_line: u64,
    },

    /// A `.hi` table without a single code.
    #[error("the table holds no codes")]
    EmptyTable,

    /// The last byte of an `.hc` file cannot be padded: any padding would decode to an extra symbol.
    #[error("the last byte needs {bits} filler bits, and the table has no code longer than that")]
    #[non_exhaustive]
    NoFiller {
        /// The spare bits in the last byte.
        bits: u8,
    },

    /// A `.kit` block is damaged, cut short or out of place. None of its bytes were delivered.
    #[error("{} at byte {offset} {fault}{}", block_name(*.block), where_it_ends(*.input_len))]
    #[non_exhaustive]
    Block {
        /// Which block of the input it is, from 1, or 0 if a seek skipped the blocks before it.
        block: u64,
        /// Where the block starts.
        offset: u64,
        /// What is wrong with it.
        fault: BlockFault,
        /// The length of the input, if the fault is [`BlockFault::Truncated`].
        input_len: Option<u64>,
    },

    /// What follows a `.kit` file is not another one. It could be a damaged `.kit` file, so this is
    /// an error rather than a warning.
    #[error("what follows the end mark, from byte {offset}, is not .kit data")]
    #[non_exhaustive]
    TrailingData {
        /// Where it starts.
        offset: u64,
    },

    /// A `.kit` version or block kind that this release does not know.
    #[error("{field} {value} at byte {offset} is unknown: a newer kit is needed to read this")]
    #[non_exhaustive]
    NewerFormat {
        /// Where the field is.
        offset: u64,
        /// Which field it is.
        field: Field,
        /// What it holds.
        value: u8,
    },

    /// A setting outside the range that the format allows.
    #[error("the {field} must be from {least} to {most}, not {value}")]
    #[non_exhaustive]
    Setting {
        /// Which setting it is.
        field: Field,
        /// The value given.
        value: u64,
        /// The lowest value allowed.
        least: u64,
        /// The highest value allowed.
        most: u64,
    },

    /// An alphabet lists a byte twice.
    #[error("byte {byte:#04x} is in the alphabet twice")]
    #[non_exhaustive]
    AlphabetRepeat {
        /// The byte.
        byte: u8,
    },

    /// A warning, under [`Strictness::Strict`](crate::Strictness::Strict).
    #[error("{0}")]
    Strict(Warning),

    /// A second `.Z` file follows the first, and made decoding fail. If decoding can go on, this is
    /// [`Warning::JoinedZ`] instead.
    #[error("{}", Warning::JoinedZ { offset: *offset })]
    #[non_exhaustive]
    JoinedZ {
        /// Where the second file starts.
        offset: u64,
    },

    /// The Huffman tree in a header is not valid.
    #[error("the tree is not valid at byte {offset}: {fault}")]
    #[non_exhaustive]
    Tree {
        /// Where the fault shows.
        offset: u64,
        /// What is wrong.
        fault: TreeFault,
    },

    /// A size in a header is not the size of what it describes.
    #[error("the header gives the {field} as {stated}, but it is {actual}")]
    #[non_exhaustive]
    HeaderMismatch {
        /// Which size it is.
        field: Field,
        /// What the header says.
        stated: u64,
        /// What the rest of the file shows.
        actual: u64,
    },

    /// A `.kit` block was written with a [`Base`](crate::Base), and none was given.
    #[error("it was compressed against a base, which is needed to read it")]
    #[non_exhaustive]
    MissingBase {
        /// Where the block starts.
        offset: u64,
    },

    /// The base is not the one that a `.kit` block was written with. None of the block's bytes were
    /// delivered.
    #[error("the base is not the one that it was compressed against")]
    #[non_exhaustive]
    WrongBase {
        /// Where the block starts.
        offset: u64,
    },

    /// The base could not be read, or is `.kit` data that could not be decoded. The offsets in the
    /// inner error are those of the base.
    #[error("in the base: {0}")]
    Base(Box<Error>),
}

fn why_not_an_entry(text: &str) -> &'static str {
    if text.starts_with('\n') {
        "has a raw line feed where its key should be a number: write 10"
    } else {
        "is not a key (-128 to 256) and a count; a header looks like {32:2, 97:3, 256:1}"
    }
}

fn why_not_a_code(token: &str) -> &'static str {
    match token.parse() {
        Ok(-128..0) => "negative: a byte over 127 was probably read as a signed char",
        Ok(..-128i64) => "negative, which no code is",
        _ => "not a number",
    }
}

fn why_undefined(token: &str, table_size: u32) -> String {
    match token.parse::<u32>() {
        Ok(code) if code < table_size => "a code that is not yet defined".into(),
        _ => format!("past the end of the table, which stops growing at {}", table_size - 1),
    }
}

fn where_it_ends(input_len: Option<u64>) -> String {
    input_len.map(|len| format!(": the data ends at byte {len}")).unwrap_or_default()
}

fn block_name(number: u64) -> String {
    if number == 0 { "the block".into() } else { format!("block {number}") }
}

impl Error {
    pub(crate) fn invalid(offset: u64, field: Field, value: impl Into<u64>) -> Self {
        Self::Invalid { offset, field, value: value.into() }
    }

    /// Fails if `total` bytes of output are more than `limit` allows.
    #[doc(hidden)]
    pub fn check_limit(total: u64, limit: u64) -> Result<()> {
        if total > limit { Err(Self::OutputLimit { limit }) } else { Ok(()) }
    }

    /// Fails if the data ended after `found` bytes, short of the size that the caller gave.
    pub(crate) fn check_size(found: u64, size: Option<u64>) -> Result<()> {
        match size {
            Some(expected) if found < expected => Err(Self::LengthMismatch { expected, found }),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_stated(field: Field, stated: u64, actual: u64) -> Result<()> {
        if stated == actual { Ok(()) } else { Err(Self::HeaderMismatch { field, stated, actual }) }
    }

    pub(crate) fn check_setting(
        field: Field,
        value: u64,
        range: RangeInclusive<u64>,
    ) -> Result<()> {
        let (least, most) = (*range.start(), *range.end());
        if range.contains(&value) {
            Ok(())
        } else {
            Err(Self::Setting { field, value, least, most })
        }
    }
}

impl From<Error> for io::Error {
    /// An I/O error is returned unchanged. Any other error is wrapped, and can be recovered with
    /// [`io::Error::downcast`].
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(cause) | Error::Write(cause) | Error::Spool(cause) => return cause,
            Error::Truncated { .. } | Error::Block { fault: BlockFault::Truncated, .. } => {
                io::ErrorKind::UnexpectedEof
            }
            Error::Setting { .. } | Error::AlphabetRepeat { .. } => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// The part of a header, or the setting, that an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The length of a stored tree.
    TreeLength,
    /// A byte of a `.zap` tree's text.
    TreeByte,
    /// The depth of a pack tree.
    TreeDepth,
    /// The number of leaves in a tree, or on one level of a pack tree.
    LeafCount,
    /// The number of bits in a payload, or in its last byte.
    BitCount,
    /// The length of the plain data.
    Length,
    /// The length of a text header or table.
    HeaderLength,
    /// A byte's count in a header.
    Count,
    /// The count of the end symbol in a `.huf` header.
    EndCount,
    /// The widest code of a `.Z` file.
    CodeWidth,
    /// A GIF stream's minimum code size.
    MinCodeSize,
    /// The number of bytes in an alphabet.
    AlphabetSize,
    /// The number that every code of LZW code text is below.
    TableSize,
    /// The code of an alphabet's first byte.
    FirstCode,
    /// The version of a `.kit` file.
    Version,
    /// The kind of a `.kit` block.
    BlockKind,
    /// The length of the whole file, as an `.hbt` header gives it.
    FileLength,
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TreeLength => "tree length",
            Self::TreeByte => "byte in the tree",
            Self::TreeDepth => "tree depth",
            Self::LeafCount => "leaf count",
            Self::BitCount => "bit count",
            Self::Length => "length",
            Self::HeaderLength => "header length",
            Self::Count => "count",
            Self::EndCount => "count for the end symbol",
            Self::CodeWidth => "code width",
            Self::MinCodeSize => "minimum code size",
            Self::AlphabetSize => "alphabet size",
            Self::TableSize => "table size",
            Self::FirstCode => "first code",
            Self::Version => "format version",
            Self::BlockKind => "block kind",
            Self::FileLength => "file length",
        })
    }
}

/// What is wrong with a `.kit` block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BlockFault {
    /// The input ends inside the block, or where it should start.
    #[error("is missing or cut short")]
    Truncated,
    /// The checksum does not match: bits changed, or blocks were dropped, repeated or swapped.
    #[error("fails its checksum: it is damaged or out of place")]
    Checksum,
    /// The header states a size that no block may have.
    #[error("is damaged: it claims a size of {0} bytes")]
    Size(u64),
    /// In version 1, the checksum matches, yet the contents do not decode.
    #[error("is malformed")]
    Malformed,
}

/// What is wrong with a Huffman tree in a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TreeFault {
    /// The tree's text ends before every branch has two children.
    #[error("it ends there, but a branch still lacks a child; every branch needs two")]
    MissingChild,
    /// Two leaves have this symbol.
    #[error("symbol {0} has a second leaf")]
    RepeatedSymbol(u16),
    /// A leaf holds a number that is neither a byte nor the end symbol.
    #[error("a leaf holds {0}, but symbols go up to 256")]
    UnknownSymbol(u16),
    /// The format ends its codes with the end symbol, but the tree has no leaf for it.
    #[error("it has no leaf for the end symbol, 256")]
    NoEndSymbol,
    /// The tree's shape has more leaves than the header has symbols for.
    #[error("it has more leaves than the header lists")]
    TooManyLeaves,
    /// No tree with 257 different leaves is this deep.
    #[error("it is more than 256 levels deep")]
    TooDeep,
}
