//! The steps of both algorithms: as lists and dictionaries, and as a web page.

use std::io::{self, Cursor};

use codecs::Error;
use codecs::inspect::{Contents, Control, Model, Step, Symbol};
use front::views::huffman::{HuffmanRequest, HuffmanView, ascii_table, huffman_of};
use front::views::lzw::{LzwRequest, LzwView};
use front::views::trace;
use front::{Concern, Direction, Format, Notice, Sample};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::arguments::{Arguments, FormatName};
use crate::buffer::Buffer;
use crate::errors::{Result, unwrapped, usage};
use crate::output::copied;
use crate::signals::{Interruptible, on_another_thread};

/// A `dict` with these keys and values, in a function that returns a `Result`.
macro_rules! record {
    ($py:expr, { $($key:literal: $value:expr),* $(,)? }) => {{
        let record = pyo3::types::PyDict::new($py);
        $(record.set_item(pyo3::intern!($py, $key), $value)?;)*
        record
    }};
}

type Record<'py> = Bound<'py, PyDict>;

/// The counts and the tree: those built from `data`, or with `decode`, those stored in it.
fn model(py: Python, data: &[u8], format: FormatName, mut options: Arguments) -> Result<Model> {
    let (decode, sample) = (options.flag("decode")?, Sample::new(data, None));
    let request = options.into_request(format)?;
    if !decode {
        let coder = request.settings.coder(request.format.unwrap_or(Format::Zap))?;
        let huffman = huffman_of(&coder)?;
        return Ok(py.detach(|| Model::new(huffman, Interruptible::new(data)))?);
    }
    let coder = request.decoder(py, sample)?;
    let (huffman, file) = (huffman_of(&coder)?.clone(), data.to_vec());
    let read = move || Contents::read(&huffman, &file).map(|it| (it.model, it.outcome));
    let (model, outcome) = on_another_thread(py, read)?.map_err(|it| coder.explain(it, sample))?;
    let notices = match outcome {
        Ok(report) => coder.notices(&report),
        Err(error) if coder.settings.is_strict() || matches!(error, Error::OutputLimit { .. }) => {
            return Err(coder.explain(error, sample).into());
        }
        // Only a warning, because seeing the tree of a damaged file helps to find the mistake.
        Err(error) => vec![Notice { concern: Concern::Fault, text: error.to_string() }],
    };
    request.report(py, None, notices).map(|()| model)
}

#[pyfunction]
pub fn huffman_codes<'py>(
    py: Python<'py>,
    data: Buffer,
    format: FormatName,
    options: Arguments,
) -> Result<Vec<Record<'py>>> {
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
    format: FormatName,
    options: Arguments,
) -> Result<Record<'py>> {
    let merges = model(py, data.bytes(), format, options)?.merges();
    let merges = merges.ok_or_else(|| usage("this tree was not built from a queue"))?;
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
pub fn huffman_table(py: Python, data: Buffer, options: Arguments) -> Result<String> {
    let (request, data) = (options.into_request(FormatName(None))?, data.bytes());
    let (table, notice) =
        py.detach(|| ascii_table(Interruptible::new(data), request.settings.ties))?;
    request.report(py, None, notice).map(|()| table.to_string())
}

/// The HTML of the page that steps through `algorithm`.
#[pyfunction]
pub fn page(
    py: Python,
    algorithm: &str,
    data: Buffer,
    format: FormatName,
    mut options: Arguments,
) -> Result<String> {
    let (decode, data) = (options.flag("decode")?, data.bytes());
    let request = options.into_request(format)?;
    let (settings, format, sample) =
        (request.settings.clone(), request.format, Sample::new(data, None));
    let (mut html, mut notices) = (Vec::new(), Vec::new());
    match algorithm {
        "huffman" => HuffmanRequest { view: HuffmanView::Page, settings, format, decode }.show(
            "text",
            sample,
            Cursor::new(data),
            &mut html,
            &mut notices,
        ),
        "lzw" => LzwRequest {
            view: LzwView::Page,
            settings,
            format,
            direction: if decode { Direction::Decompress } else { Direction::Compress },
            from: None,
            to: None,
            shows_offsets: false,
            shows_characters: false,
        }
        .show("text", sample, data, &mut html, &mut notices),
        _ => return Err(usage(format!("algorithm must be huffman or lzw, not '{algorithm}'"))),
    }?;
    request.report(py, None, notices).map(|()| String::from_utf8_lossy(&html).into_owned())
}

#[pyfunction]
pub fn lzw_steps<'py>(
    py: Python<'py>,
    data: Buffer,
    format: FormatName,
    mut options: Arguments,
) -> Result<Bound<'py, PyList>> {
    let decodes = options.flag("decode")?;
    let request = options.into_request(format)?;
    let (format, alphabet) = trace::numbering(&request.settings, request.format)?;
    let steps = PyList::empty(py);
    let add = |step: Step| -> PyResult<()> {
        py.check_signals()?;
        steps.append(lzw_step(py, steps.len() + 1, step, decodes)?)
    };
    let visit = |step: Step| {
        if decodes {
            Error::check_limit(step.offset + step.string.len() as u64, request.max_output)?;
        }
        add(step).map_err(io::Error::other)
    };
    let direction = if decodes { Direction::Decompress } else { Direction::Compress };
    let traced = trace::each_step(&alphabet, format, direction, data.bytes(), visit);
    traced.map_err(|error| match error {
        Error::Write(from_visit) => request.settings.explain(unwrapped(from_visit)),
        error => request.settings.explain(error),
    })?;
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
