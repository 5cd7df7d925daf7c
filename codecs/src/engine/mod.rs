//! The coding loops. They work on slices, and know no reader, writer, thread or format.

#[cfg(feature = "std")]
pub mod delta;
pub mod histogram;
#[cfg(feature = "std")]
pub mod huffman;
pub mod lanes;
pub mod lzw;
#[cfg(feature = "std")]
pub mod planes;
