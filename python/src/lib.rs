//! `kitcodecs._native`: the library's calls, with Python's buffers, files, signals and exceptions.
//! What is public is in `kitcodecs/`, and the types of what is here are in `_native.pyi`.

mod buffer;
mod check;
mod coder;
mod compress;
mod decompress;
mod failure;
mod file;
mod given;
mod inspect;
mod output;
mod reader;
mod signals;
mod writer;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        check::check,
        coder::{Coder, detect},
        compress::compress,
        decompress::{decompress, decompress_into},
        inspect::{huffman_codes, huffman_steps, huffman_table, lzw_steps},
        reader::Reader,
        writer::{Writer, compress_file},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
