//! The vector operations for joining planes, in NEON.

use core::arch::aarch64::*;
use core::array::from_fn;

use super::vector::Join;
use crate::base::cpu::Neon;

/// Two registers at a time, which halves the loop overhead.
type Pair = [uint8x16_t; 2];

impl Join for Neon {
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
    fn zip(self, [even, odd]: [Pair; 2]) -> [Pair; 2] {
        // SAFETY: the target has NEON.
        from_fn(|half| unsafe {
            [vzip1q_u8(even[half], odd[half]), vzip2q_u8(even[half], odd[half])]
        })
    }

    #[inline(always)]
    fn shift_down(self, byte: Pair, above: Pair) -> Pair {
        // SAFETY: the target has NEON.
        from_fn(|half| unsafe { vsliq_n_u8(vshrq_n_u8(byte[half], 1), above[half], 7) })
    }
}
