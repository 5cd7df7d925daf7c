//! LZW: one tuned engine for every packed format, and the textbook one beside it.
//!
//! Both directions go through plain arrays of codes. To encode, `parser` turns bytes into codes,
//! `coder` decides where to clear, and `pack` turns codes into bits. To decode, `unpack` turns bits
//! into codes without needing a dictionary, and `expand` turns codes into bytes.

mod chunked;
mod coder;
mod decode;
mod dialect;
mod encode;
mod expand;
mod frozen;
mod look_ahead;
mod pack;
mod parallel_decode;
mod parallel_encode;
mod parser;
mod plan;
pub mod textbook;
mod trie;
mod unpack;
mod window;

pub use coder::Coder;
pub use decode::{Decoder, SliceDecoder};
pub use dialect::{Controls, Dialect, Order, Padding, WhenFull, Widening};
pub use encode::Encoder;
pub use expand::Expander;
pub use parallel_decode::decode_in_parallel;
pub use parallel_encode::encode_in_parallel;
pub use parser::CodeSink;
