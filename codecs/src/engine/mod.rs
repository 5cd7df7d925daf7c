//! The coding loops. They work on slices, and know no reader, writer, thread or format.

pub mod histogram;
#[cfg(feature = "std")]
pub mod huffman;
pub mod lanes;
pub mod lzw;
#[cfg(feature = "std")]
pub mod planes;
