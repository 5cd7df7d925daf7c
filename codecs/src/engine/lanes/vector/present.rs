//! Finding the byte values that a sample missed.
//!
//! The loop tests 64 bytes at once against the set of values already seen. Nearly always they are all
//! in it. The slow path adds a value to the set, so it is taken at most 256 times.

use super::{ByteSet, Cpu, arch, load};
use crate::engine::lanes::lane::WIDTH;
use crate::engine::lanes::portable;

pub fn mark_present(_: Cpu, input: &[u8], present: &mut [bool; 256]) {
    let pairs = input.as_chunks().0.as_chunks().0;
    // SAFETY: the `Cpu` token proves the features that `scan` enables.
    unsafe { scan(pairs, present) };
    portable::mark_present(&input[size_of_val(pairs)..], present);
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn scan(pairs: &[[[u8; WIDTH]; 2]], present: &mut [bool; 256]) {
    let mut set: ByteSet = [0; 32];
    for (high, sixteen) in present.as_chunks::<16>().0.iter().enumerate() {
        let half = &mut set.as_chunks_mut::<16>().0[high / 8];
        half.iter_mut()
            .zip(sixteen)
            .for_each(|(bits, &present)| *bits |= u8::from(present) << (high % 8));
    }
    let mut known = arch::ByteSetLookup::new(&set);
    for pair in pairs {
        let missing = each!(half < 2 => known.missing(load(&pair[half])));
        if !arch::any(missing) {
            continue;
        }
        let masks = each!(half < 2 => u64::from(arch::mask_of(missing[half])));
        let mut missing = masks[0] | masks[1] << WIDTH;
        while missing != 0 {
            let byte = usize::from(pair.as_flattened()[missing.trailing_zeros() as usize]);
            present[byte] = true;
            set[byte / 128 * 16 + byte % 16] |= 1 << (byte / 16 % 8);
            known = arch::ByteSetLookup::new(&set);
            missing &= missing - 1;
        }
    }
}
