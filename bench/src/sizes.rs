//! Sizes, beside those of the compressors that a reader might choose instead.

use std::path::Path;
use std::process::Stdio;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::contest::Sample;
use crate::process::{Program, file_of};

/// Prints each size as a percentage of the input, and the speed of one run on one thread.
pub fn print(kit: &Path, samples: &[Sample]) -> Result<()> {
    let ours = |label, args| (label, Program::new(kit, args), Program::new(kit, "decompress"));
    let theirs = |label, path, args| (label, Program::new(path, args), Program::new(path, "-dc"));
    let coders = [
        ours("kit compress", "compress -T1"),
        ours("kit compress --fast", "compress -T1 --fast"),
        ours("kit compress --best", "compress -T1 --best"),
        ours("kit compress --codec huff", "compress -T1 --codec huff"),
        ours("kit compress --codec lzw", "compress -T1 --codec lzw"),
        ours("kit compress --format Z", "compress -T1 --format Z"),
        ours("kit compress --format Z --fast", "compress -T1 --format Z --fast"),
        ours("kit compress --format Z --best", "compress -T1 --format Z --best"),
        theirs("compress", "compress", "-cf"),
        theirs("gzip -6", "gzip", "-c"),
        theirs("zstd -1", "zstd", "-1c --single-thread"),
        theirs("zstd -3", "zstd", "-3c --single-thread"),
    ];
    let names: String = samples.iter().map(|sample| format!(" {} |", sample.name)).collect();
    println!("\n| Coder |{names} All | Encode MB/s |\n|---|{}", "--:|".repeat(samples.len() + 2));
    let plain: usize = samples.iter().map(|sample| sample.bytes.len()).sum();
    for (label, encoder, decoder) in coders {
        let (mut total, mut seconds) = (0, 0.0);
        print!("| `{label}` |");
        for Sample { bytes, name } in samples {
            let (file, start) = (file_of(bytes)?, Instant::now());
            let packed = encoder.run(file.path(), Stdio::piped())?;
            seconds += start.elapsed().as_secs_f64();
            ensure!(
                decoder.run(file_of(&packed)?.path(), Stdio::piped())? == *bytes,
                "{label} changed {name}"
            );
            total += packed.len();
            print!(" {:.2}% |", 100.0 * packed.len() as f64 / bytes.len() as f64);
        }
        println!(
            " {:.2}% | {:.0} |",
            100.0 * total as f64 / plain as f64,
            plain as f64 / 1e6 / seconds
        );
    }
    Ok(())
}
