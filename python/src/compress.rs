//! Compressing a whole buffer in one call.
//!
//! The library's calls on slices are the fastest, but Ctrl-C cannot stop them. So they are used only
//! for work that is sure to be short.

use std::cell::Cell;
use std::io::Cursor;

use codecs::{Codec, Effort, LzwEncoder, LzwFormat};
use front::{AnyCodec, Coder};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Arguments, FormatName};
use crate::buffer::Buffer;
use crate::errors::Result;
use crate::output::{NewBytes, Output, copied};
use crate::signals::Interruptible;

/// The input that takes about half a second at worst: in any format, and in `.kit` without `best`.
const SHORT: usize = 256 << 10;
const SHORT_KIT: usize = 64 << 20;

thread_local! {
    /// Setting up an LZW table costs as much as coding several kilobytes, so each thread reuses one.
    static LAST_ENCODER: Cell<Option<(LzwFormat, LzwEncoder)>> = const { Cell::new(None) };
}

#[pyfunction]
pub fn compress<'py>(
    py: Python<'py>,
    data: Buffer,
    format: FormatName,
    options: Arguments,
) -> Result<Bound<'py, PyBytes>> {
    let request = options.into_request(format)?;
    let (coder, effort, data) = (request.encoder(py, None)?, request.effort, data.bytes());
    let bound = coder.codec().compress_bound(data.len());
    let explain = |error| request.settings.explain(error);
    Ok(match &coder.engine {
        _ if data.len() <= SHORT => {
            copied(py, &py.detach(|| compress_short(&coder, effort, data)).map_err(explain)?)
        }
        AnyCodec::Kit(kit) if data.len() <= SHORT_KIT && effort != Effort::Best => {
            let mut output = NewBytes::new(py, bound)?;
            let report =
                py.detach(|| kit.compress_to_slice(data, output.contents())).map_err(explain)?;
            output.finish(py, report.bytes_written as usize)
        }
        _ => {
            let (input, mut output) = (Interruptible::new(Cursor::new(data)), Output::new(bound));
            py.detach(|| coder.compress_seekable(input, &mut output)).map_err(explain)?;
            output.finish(py)
        }
    }?)
}

fn compress_short(coder: &Coder, effort: Effort, data: &[u8]) -> codecs::Result<Vec<u8>> {
    let (AnyCodec::Lzw(lzw, format), Effort::Normal) = (&coder.engine, effort) else {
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
