//! What every other layer uses: bits, buffers, instruction sets, options, errors and reports.

pub mod bits;
pub mod buffer;
pub mod cpu;
#[cfg(feature = "std")]
pub mod error;
#[cfg(test)]
pub mod guarded;
pub mod options;
#[cfg(feature = "std")]
pub mod report;
#[cfg(feature = "std")]
mod warning;
