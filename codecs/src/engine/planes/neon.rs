//! The planes' vector operations in NEON.

use core::arch::aarch64::*;
use core::array::from_fn;

use super::Shape;
use super::vector::{self, Vectors};
use crate::base::cpu::is_portable_only;

pub fn split<const N: usize>(
    shape: Shape,
    elements: &[[u8; N]],
    planes: &mut [&mut [u8]; N],
) -> usize {
    if is_portable_only() { 0 } else { vector::split(Neon, shape, elements, planes) }
}

pub fn join<const N: usize>(shape: Shape, planes: &[&[u8]; N], elements: &mut [[u8; N]]) -> usize {
    if is_portable_only() { 0 } else { vector::join(Neon, shape, planes, elements) }
}

/// This file is compiled only for targets that always have NEON.
#[derive(Clone, Copy)]
struct Neon;

/// Two registers, which halves the loop's share of the instructions.
type Pair = [uint8x16_t; 2];

impl Vectors for Neon {
    type Bytes = Pair;

    #[inline(always)]
    fn splat(self, byte: u8) -> Pair {
        // SAFETY: the target has NEON.
        [unsafe { vdupq_n_u8(byte) }; 2]
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Pair {
        let from = bytes[..Self::LEN].as_ptr();
        // SAFETY: the target has NEON, and the slice is as long as the pair.
        unsafe { [vld1q_u8(from), vld1q_u8(from.add(Self::LEN / 2))] }
    }

    #[inline(always)]
    fn store(self, [first, second]: Pair, bytes: &mut [u8]) {
        let to = bytes[..Self::LEN].as_mut_ptr();
        // SAFETY: the target has NEON, and the slice is as long as the pair.
        unsafe {
            vst1q_u8(to, first);
            vst1q_u8(to.add(Self::LEN / 2), second);
        }
    }

    #[inline(always)]
    fn add(self, a: Pair, b: Pair) -> Pair {
        // SAFETY: the target has NEON.
        from_fn(|half| unsafe { vaddq_u8(a[half], b[half]) })
    }

    #[inline(always)]
    fn unzip(self, pairs: [Pair; 2]) -> [Pair; 2] {
        // SAFETY: the target has NEON.
        unsafe { [pairs.map(|[a, b]| vuzp1q_u8(a, b)), pairs.map(|[a, b]| vuzp2q_u8(a, b))] }
    }

    #[inline(always)]
    fn zip(self, [even, odd]: [Pair; 2]) -> [Pair; 2] {
        // SAFETY: the target has NEON.
        from_fn(|half| unsafe {
            [vzip1q_u8(even[half], odd[half]), vzip2q_u8(even[half], odd[half])]
        })
    }

    #[inline(always)]
    fn shift_up(self, byte: Pair, below: Pair) -> Pair {
        // SAFETY: the target has NEON.
        from_fn(|half| unsafe { vsriq_n_u8(vaddq_u8(byte[half], byte[half]), below[half], 7) })
    }

    #[inline(always)]
    fn shift_down(self, byte: Pair, above: Pair) -> Pair {
        // SAFETY: the target has NEON.
        from_fn(|half| unsafe { vsliq_n_u8(vshrq_n_u8(byte[half], 1), above[half], 7) })
    }
}
