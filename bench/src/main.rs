//! kit beside its peers: each runs in turn on each file, and the best time counts.

mod chart;
mod contest;
mod delta;
mod ffi;
mod images;
mod in_memory;
mod optimize;
mod process;
mod rows;
mod scaling;
mod sizes;
mod small_files;
mod synthetic;
mod weights;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Parser;

use contest::{Row, Sample};

/// Measures kit against its peers, verifying every round trip
#[derive(Parser)]
struct Args {
    /// The files to measure on; GIF and TIFF images and fp32 .safetensors have rows of their own
    #[arg(required_unless_present = "synthetic")]
    files: Vec<PathBuf>,
    /// Run only the rows whose name contains TEXT (repeatable); "sizes" and "optimize" are tables too
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Turns for each coder on each file
    #[arg(long, default_value_t = 11)]
    rounds: usize,
    /// Measure runs, random bytes, four symbols and 100-byte inputs instead of files
    #[arg(long, conflicts_with = "files")]
    synthetic: bool,
    /// Measure only coding the files against this earlier checkpoint
    #[arg(long, value_name = "FILE", conflicts_with = "synthetic")]
    base: Option<PathBuf>,
    /// Measure this binary rather than build one
    #[arg(long, value_name = "PATH")]
    kit: Option<PathBuf>,
    /// Write the geometric means as an SVG chart
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let samples = if args.synthetic { synthetic::samples() } else { read(&args.files)? };
    if let Some(base) = args.base {
        return delta::row(&read(&[base])?[0]).run(&samples, args.rounds).map(drop);
    }
    let is_wanted =
        |name: &str| args.only.is_empty() || args.only.iter().any(|part| name.contains(part));
    let kit = args.kit.clone().map_or_else(process::build_kit, Ok)?;
    let (mut images, samples): (Vec<_>, Vec<_>) =
        samples.into_iter().partition(|sample| images::Kind::of(&sample.bytes).is_some());
    let (models, samples): (Vec<_>, Vec<_>) =
        samples.into_iter().partition(|sample| weights::tensors(&sample.bytes).is_some());

    println!("Instruction set: {}", ffi::instruction_set());
    let mut summaries = Vec::new();
    let mut run = |row: Row, samples: &[Sample]| -> Result<()> {
        if is_wanted(row.name) && !samples.is_empty() {
            summaries.push(row.run(samples, args.rounds).context(row.name)?);
        }
        Ok(())
    };
    rows::all(&kit).into_iter().try_for_each(|row| run(row, &samples))?;
    run(small_files::one_file_row(&kit), &small_files::starts_of(&samples))?;
    let joined = small_files::joined(&samples);
    small_files::folder_rows(&kit).into_iter().try_for_each(|row| run(row, &joined))?;
    weights::rows(models).try_for_each(|(row, models)| run(row, &models))?;
    for kind in [images::Kind::Gif, images::Kind::Tiff] {
        let of_kind = images.extract_if(.., |image| images::Kind::of(&image.bytes) == Some(kind));
        let of_kind = of_kind.collect::<Vec<_>>();
        run(kind.row(), &of_kind)?;
        if kind == images::Kind::Gif && is_wanted("optimize") && !of_kind.is_empty() {
            optimize::print(&of_kind, args.rounds)?;
        }
    }
    let scaling = scaling::rows(&kit);
    if !args.synthetic && !samples.is_empty() && scaling.iter().any(|row| is_wanted(row.name)) {
        let large = scaling::samples(&samples);
        scaling.into_iter().try_for_each(|row| run(row, &large))?;
    }
    if is_wanted("sizes") && !samples.is_empty() {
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
