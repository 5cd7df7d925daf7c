//! Splitting and joining for any instruction set that can unzip and zip bytes.
//!
//! `N` vectors hold as many elements as one has bytes. Unzipping them all, even bytes before odd
//! ones, moves the lowest bit of each byte's position to the top. After log2 `N` rounds, a byte's
//! place in its element has become the number of its vector.

use core::array::from_fn;

use super::Shape;
use crate::base::cpu::prefetch;

const CACHE_LINE: usize = 64;
const PREFETCH_DISTANCE: usize = 2 << 10;

/// A value of this type is proof that its instructions can be run.
pub trait Vectors: Copy {
    type Bytes: Copy;
    const LEN: usize = size_of::<Self::Bytes>();

    fn splat(self, byte: u8) -> Self::Bytes;
    /// From the start of `bytes`.
    fn load(self, bytes: &[u8]) -> Self::Bytes;
    /// To the start of `bytes`.
    fn store(self, vector: Self::Bytes, bytes: &mut [u8]);
    fn add(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    /// The even bytes of the pair, and the odd ones.
    fn unzip(self, pair: [Self::Bytes; 2]) -> [Self::Bytes; 2];
    fn zip(self, even_and_odd: [Self::Bytes; 2]) -> [Self::Bytes; 2];
    /// `byte << 1 | below >> 7`
    fn shift_up(self, byte: Self::Bytes, below: Self::Bytes) -> Self::Bytes;
    /// `byte >> 1 | above << 7`
    fn shift_down(self, byte: Self::Bytes, above: Self::Bytes) -> Self::Bytes;
}

/// The elements and the planes both tend to be in main memory. `row` starts at element `done`.
#[inline(always)]
fn prefetch_beyond<const N: usize>(row: &[[u8; N]], planes: &[impl AsRef<[u8]>; N], done: usize) {
    for line in (0..size_of_val(row)).step_by(CACHE_LINE) {
        prefetch(row.as_flattened().as_ptr(), PREFETCH_DISTANCE + line);
    }
    planes.iter().for_each(|plane| prefetch(plane.as_ref().as_ptr(), done + PREFETCH_DISTANCE / N));
}

/// Returns how many elements it has done.
#[inline(always)]
pub fn split<V: Vectors, const N: usize>(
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
pub fn join<V: Vectors, const N: usize>(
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
