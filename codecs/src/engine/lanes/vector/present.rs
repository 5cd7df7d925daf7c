//! Finding the bytes that a sample missed.

use super::{arch, load};
use crate::engine::lanes::lane::WIDTH;

/// A byte's top bit and low half pick one of these, and its other three bits a bit of that.
pub type ByteSet = [u8; 32];

/// Adds to `present` the bytes of a start of `input`, and says how long that start is.
pub fn note_present(input: &[u8], present: &mut [bool; 256]) -> usize {
    if !arch::is_at_hand() {
        return 0;
    }
    let pairs = input.as_chunks().0.as_chunks().0;
    // SAFETY: the processor has the features that `scan` enables.
    unsafe { scan(pairs, present) };
    size_of_val(pairs)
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
    let mut known = arch::Members::new(&set);
    for pair in pairs {
        let strangers = each!(half < 2 => known.strangers(load(&pair[half])));
        if !arch::any(strangers) {
            continue;
        }
        let masks = each!(half < 2 => u64::from(arch::mask_of(strangers[half])));
        let mut strangers = masks[0] | masks[1] << WIDTH;
        while strangers != 0 {
            let byte = usize::from(pair.as_flattened()[strangers.trailing_zeros() as usize]);
            present[byte] = true;
            set[byte / 128 * 16 + byte % 16] |= 1 << (byte / 16 % 8);
            known = arch::Members::new(&set);
            strangers &= strangers - 1;
        }
    }
}
