//! kit beside its peers: each runs in turn on each file, and the best time counts.

mod chart;
mod contest;
mod ffi;
mod in_memory;
mod process;
mod rows;
mod sizes;
mod synthetic;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Parser;

use contest::Sample;

/// Measures kit against its peers, verifying every round trip
#[derive(Parser)]
struct Args {
    /// The files to measure on
    #[arg(required_unless_present = "synthetic")]
    files: Vec<PathBuf>,
    /// Run only the rows whose name contains TEXT (repeatable); "sizes" is the table of sizes
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Turns for each coder on each file
    #[arg(long, default_value_t = 11)]
    rounds: usize,
    /// Measure runs, random bytes, four symbols and 100-byte inputs instead of files
    #[arg(long, conflicts_with = "files")]
    synthetic: bool,
    /// Write the geometric means as an SVG chart
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let samples = if args.synthetic { synthetic::samples() } else { read(&args.files)? };
    let is_wanted =
        |name: &str| args.only.is_empty() || args.only.iter().any(|part| name.contains(part));
    let kit = process::build_kit()?;

    let mut summaries = Vec::new();
    for row in rows::all(&kit).into_iter().filter(|row| is_wanted(row.name)) {
        summaries.push(row.run(&samples, args.rounds).context(row.name)?);
    }
    if is_wanted("sizes") {
        sizes::print(&kit, &samples)?;
    }
    println!("\n| Work | Peer | Encode | Decode | Size |\n|---|---|--:|--:|--:|");
    summaries.iter().for_each(|summary| println!("{summary}"));
    if let Some(path) = args.chart {
        std::fs::write(&path, chart::draw(&summaries))
            .with_context(|| path.display().to_string())?;
    }
    Ok(())
}

fn read(paths: &[PathBuf]) -> Result<Vec<Sample>> {
    let read_one = |path: &PathBuf| {
        let bytes = std::fs::read(path).with_context(|| path.display().to_string())?;
        if bytes.is_empty() {
            bail!("{}: an empty file has no speed", path.display());
        }
        Ok(Sample { name: path.file_name().unwrap_or_default().display().to_string(), bytes })
    };
    paths.iter().map(read_one).collect()
}
