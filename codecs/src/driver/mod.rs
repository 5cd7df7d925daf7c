//! All I/O, temporary files and threads. These modules move data in and out of the engines.

pub mod huffman_stream;
pub mod lzw_decode;
pub mod lzw_encode;
pub mod pool;
pub mod replay;
pub mod sink;
pub mod source;
pub mod spool;
pub mod stream;
pub mod text;
