//! The steps of both algorithms, as lists and dictionaries.

use std::io;

use codecs::inspect::{self, Contents, Control, Model, Step, Symbol};
use codecs::{CodeTable, Error, Huffman, HuffmanFormat, Ties};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::buffer::Buffer;
use crate::coder::{Coder, Family};
use crate::failure::{Failure, Outcome, misuse, warn};
use crate::given::{Given, TIES};
use crate::output::copied;
use crate::signals::{Watched, on_another_thread};

/// A `dict` with these keys and values, in a function that returns a `Result`.
macro_rules! record {
    ($py:expr, { $($key:literal: $value:expr),* $(,)? }) => {{
        let record = pyo3::types::PyDict::new($py);
        $(record.set_item(pyo3::intern!($py, $key), $value)?;)*
        record
    }};
}
pub(crate) use record;

pub type Record<'py> = Bound<'py, PyDict>;

fn model(py: Python, data: &[u8], format: &str, mut given: Given) -> Outcome<Model> {
    let decodes = given.flag("decode")?;
    let coder = Coder::new(format, given)?;
    let Family::Huffman(huffman) = &coder.family else {
        return Err(misuse(format!("format must be zap, huf, hc or pack, not '{format}'")).into());
    };
    if !decodes {
        return Ok(py.detach(|| Model::new(huffman, Watched::new(data)))?);
    }
    let (huffman, file) = (huffman.clone(), data.to_vec());
    let read = move || Contents::read(&huffman, &file).map(|it| (it.model, it.outcome));
    let (model, outcome) = on_another_thread(py, read)??;
    match outcome {
        Ok(report) => coder.warn_of(py, &report.warnings)?,
        Err(error) if coder.is_strict || matches!(error, Error::OutputLimit { .. }) => {
            return Err(error.into());
        }
        // The tree of a damaged file is what shows the mistake.
        Err(error) => coder.warn_of(py, &[error])?,
    }
    Ok(model)
}

#[pyfunction]
pub fn huffman_codes<'py>(
    py: Python<'py>,
    data: Buffer,
    format: &str,
    options: Given,
) -> Outcome<Vec<Record<'py>>> {
    let model = model(py, data.bytes(), format, options)?;
    let row = |symbol: Symbol| {
        let code = model.code(symbol).map(|code| code.to_string());
        Ok(record!(py, { "value": symbol.number(), "count": model.count(symbol), "code": code }))
    };
    let symbols = (0..=u8::MAX).map(Symbol::Byte).chain([Symbol::End]);
    symbols.filter(|&symbol| model.count(symbol) > 0).map(row).collect()
}

#[pyfunction]
pub fn huffman_steps<'py>(
    py: Python<'py>,
    data: Buffer,
    format: &str,
    options: Given,
) -> Outcome<Record<'py>> {
    let merges = model(py, data.bytes(), format, options)?.merges();
    let merges = merges.ok_or_else(|| misuse("this tree was not built from a queue"))?;
    let nodes = PyList::empty(py);
    for node in merges.nodes {
        let value = node.symbol.map(Symbol::number);
        nodes.append(record!(py, {
            "weight": node.weight, "value": value, "children": node.children,
        }))?;
    }
    Ok(record!(py, { "nodes": nodes, "queues": merges.queues }))
}

#[pyfunction]
pub fn huffman_table(py: Python, data: Buffer, mut options: Given) -> Outcome<String> {
    let (ties, data) = (options.choice("ties", &TIES)?.unwrap_or(Ties::Fifo), data.bytes());
    let is_strict = options.flag("strict")?;
    options.finish()?;
    let model = py.detach(|| Model::new(&Huffman::new(HuffmanFormat::Zap), Watched::new(data)))?;
    let counts = std::array::from_fn(|byte| model.count(Symbol::Byte(byte as u8)));
    if let others @ 1.. = data.len() as u64 - counts.iter().sum::<u64>() {
        let message = format!("{others} of the bytes are over 127, and get no code in a .hi table");
        if is_strict {
            return Err(Failure::bad(message));
        }
        warn(py, None, message)?;
    }
    Ok(CodeTable::from_counts(&counts, ties).to_string())
}

#[pyfunction]
pub fn lzw_steps<'py>(
    py: Python<'py>,
    data: Buffer,
    mut options: Given,
) -> Outcome<Bound<'py, PyList>> {
    let (decodes, alphabet) = (options.flag("decode")?, options.alphabet()?);
    let limit = options.take("max_output")?.filter(|_| decodes).unwrap_or(u64::MAX);
    options.finish()?;
    let steps = PyList::empty(py);
    let add = |step: Step| -> PyResult<()> {
        py.check_signals()?;
        if step.offset + step.string.len() as u64 > limit {
            return Err(Failure::over_limit(limit).into());
        }
        steps.append(lzw_step(py, steps.len() + 1, step, decodes)?)
    };
    let visit = |step: Step| add(step).map_err(io::Error::other);
    if decodes {
        inspect::trace_decompress(&alphabet, data.bytes(), visit)?;
    } else {
        inspect::trace_compress(&alphabet, data.bytes(), visit)?;
    }
    Ok(steps)
}

fn lzw_step<'py>(
    py: Python<'py>,
    number: usize,
    step: Step,
    decodes: bool,
) -> PyResult<Record<'py>> {
    let added = match step.entry {
        Some((code, string)) => Some(record!(py, { "code": code, "string": copied(py, string)? })),
        None => None,
    };
    Ok(record!(py, {
        "step": number,
        "code": step.code,
        "string": copied(py, step.string)?,
        "added": added,
        "text_q_fc_q": decodes && step.defines_itself(),
        "offset": step.offset,
        "fills_table": step.fills_table,
        "control": step.control.map(|it| if it == Control::Clear { "CLEAR" } else { "END" }),
    }))
}
