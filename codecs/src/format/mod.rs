//! Headers and framing, one format a file. The coding is left to the engines.

pub mod codes;
pub mod gif;
pub mod hc;
pub mod hi;
pub mod huf;
pub mod pack;
pub mod pdf;
pub mod single_stream;
pub mod tiff;
pub mod z;
pub mod zap;
