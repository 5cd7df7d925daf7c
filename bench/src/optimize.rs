//! What `optimize` saves on whole GIF files, and how fast.

use std::time::Instant;

use anyhow::{Result, ensure};
use codecs::Options;

use crate::contest::Sample;

/// Prints the best time of `rounds` on one thread, which includes decoding and checking.
pub fn print(gifs: &[Sample], rounds: usize) -> Result<()> {
    table("optimize", Options::new(), gifs, rounds)?;
    table("optimize --defer-clears", Options::new().defer_clears(true), gifs, rounds)
}

fn table(title: &str, options: Options, gifs: &[Sample], rounds: usize) -> Result<()> {
    println!("\n| {title} | Frames | Bytes | Optimized | Saved | Million pixels a second |");
    println!("|---|--:|--:|--:|--:|--:|");
    let mut stills = Vec::new();
    for Sample { name, bytes } in gifs {
        let (mut smaller, mut seconds) = (Vec::new(), f64::MAX);
        for _ in 0..rounds {
            smaller.clear();
            let start = Instant::now();
            codecs::optimize(&mut &bytes[..], &mut smaller, options)?;
            seconds = seconds.min(start.elapsed().as_secs_f64());
        }
        let before = frames(bytes)?;
        ensure!(frames(&smaller)? == before, "{name}: the frames changed");
        let (count, old, new) = (before.len(), bytes.len(), smaller.len());
        let saved = 100.0 - 100.0 * new as f64 / old as f64;
        let speed = before.iter().map(Vec::len).sum::<usize>() as f64 / 1e6 / seconds;
        println!("| {name} | {count} | {old} | {new} | {saved:.2}% | {speed:.1} |");
        stills.extend((count == 1).then_some((saved, speed)));
    }
    if let Some(slowest) = stills.iter().map(|&(_, speed)| speed).reduce(f64::min) {
        let mean = stills.iter().map(|&(saved, _)| saved).sum::<f64>() / stills.len() as f64;
        println!("| Stills: the mean, and the slowest | | | | {mean:.2}% | {slowest:.1} |");
    }
    Ok(())
}

/// As another decoder sees them.
fn frames(file: &[u8]) -> Result<Vec<Vec<u8>>> {
    let frames = gif::DecodeOptions::new().read_info(file)?.into_iter();
    frames.map(|frame| Ok(frame?.buffer.into_owned())).collect()
}
