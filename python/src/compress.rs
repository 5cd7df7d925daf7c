//! Compressing all of a buffer in one call. As in `decompress`, only work that is sure to be short
//! is done from a slice, where it cannot be interrupted.

use std::cell::Cell;
use std::io::Cursor;

use codecs::{Codec, Effort, LzwEncoder, LzwFormat};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::Buffer;
use crate::coder::{Coder, Family};
use crate::failure::Outcome;
use crate::given::Given;
use crate::output::{Fresh, Output, copied};
use crate::signals::Watched;

/// About what can be done in half a second, at worst.
const SHORT: usize = 256 << 10;
const SHORT_KIT: usize = 64 << 20;

thread_local! {
    /// To set up a table costs as much as to code several kilobytes, so each thread keeps its last.
    static LAST_ENCODER: Cell<Option<(LzwFormat, LzwEncoder)>> = const { Cell::new(None) };
}

#[pyfunction]
pub fn compress<'py>(
    py: Python<'py>,
    data: Buffer,
    format: &str,
    options: Given,
) -> Outcome<Bound<'py, PyBytes>> {
    let (coder, data) = (Coder::new(format, options)?, data.bytes());
    let bound = coder.codec().compress_bound(data.len());
    Ok(match &coder.family {
        _ if data.len() <= SHORT => copied(py, &py.detach(|| compress_short(&coder, data))?),
        Family::Kit(kit) if data.len() <= SHORT_KIT && coder.effort != Effort::Best => {
            let mut fresh = Fresh::new(py, bound)?;
            let report = py.detach(|| kit.compress_to_slice(data, fresh.room()))?;
            fresh.finish(py, report.bytes_written as usize)
        }
        _ => {
            let mut output = Output::expecting(bound);
            py.detach(|| coder.compress(Watched::new(Cursor::new(data)), &mut output))?;
            output.finish(py)
        }
    }?)
}

fn compress_short(coder: &Coder, data: &[u8]) -> codecs::Result<Vec<u8>> {
    let (Family::Lzw(lzw, format), Effort::Normal) = (&coder.family, coder.effort) else {
        return coder.codec().compress_to_vec(data);
    };
    let mut encoder = match LAST_ENCODER.take() {
        Some((last, encoder)) if last == *format => encoder,
        _ => lzw.encoder()?,
    };
    let mut output = Vec::with_capacity(lzw.compress_bound(data.len()));
    encoder.encode(data, &mut output)?;
    LAST_ENCODER.set(Some((format.clone(), encoder)));
    Ok(output)
}
