//! Finding the byte values that a sample missed.
//!
//! The loop tests 256 bytes at once against the set of values already seen. Nearly always they are
//! all in it. The slow path adds a value to the set, so it is taken at most 256 times.

use core::array::from_fn;

use crate::base::avx512::{Operations, VECTOR_LEN};
use crate::engine::lanes::portable;

const VECTORS: usize = 4;

#[inline(always)]
pub fn mark_present<O: Operations>(cpu: O, input: &[u8], present: &mut [bool; 256]) {
    // Value `v` is bit `v % 4` of `set[v / 4]`, so that its six high bits index one vector.
    let four_bits = |four: &[bool; 4]| four.iter().rfold(0, |bits, &it| bits << 1 | u8::from(it));
    let mut set: [u8; VECTOR_LEN] = from_fn(|index| four_bits(&present.as_chunks().0[index]));
    let (mut known, bit_of) = (cpu.load(&set), cpu.load(&from_fn(|value| 1 << (value % 4))));
    let batches = input.as_chunks().0.as_chunks::<VECTORS>().0;
    for batch in batches {
        let missing = each!(index < VECTORS => {
            let bytes = cpu.load(&batch[index]);
            let fours = cpu.look_up_64(known, cpu.shift_words_right::<2>(bytes));
            cpu.and_not(cpu.look_up_16(bit_of, cpu.and(bytes, cpu.splat_word(0x0303))), fours)
        });
        let any = cpu.or(cpu.or(missing[0], missing[1]), cpu.or(missing[2], missing[3]));
        if cpu.test_bytes(any, any) == 0 {
            continue;
        }
        for (bytes, missing) in batch.iter().zip(missing) {
            let mut places = cpu.test_bytes(missing, missing);
            while places != 0 {
                let byte = usize::from(bytes[places.trailing_zeros() as usize]);
                present[byte] = true;
                set[byte / 4] |= 1 << (byte % 4);
                places &= places - 1;
            }
        }
        known = cpu.load(&set);
    }
    portable::mark_present(&input[size_of_val(batches)..], present);
}
