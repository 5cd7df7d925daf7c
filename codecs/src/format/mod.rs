//! Headers and framing, one format a file. The coding is left to the engines.

#[cfg(feature = "std")]
pub mod algs4_lzw;
#[cfg(feature = "std")]
pub mod binary_lzw;
#[cfg(feature = "std")]
pub mod codes;
#[cfg(feature = "std")]
pub mod gif;
#[cfg(feature = "std")]
pub mod gif_file;
#[cfg(feature = "std")]
pub mod hc;
#[cfg(feature = "std")]
pub mod hi;
#[cfg(feature = "std")]
pub mod huf;
#[cfg(feature = "std")]
mod joined_z;
#[cfg(feature = "std")]
mod nine_bits;
#[cfg(feature = "std")]
pub mod pack;
pub mod pdf;
#[cfg(feature = "std")]
pub mod single_stream;
pub mod tiff;
#[cfg(feature = "std")]
pub mod tree_header;
pub mod z;
#[cfg(feature = "std")]
pub mod zap;
