//! LZW: one tuned engine for every binary format, and the textbook one beside it.
//!
//! Both directions go through plain arrays of codes. To encode, `parser` turns bytes into codes,
//! `coder` decides where to clear (or `best` searches for it), and `code_writer` turns codes into
//! bits. To decode, `code_reader` turns bits into codes without needing a table, and `expand` turns
//! codes into bytes.

mod best;
mod chunked;
mod code_reader;
mod code_writer;
mod coder;
mod dialect;
mod encode;
mod expand;
mod frozen;
mod look_ahead;
mod parser;
mod plan;
mod segment;
mod split;
#[cfg(feature = "std")]
pub mod textbook;
mod trie;
mod window;

pub use code_reader::{CodeReader, Place, Stop, Tail};
pub use coder::Coder;
pub use dialect::{Controls, Dialect, Order, Padding, WhenFull, Widening};
pub use encode::{BlockCompressor, Compressor};
pub use expand::{Expander, Halt};
pub use parser::{CodeSink, Discard, Recording};
pub use segment::{SEGMENT, Start};
pub use window::Window;

#[cfg(test)]
mod tests;
