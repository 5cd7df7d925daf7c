//! `kitcodecs._native`: the library's calls, with Python's buffers, files, signals and exceptions.
//! The public API is in `kitcodecs/`, and `_native.pyi` has the types of this module. Every rule
//! about data and options comes from the crates `codecs` and `front`.

mod arguments;
mod base;
mod buffer;
mod check;
mod compress;
mod decompress;
mod errors;
mod file;
mod inspect;
mod output;
mod part_reader;
mod reader;
mod request;
mod shared_file;
mod signals;
mod writer;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        arguments::check_options,
        check::check,
        compress::compress,
        decompress::{decompress, decompress_into},
        inspect::{huffman_codes, huffman_steps, huffman_table, lzw_steps, page},
        part_reader::PartReader,
        reader::Reader,
        request::{format_by_magic, format_by_suffix, is_enough_to_detect},
        writer::{Coder, Writer},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// How many of a file's first bytes are used to tell what it is.
    #[pymodule_export]
    const HEAD_SIZE: usize = front::Sample::LEN;

    /// Imports fail while Python is exiting, so they are all done now.
    #[pymodule_init]
    fn import_early(module: &Bound<PyModule>) -> PyResult<()> {
        crate::output::bytes_io(module.py())?;
        crate::errors::import_early(module.py())
    }
}
