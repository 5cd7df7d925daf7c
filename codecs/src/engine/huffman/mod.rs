//! One Huffman bit stream, in either bit order: the engine of every course format and of pack.

mod build;
mod code;
mod cursor;
mod decode;
mod encode;
mod limit;
mod table;
mod tally;
mod tree;

pub use build::{Counts, FirstTaken, build_tree, byte_counts};
pub use code::{Code, Codebook, Symbol};
pub use decode::{Decoder, Stop};
pub use encode::Encoder;
pub use limit::limited_lengths;
pub use tally::ByteTally;
#[cfg(any(test, fuzzing))]
pub use tally::Tally;
pub use tree::{Link, Tree};
