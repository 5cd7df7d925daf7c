//! Whatever reads, writes, spools or starts a thread, and so feeds the engines.

pub mod pool;
pub mod replay;
pub mod sink;
pub mod source;
pub mod stream;
pub mod text;
