//! The coding loops. They know nothing of headers or files.

pub mod histogram;
pub mod huffman;
pub mod lanes;
pub mod lzw;
