//! What every layer stands on: bits, input and output, errors, options and threads.

pub mod bits;
pub mod cpu;
pub mod error;
pub mod options;
pub mod pool;
pub mod replay;
pub mod report;
pub mod sink;
pub mod source;
pub mod stream;
pub mod text;
