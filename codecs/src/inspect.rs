//! The steps of both algorithms, for showing to people.
//!
//! ```
//! use codecs::inspect::{Model, Symbol};
//! use codecs::{Huffman, HuffmanFormat};
//!
//! let model = Model::new(&Huffman::new(HuffmanFormat::Huf), &b"ab ab cab"[..])?;
//! assert_eq!(model.count(Symbol::Byte(b'a')), 3);
//! assert_eq!(model.code(Symbol::End).unwrap().to_string(), "011");
//! # Ok::<(), codecs::Error>(())
//! ```

use std::io::{self, Read};

use crate::base::bits::Msb;
use crate::base::error::{Error, Result};
use crate::base::{options::Options, report::Context};
use crate::driver::source::{ReadSource, SliceSource, Source};
use crate::engine::histogram::{Counter, Histogram};
pub use crate::engine::huffman::{Code, Symbol};
use crate::engine::huffman::{Codebook, Decoder, Stop, Tree};
use crate::format::codes::{self, Alphabet};
pub use crate::format::codes::{Control, Step};
use crate::huffman::Huffman;

/// The counts of some data, and the codes that a [`Huffman`] codec would write it with.
/// The codes spell out the tree.
#[derive(Clone, Debug)]
pub struct Model {
    histogram: Histogram,
    codebook: Codebook,
}

impl Model {
    /// Counts all of `input`.
    pub fn new(codec: &Huffman, input: impl Read) -> Result<Self> {
        let mut counter = Counter::default();
        let source: &mut dyn Source = &mut ReadSource::new(input);
        source.for_each_piece(usize::MAX, |piece| {
            counter.add(piece);
            Ok(())
        })?;
        let histogram = counter.finish();
        Ok(Self { codebook: codec.codebook(&histogram), histogram })
    }

    /// How often `symbol` occurs. The end occurs once, in a format that has a code for it.
    pub fn count(&self, symbol: Symbol) -> u64 {
        match symbol {
            Symbol::Byte(byte) => self.histogram.0[usize::from(byte)],
            Symbol::End => self.codebook.get(symbol).is_some().into(),
        }
    }

    /// The code of `symbol`, if it has one.
    pub fn code(&self, symbol: Symbol) -> Option<Code> {
        self.codebook.get(symbol)
    }

    /// Every symbol that has a code, in ascending order.
    pub fn codes(&self) -> impl Iterator<Item = (Symbol, Code)> + '_ {
        self.codebook.iter()
    }

    /// The bytes that `bits` spell, up to the end symbol if it comes. `true` is 1.
    pub fn decode(&self, bits: &[bool]) -> Result<Vec<u8>> {
        let to_byte = |bits: &[bool]| {
            (0..8).fold(0, |byte, at| byte << 1 | u8::from(bits.get(at) == Some(&true)))
        };
        let packed: Vec<u8> = bits.chunks(8).map(to_byte).collect();
        let (tree, mut bytes) = (Tree::from_codes(self.codes()), Vec::new());
        let source = &mut SliceSource::new(&packed);
        let ending = Decoder::<Msb>::new(&tree).decode(source, bits.len() as u64, |piece| {
            bytes.extend_from_slice(piece);
            Ok(())
        })?;
        match ending.stop {
            Stop::EndSymbol | Stop::Exhausted => Ok(bytes),
            Stop::InsideCode | Stop::DeadEnd => Err(ending.mismatch()),
        }
    }
}

/// Compresses `input` by textbook LZW, and shows `visit` each code as it is written.
/// An error from `visit` ends the trace, as [`Error::Write`].
pub fn trace_compress(
    alphabet: &Alphabet,
    input: impl Read,
    mut visit: impl FnMut(Step) -> io::Result<()>,
) -> Result<()> {
    let mut encoder = codes::Encoder::new(alphabet);
    let source: &mut dyn Source = &mut ReadSource::new(input);
    source.for_each_piece(usize::MAX, |piece| encoder.steps(piece, &mut visit))?;
    encoder.last_steps(visit)
}

/// Decompresses the code text in `input`, and shows `visit` each code as it is read.
/// An error from `visit` ends the trace, as [`Error::Write`].
pub fn trace_decompress(
    alphabet: &Alphabet,
    input: impl Read,
    mut visit: impl FnMut(Step) -> io::Result<()>,
) -> Result<()> {
    let (mut decoder, mut source) = (codes::Decoder::new(alphabet), ReadSource::new(input));
    while let Some(step) = decoder.next_step(&mut source, &mut Context::new(Options::new()))? {
        visit(step).map_err(Error::Write)?;
    }
    Ok(())
}
