//! The planes' vector operations in NEON.

use core::arch::aarch64::*;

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

impl Vectors for Neon {
    type Bytes = uint8x16_t;

    #[inline(always)]
    fn splat(self, byte: u8) -> uint8x16_t {
        // SAFETY: the target has NEON.
        unsafe { vdupq_n_u8(byte) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: the target has NEON, and the slice is as long as the vector.
        unsafe { vld1q_u8(bytes[..Self::LEN].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, vector: uint8x16_t, bytes: &mut [u8]) {
        // SAFETY: the target has NEON, and the slice is as long as the vector.
        unsafe { vst1q_u8(bytes[..Self::LEN].as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn add(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: the target has NEON.
        unsafe { vaddq_u8(a, b) }
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
        // SAFETY: the target has NEON.
        unsafe { [vuzp1q_u8(a, b), vuzp2q_u8(a, b)] }
    }

    #[inline(always)]
    fn zip(self, [even, odd]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
        // SAFETY: the target has NEON.
        unsafe { [vzip1q_u8(even, odd), vzip2q_u8(even, odd)] }
    }

    #[inline(always)]
    fn shift_up(self, byte: uint8x16_t, below: uint8x16_t) -> uint8x16_t {
        // SAFETY: the target has NEON.
        unsafe { vsriq_n_u8(vaddq_u8(byte, byte), below, 7) }
    }

    #[inline(always)]
    fn shift_down(self, byte: uint8x16_t, above: uint8x16_t) -> uint8x16_t {
        // SAFETY: the target has NEON.
        unsafe { vsliq_n_u8(vshrq_n_u8(byte, 1), above, 7) }
    }
}
