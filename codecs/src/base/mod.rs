//! What every other layer uses: bits, buffers, instruction sets, options, errors and reports.

#[cfg(any(avx512, test, fuzzing))]
pub mod avx512;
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
