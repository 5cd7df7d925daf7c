//! Each format's known vectors and traps, through the public interface.

mod adapters;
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
mod z;
mod zap;
