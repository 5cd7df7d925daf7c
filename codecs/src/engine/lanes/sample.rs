//! Counts that are good enough for a code, at a fraction of the cost of exact ones.

#[cfg(target_arch = "x86_64")]
use crate::base::cpu::Avx2;
use crate::base::options::Effort;
use crate::engine::histogram::Histogram;

/// A sample of a shorter block would be too small.
const WORTH_SAMPLING: usize = 32 << 10;
const PIECE: usize = 16;

/// Counts in proportion to those of `input`, and zero for just the bytes that it lacks.
pub fn estimate_counts(input: &[u8], effort: Effort) -> Histogram {
    // A prime distance between pieces does not fall into step with fixed-size records.
    let (distance, weight) = match effort {
        Effort::Normal if input.len() >= WORTH_SAMPLING => (131, 8),
        Effort::Fast if input.len() >= WORTH_SAMPLING => (251, 16),
        _ => return Histogram::of(input),
    };
    let mut histogram = Histogram::default();
    histogram.add_rows(
        input.chunks_exact(distance).filter_map(|stretch| stretch.first_chunk::<PIECE>()),
    );
    let mut present = histogram.0.map(|count| count > 0);
    note_present(input, &mut present);
    for (count, present) in histogram.0.iter_mut().zip(present) {
        *count = (*count * weight).max(present.into());
    }
    histogram
}

fn note_present(input: &[u8], present: &mut [bool; 256]) {
    if present.iter().all(|&present| present) {
        return;
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = Avx2::detect() {
        return super::avx2::note_present(cpu, input, present);
    }
    input.iter().for_each(|&byte| present[usize::from(byte)] = true);
}
