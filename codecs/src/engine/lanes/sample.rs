//! Counts that are good enough for a code, at a fraction of the cost of exact ones.

use super::vector;
use crate::base::options::Effort;
use crate::engine::histogram::Histogram;

/// Neighbouring bytes that are counted together.
const PIECE: usize = 16;

fn pieces(input: &[u8], distance: usize) -> impl Iterator<Item = &[u8; PIECE]> {
    input.chunks_exact(distance).filter_map(|stretch| stretch.first_chunk())
}

/// Counts in proportion to those of `input`, and zero for just the bytes that it lacks.
pub fn estimate_counts(input: &[u8], effort: Effort) -> Histogram {
    // A prime distance between pieces does not fall into step with fixed-size records.
    let distance = match (effort, input.len() >> 10) {
        (Effort::Best, _) | (_, ..16) => return Histogram::of(input),
        (Effort::Normal, ..32) => 37,
        (Effort::Normal, ..64) | (_, ..32) => 67,
        (Effort::Normal, _) | (_, ..64) => 131,
        _ => 251,
    };
    let mut histogram = Histogram::default();
    histogram.add_rows(pieces(input, distance));
    let mut present = histogram.0.map(|count| count > 0);
    if present.contains(&false) {
        let scanned = vector::note_present(input, &mut present);
        input[scanned..].iter().for_each(|&byte| present[usize::from(byte)] = true);
    }
    for (count, present) in histogram.0.iter_mut().zip(present) {
        *count = (*count * (distance / PIECE) as u64).max(present.into());
    }
    histogram
}

/// Whether a glance shows that no code could save a hundredth of `input`.
///
/// One pair of random bytes in 256 is equal. If at most a sixteenth more are, the entropy is over
/// 7.9 bits a byte. Most other data has so many equal pairs that this stops within a few pieces.
pub fn is_noise(input: &[u8]) -> bool {
    const PIECES: usize = 64;
    const PAIRS: usize = PIECES * PIECE * (PIECES * PIECE - 1) / 2;
    const EQUAL_PAIRS_PER_PIECE: usize = (PAIRS + PAIRS / 16) / 256 / PIECES;
    if input.len() < 2 * PIECES * PIECE {
        return false;
    }
    let (mut counts, mut equal_pairs) = ([0u16; 256], 0);
    // An odd distance, so as to meet every byte of a record.
    let distance = (input.len() / PIECES - 1) | 1;
    pieces(input, distance).zip(1..=PIECES).all(|(piece, seen)| {
        for &byte in piece {
            equal_pairs += usize::from(counts[usize::from(byte)]);
            counts[usize::from(byte)] += 1;
        }
        equal_pairs <= seen * EQUAL_PAIRS_PER_PIECE
    })
}
