//! One Huffman bit stream, in either bit order: the engine of every course format and of pack.

mod build;
mod code;
mod cursor;
mod decode;
mod encode;
mod limit;
mod lookup;
mod queue;
mod tally;
#[cfg(test)]
mod tests;
mod tree;

pub use build::{Counts, FirstTaken, build_tree, byte_counts};
pub use code::{Code, Codebook, Symbol};
pub use decode::{Progress, Stop, SymbolReader, best_room};
pub use encode::SymbolWriter;
pub use limit::limited_lengths;
pub use tally::{ByteTally, Tally};
pub use tree::{Link, Tree};
