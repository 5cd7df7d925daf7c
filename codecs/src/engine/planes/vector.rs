//! Splitting and joining planes with vectors, for any instruction set that can interleave bytes.
//!
//! One pass of the loop loads `N` vectors, where `N` is the element's size. *Unzipping* puts all their
//! even bytes before all their odd bytes. After log2 `N` rounds of that, each vector holds one plane.
//! With 4-byte elements a to d, and vectors of only four bytes:
//!
//! ```text
//!   loaded     a0 a1 a2 a3 | b0 b1 b2 b3 | c0 c1 c2 c3 | d0 d1 d2 d3
//!   round 1    a0 a2 b0 b2 | c0 c2 d0 d2 | a1 a3 b1 b3 | c1 c3 d1 d3
//!   round 2    a0 b0 c0 d0 | a1 b1 c1 d1 | a2 b2 c2 d2 | a3 b3 c3 d3
//! ```
//!
//! Joining *zips* instead, which runs the rounds backwards. In both loops `done` is the number of
//! elements finished, and a pass starts only if a whole vector's worth is left.

use core::array::from_fn;

use super::Shape;
use crate::base::cpu::prefetch;

const CACHE_LINE: usize = 64;
const PREFETCH_DISTANCE: usize = 2 << 10;

/// The operations that joining needs. A value of the type proves that the processor has them.
pub trait Join: Copy {
    type Bytes: Copy;
    const LEN: usize = size_of::<Self::Bytes>();

    fn splat(self, byte: u8) -> Self::Bytes;
    /// Loads from the start of `bytes`.
    fn load(self, bytes: &[u8]) -> Self::Bytes;
    /// Stores at the start of `bytes`.
    fn store(self, vector: Self::Bytes, bytes: &mut [u8]);
    fn add(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    /// Interleaves the bytes of two vectors.
    fn zip(self, even_and_odd: [Self::Bytes; 2]) -> [Self::Bytes; 2];
    /// `byte >> 1 | above << 7`
    fn shift_down(self, byte: Self::Bytes, above: Self::Bytes) -> Self::Bytes;
}

/// The further operations that splitting needs.
#[cfg(any(test, fuzzing, target_arch = "x86_64"))]
pub trait Split: Join {
    /// The even bytes of the pair, and the odd ones.
    fn unzip(self, pair: [Self::Bytes; 2]) -> [Self::Bytes; 2];
    /// `byte << 1 | below >> 7`
    fn shift_up(self, byte: Self::Bytes, below: Self::Bytes) -> Self::Bytes;
}

/// Prefetches the elements and planes 2 KiB ahead of `row`, which starts at element `done`. Both
/// are usually in main memory. Splitting is 1.1 to 1.7 times as fast. Joining gains only because
/// the caller takes a checksum meanwhile: weights then decode a sixth faster.
#[inline(always)]
fn prefetch_beyond<const N: usize>(row: &[[u8; N]], planes: &[impl AsRef<[u8]>; N], done: usize) {
    for line in (0..size_of_val(row)).step_by(CACHE_LINE) {
        prefetch(row.as_flattened().as_ptr(), PREFETCH_DISTANCE + line);
    }
    planes.iter().for_each(|plane| prefetch(plane.as_ref().as_ptr(), done + PREFETCH_DISTANCE / N));
}

/// Returns how many elements it has done.
#[cfg(any(test, fuzzing, target_arch = "x86_64"))]
#[inline(always)]
pub fn split<V: Split, const N: usize>(
    cpu: V,
    shape: Shape,
    elements: &[[u8; N]],
    planes: &mut [&mut [u8]; N],
) -> usize {
    let bias = cpu.splat(shape.bias);
    let mut planes = planes.each_mut().map(|plane| &mut plane[..elements.len()]);
    let mut done = 0;
    while let Some(row) = elements[done..].get(..V::LEN) {
        prefetch_beyond(row, &planes, done);
        let mut vectors = [bias; N];
        for (vector, bytes) in vectors.iter_mut().zip(row.as_flattened().chunks_exact(V::LEN)) {
            *vector = cpu.load(bytes);
        }
        for _ in 0..N.ilog2() {
            let before = vectors;
            for (pair, &halves) in before.as_chunks().0.iter().enumerate() {
                [vectors[pair], vectors[N / 2 + pair]] = cpu.unzip(halves);
            }
        }
        for (place, plane) in planes.iter_mut().enumerate() {
            let (byte, below) = (vectors[place], vectors[(place + N - 1) % N]);
            let byte = if shape.rotated { cpu.shift_up(byte, below) } else { byte };
            cpu.store(cpu.add(byte, bias), &mut plane[done..]);
        }
        done += V::LEN;
    }
    done
}

/// Returns how many elements it has done.
#[inline(always)]
pub fn join<V: Join, const N: usize>(
    cpu: V,
    shape: Shape,
    planes: &[&[u8]; N],
    elements: &mut [[u8; N]],
) -> usize {
    let unbias = cpu.splat(shape.bias.wrapping_neg());
    let planes: [_; N] = from_fn(|place| &planes[place][..elements.len()]);
    let mut done = 0;
    while let Some(row) = elements[done..].get_mut(..V::LEN) {
        prefetch_beyond(row, &planes, done);
        let mut vectors = [unbias; N];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            *vector = cpu.add(cpu.load(&plane[done..]), unbias);
        }
        if shape.rotated {
            let before = vectors;
            for (place, vector) in vectors.iter_mut().enumerate() {
                *vector = cpu.shift_down(before[place], before[(place + 1) % N]);
            }
        }
        for _ in 0..N.ilog2() {
            let before = vectors;
            for (pair, halves) in vectors.as_chunks_mut().0.iter_mut().enumerate() {
                *halves = cpu.zip([before[pair], before[N / 2 + pair]]);
            }
        }
        for (vector, bytes) in
            vectors.into_iter().zip(row.as_flattened_mut().chunks_exact_mut(V::LEN))
        {
            cpu.store(vector, bytes);
        }
        done += V::LEN;
    }
    done
}
