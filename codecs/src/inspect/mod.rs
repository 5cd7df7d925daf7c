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

mod contents;
mod merges;
mod model;
mod preorder;
pub(crate) mod stored;

use std::io::{self, Read};

pub use contents::Contents;
pub use merges::{Merges, Node};
pub use model::{Ending, Model, Spelled};

use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::report::Context;
use crate::driver::source::{ReadSource, Source};
pub use crate::engine::huffman::{Code, Symbol};
use crate::format::algs4_lzw::Algs4Decoder;
use crate::format::codes::{self, Alphabet};
pub use crate::format::codes::{Control, Step};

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
    let mut context = Context::new(Options::new());
    while let Some(step) = decoder.next_step(&mut source, &mut context)? {
        visit(step).map_err(Error::Write)?;
    }
    Ok(())
}

/// As [`trace_decompress`], for the 12-bit codes of [`LzwFormat::Algs4`](crate::LzwFormat::Algs4).
#[doc(hidden)]
pub fn trace_decompress_algs4(
    input: impl Read,
    mut visit: impl FnMut(Step) -> io::Result<()>,
) -> Result<()> {
    let (mut decoder, mut source) = (Algs4Decoder::new(), ReadSource::new(input));
    while let Some(step) = decoder.next_step(&mut source)? {
        visit(step).map_err(Error::Write)?;
    }
    Ok(())
}
