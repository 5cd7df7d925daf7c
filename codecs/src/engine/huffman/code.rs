//! Symbols and their codes.

use std::fmt;

use crate::engine::histogram::Histogram;

/// What a leaf of a Huffman tree stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A byte of the data.
    Byte(u8),
    /// The end of the data: the pseudo-EOF of `.huf` and pack.
    End,
}

impl Symbol {
    /// The byte's value, or 256 for the end.
    pub fn number(self) -> u16 {
        match self {
            Self::Byte(byte) => byte.into(),
            Self::End => 256,
        }
    }
}

/// The path from the root of a Huffman tree to a leaf. It displays as 0s and 1s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Code {
    /// The first bit is the highest. Trees that are only decoded may be deeper than 128; of their
    /// codes only the length is used.
    pub(crate) value: u128,
    pub(crate) len: u32,
}

impl Code {
    /// The bits from first to last; `true` is 1, the right branch.
    pub fn bits(self) -> impl ExactSizeIterator<Item = bool> + Clone {
        (0..self.len).rev().map(move |shift| self.value.unbounded_shr(shift) & 1 == 1)
    }

    pub(crate) fn then(self, bit: bool) -> Self {
        Self { value: self.value << 1 | u128::from(bit), len: self.len + 1 }
    }

    /// The first `len` bits.
    pub(crate) fn prefix(self, len: u32) -> Self {
        Self { value: self.value.unbounded_shr(self.len - len), len }
    }

    pub(crate) fn starts_with(self, other: Self) -> bool {
        self.len >= other.len && self.prefix(other.len) == other
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.bits().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
    }
}

/// The code of each symbol that has one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codebook(Vec<Option<Code>>);

impl FromIterator<(Symbol, Code)> for Codebook {
    fn from_iter<I: IntoIterator<Item = (Symbol, Code)>>(codes: I) -> Self {
        let mut book = vec![None; 257];
        for (symbol, code) in codes {
            book[usize::from(symbol.number())] = Some(code);
        }
        Self(book)
    }
}

impl Codebook {
    pub fn get(&self, symbol: Symbol) -> Option<Code> {
        self.0[usize::from(symbol.number())]
    }

    /// In ascending order of symbol.
    pub fn iter(&self) -> impl Iterator<Item = (Symbol, Code)> + '_ {
        let symbols = (0..=u8::MAX).map(Symbol::Byte).chain([Symbol::End]);
        symbols.zip(&self.0).filter_map(|(symbol, code)| Some((symbol, (*code)?)))
    }

    pub fn longest(&self) -> u32 {
        self.iter().map(|(_, code)| code.len).max().unwrap_or(0)
    }

    /// The bits that these bytes and, if there is one, the end symbol take.
    pub fn cost(&self, histogram: &Histogram) -> u64 {
        let bits = |(symbol, code): (Symbol, Code)| match symbol {
            Symbol::Byte(byte) => histogram.0[usize::from(byte)].saturating_mul(code.len.into()),
            Symbol::End => code.len.into(),
        };
        self.iter().map(bits).fold(0, u64::saturating_add)
    }
}
