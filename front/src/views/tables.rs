//! `kit huff freq` and `kit huff codes`.

use std::io::{self, Write};

use codecs::inspect::{Model, Symbol};
use serde_json::{Value, json};

use super::{Style, label, symbol_json};

fn occurring(model: &Model) -> impl Iterator<Item = (Symbol, u64)> {
    let symbols = (0..=u8::MAX).map(Symbol::Byte).chain([Symbol::End]);
    symbols.map(|symbol| (symbol, model.count(symbol))).filter(|&(_, count)| count > 0)
}

pub fn frequencies(model: &Model, style: Style, out: &mut dyn Write) -> io::Result<()> {
    if style == Style::Json {
        let row = |(symbol, count)| symbol_json(symbol, json!({ "count": count }));
        return writeln!(out, "{:#}", occurring(model).map(row).collect::<Value>());
    }
    occurring(model).try_for_each(|(symbol, count)| writeln!(out, "{}: {count}", label(symbol)))
}

/// A byte that a `.hi` table has no code for is listed without one, and left out of the totals.
pub fn codes(model: &Model, style: Style, out: &mut dyn Write) -> io::Result<()> {
    if !model.has_counts() {
        return codes_alone(model, style, out);
    }
    let rows: Vec<_> = occurring(model)
        .map(|(symbol, count)| (symbol, count, model.code(symbol).map(|code| code.to_string())))
        .collect();
    let coded =
        || rows.iter().filter_map(|(_, count, code)| Some((*count, code.as_ref()?.len() as u64)));
    let symbols = coded().map(|(count, _)| count).sum::<u64>().max(1) as f64;
    let bits: u64 = coded().map(|(count, len)| count * len).sum();
    let mean = bits as f64 / symbols;
    let surprise = |(count, _)| count as f64 / symbols * (symbols / count as f64).log2();
    let entropy = coded().map(surprise).fold(0.0, |sum, part| sum + part);

    if style == Style::Json {
        let row = |(symbol, count, code): &(Symbol, u64, Option<String>)| {
            let length = code.as_ref().map(String::len);
            symbol_json(*symbol, json!({ "count": count, "code": code, "length": length }))
        };
        let rounded = |value: f64| (value * 1e6).round() / 1e6;
        let codes: Value = rows.iter().map(row).collect();
        let all = json!({ "codes": codes, "total_bits": bits, "mean_length": rounded(mean), "entropy": rounded(entropy) });
        return writeln!(out, "{all:#}");
    }
    let count_width =
        rows.iter().map(|row| row.1.to_string().len()).fold("count".len(), usize::max);
    let code_width = coded().map(|(_, len)| len as usize).fold("code".len(), usize::max);
    writeln!(out, "symbol  {:>count_width$}  {:code_width$}  length", "count", "code")?;
    for (symbol, count, code) in &rows {
        let len = code.as_ref().map_or("-".into(), |code| code.len().to_string());
        let (symbol, code) = (label(*symbol), code.as_deref().unwrap_or("none"));
        writeln!(out, "{symbol:6}  {count:count_width$}  {code:code_width$}  {len:>6}")?;
    }
    writeln!(out, "\ntotal bits:   {bits}")?;
    writeln!(out, "mean length:  {mean:.3} bits per symbol")?;
    writeln!(out, "entropy:      {entropy:.3} bits per symbol")
}

fn codes_alone(model: &Model, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let rows: Vec<_> = model.codes().map(|(symbol, code)| (symbol, code.to_string())).collect();
    if style == Style::Json {
        let row = |(symbol, code): &(Symbol, String)| {
            symbol_json(*symbol, json!({ "code": code, "length": code.len() }))
        };
        return writeln!(out, "{:#}", json!({ "codes": rows.iter().map(row).collect::<Value>() }));
    }
    let width = rows.iter().map(|(_, code)| code.len()).fold("code".len(), usize::max);
    writeln!(out, "symbol  {:width$}  length", "code")?;
    rows.iter().try_for_each(|(symbol, code)| {
        writeln!(out, "{:6}  {code:width$}  {:6}", label(*symbol), code.len())
    })
}
