//! Estimating byte counts from a sample, which is much cheaper than counting every byte.

use super::rows;
use crate::base::options::Effort;
use crate::engine::histogram::Histogram;

/// The sample is made of pieces of this many consecutive bytes.
const PIECE: usize = 16;

fn pieces(input: &[u8], distance: usize) -> impl Iterator<Item = &[u8; PIECE]> {
    input.chunks_exact(distance).filter_map(|stretch| stretch.first_chunk())
}

/// Counts roughly in proportion to those of `input`. A count is zero only if that byte never occurs,
/// because every byte that occurs needs a code.
///
/// Sampling an eighth instead of a quarter encodes 5% faster, for 0.07% in size.
pub fn estimate_counts(input: &[u8], effort: Effort) -> Histogram {
    // The distances are prime, so that the sample does not keep hitting one field of a record.
    let distance = match (effort, input.len() >> 10) {
        (Effort::Best, _) | (_, ..16) => return Histogram::of(input),
        (Effort::Normal, ..32) => 37,
        (Effort::Normal, ..64) | (_, ..32) => 67,
        (Effort::Normal, _) | (_, ..64) => 131,
        _ => 251,
    };
    let mut histogram = Histogram::default();
    histogram.add_pieces(pieces(input, distance));
    let mut present = histogram.0.map(|count| count > 0);
    if present.contains(&false) {
        rows::mark_present(input, &mut present);
    }
    for (count, present) in histogram.0.iter_mut().zip(present) {
        *count = (*count * (distance / PIECE) as u64).max(present.into());
    }
    histogram
}

/// Whether a 1 KiB sample shows that `input` is too random for any code to save 1% of it.
///
/// This counts the pairs of equal bytes in the sample. In random data, one pair in 256 is equal. If
/// the count is at most a sixteenth above that, the entropy is over 7.9 bits a byte. Most other data
/// has so many equal pairs that the loop stops after a few pieces.
pub fn is_noise(input: &[u8]) -> bool {
    const PIECES: usize = 64;
    const PAIRS: usize = PIECES * PIECE * (PIECES * PIECE - 1) / 2;
    const EQUAL_PAIRS_PER_PIECE: usize = (PAIRS + PAIRS / 16) / 256 / PIECES;
    if input.len() < 2 * PIECES * PIECE {
        return false;
    }
    let (mut counts, mut equal_pairs) = ([0u16; 256], 0);
    // The distance is odd, so that the sample covers every offset within a record.
    let distance = (input.len() / PIECES - 1) | 1;
    pieces(input, distance).zip(1..=PIECES).all(|(piece, seen)| {
        for &byte in piece {
            equal_pairs += usize::from(counts[usize::from(byte)]);
            counts[usize::from(byte)] += 1;
        }
        equal_pairs <= seen * EQUAL_PAIRS_PER_PIECE
    })
}
