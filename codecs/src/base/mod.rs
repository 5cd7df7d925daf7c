//! What every layer stands on: bits, buffers, instruction sets, options, errors and reports.

pub mod bits;
pub mod buffer;
pub mod cpu;
pub mod error;
pub mod options;
pub mod report;
