//! Each format's known vectors and traps, through the public interface.

mod adapters;
mod algs4_lzw;
mod block;
mod bounds;
mod check;
mod code_text;
mod detection;
mod hc;
mod huf;
mod joined_z;
mod kit;
mod optimize;
mod pack;
mod raw_streams;
mod support;
mod tree_header;
mod z;
mod zap;
