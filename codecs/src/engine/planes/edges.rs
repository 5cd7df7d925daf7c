//! Finding the *edges* in some data: the places where the size or alignment of its numbers changes,
//! as it does between the tensors of an ONNX or `.npz` file. No file format is known here.
//!
//! Neighbouring numbers have similar exponents and unrelated mantissas. So we measure how much each
//! byte differs from the byte 8 further on, and average that for each offset modulo 8. The result,
//! a *profile*, dips at the offsets that hold exponents:
//!
//! ```text
//! fp32                     64 64 64  2 64 64 64  2
//! fp32, one byte later      2 64 64 64  2 64 64 64
//! fp16                     64 14 64 14 64 14 64 14
//! ```
//!
//! An edge is where the profile before differs most from the profile after. All arithmetic is in
//! integers, so every machine finds the same edges.

use super::MOST_PLANES;
use crate::base::cpu;

/// A profile is measured over this many bytes, and edges are multiples of it.
const CELL: usize = 128;
/// The cells compared on each side of a possible edge. This is also the least distance between
/// edges: a shorter block would not pay for its header and tables.
const WINDOW: usize = 8;
/// The least [`Profile::distance`] at an edge. It is under 100 within an array of floats, about 3,000
/// between fp64 and text, and 15,000 between two alignments of fp32.
const EDGE_DISTANCE: u32 = 2400;

/// The quick check measures this many cells at a time, about `PROBE_SPACING` bytes apart.
const PROBE_CELLS: usize = 2;
const PROBE_SPACING: usize = 8 << 10;
/// Probes are shorter than windows, and so differ more by chance.
const PROBE_DISTANCE: u32 = 4000;

/// A cell, and the bytes after it that its last bytes are compared with.
type CellBytes = [u8; CELL + MOST_PLANES];

/// For each offset modulo 8, the sum of the differences in up to `WINDOW` cells.
#[derive(Clone, Copy, Default)]
struct Profile([i16; MOST_PLANES]);

impl Profile {
    #[inline(always)]
    fn of(cell: &CellBytes) -> Self {
        const VECTOR: usize = 32;
        let mut sums = [0; VECTOR];
        for start in (0..CELL).step_by(VECTOR) {
            for (place, sum) in sums.iter_mut().enumerate() {
                let (byte, next) = (cell[start + place], cell[start + place + MOST_PLANES]);
                // The shift drops a float's sign.
                *sum += i16::from(((byte.wrapping_sub(next) << 1) as i8).unsigned_abs());
            }
        }
        sums.as_chunks().0.iter().fold(Self::default(), |total, &part| total.plus(Self(part)))
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(core::array::from_fn(|place| self.0[place].wrapping_add(other.0[place])))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(core::array::from_fn(|place| self.0[place].wrapping_sub(other.0[place])))
    }

    /// The squared distance between the averages of two profiles of `cells` cells each. A change
    /// that is the same at every offset says nothing about alignment, and is left out.
    #[inline(always)]
    fn distance(self, other: Self, cells: usize) -> u32 {
        let changes = self.minus(other).0.map(|sum| sum / (cells * CELL / MOST_PLANES) as i16);
        let sum: i32 = changes.iter().map(|&change| i32::from(change)).sum();
        let squares: i32 = changes.iter().map(|&change| i32::from(change).pow(2)).sum();
        (squares - sum * sum / MOST_PLANES as i32) as u32
    }
}

/// The offsets of the edges in `data`, in ascending order. None is within 1 KiB of another, or of an end.
pub fn find(data: &[u8]) -> Vec<usize> {
    cpu::tuned(
        #[inline(always)]
        || if probes_differ(data) { scan(data) } else { Vec::new() },
    )
}

/// A quick check that reads a 32nd of `data`, so that data with no edges is seldom scanned.
#[inline(always)]
fn probes_differ(data: &[u8]) -> bool {
    const PROBE_LEN: usize = PROBE_CELLS * CELL + MOST_PLANES;
    let gaps = data.len() / PROBE_SPACING;
    if gaps == 0 {
        return false;
    }
    let spacing = (data.len() - PROBE_LEN) / gaps / MOST_PLANES * MOST_PLANES;
    let mut previous = None;
    for probe in data.windows(PROBE_LEN).step_by(spacing) {
        let mut profile = Profile::default();
        for cell in cells(probe) {
            profile = profile.plus(Profile::of(cell));
        }
        if let Some(previous) = previous.replace(profile)
            && profile.distance(previous, PROBE_CELLS) > PROBE_DISTANCE
        {
            return true;
        }
    }
    false
}

#[inline(always)]
fn cells(data: &[u8]) -> impl Iterator<Item = &CellBytes> {
    data.windows(size_of::<CellBytes>()).step_by(CELL).filter_map(<[u8]>::first_chunk)
}

#[inline(always)]
fn scan(data: &[u8]) -> Vec<usize> {
    // Running totals. They wrap, but the difference across a window is exact.
    let mut totals = vec![Profile::default(); 1 + (data.len() - MOST_PLANES) / CELL];
    let mut total = Profile::default();
    for (slot, cell) in totals[1..].iter_mut().zip(cells(data)) {
        total = total.plus(Profile::of(cell));
        *slot = total;
    }
    let mut edges = Vec::new();
    let mut last_distance = 0;
    for (cell, around) in (WINDOW..).zip(totals.windows(2 * WINDOW + 1)) {
        let before = around[WINDOW].minus(around[0]);
        let after = around[2 * WINDOW].minus(around[WINDOW]);
        let distance = before.distance(after, WINDOW);
        if distance < EDGE_DISTANCE {
            continue;
        }
        // Of two edges that are too close together, keep the sharper.
        if edges.last().is_some_and(|last| cell * CELL - last < WINDOW * CELL) {
            if distance <= last_distance {
                continue;
            }
            edges.pop();
        }
        edges.push(cell * CELL);
        last_distance = distance;
    }
    edges
}
