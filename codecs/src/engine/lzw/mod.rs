//! LZW: one tuned engine for every binary format, and the textbook algorithm beside it.
//!
//! Both directions work in two steps, with an array of `u16` codes between them:
//!
//! ```text
//! encode   bytes -> coder       -> codes -> code_writer -> bits
//! decode   bits  -> code_reader -> codes -> expand      -> bytes
//! ```
//!
//! `coder` decides where to clear the table, or has `best` search for the places. It finds matches
//! in the `trie`: with `parser` while the table grows, and with `frozen` once it is full. `window`
//! lets `expand` work in bounded memory. A `Dialect` holds all that differs between formats.
//!
//! Gains quoted in this module compare the code with and without one trick, on one Zen 3 core. Unless
//! they name other input, they are geometric means over the first 2 MiB of the benchmark's six files.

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
mod bounds_tests;
#[cfg(test)]
mod tests;
