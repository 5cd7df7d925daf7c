//! The planes' vector operations in AVX-512.

use core::array::from_fn;

use super::vector::{Join, Split};
use crate::base::avx512::{Operations, VECTOR_LEN};

#[derive(Clone, Copy)]
pub struct Wide<O>(pub O);

impl<O: Operations> Wide<O> {
    /// Two vectors, whose byte `i` is byte `source(i)` of `pair`.
    #[inline(always)]
    fn rearrange(self, pair: [O::Vector; 2], source: impl Fn(usize) -> usize) -> [O::Vector; 2] {
        let first = self.0.load(&from_fn(|index| source(index) as u8));
        let second = self.0.load(&from_fn(|index| source(VECTOR_LEN + index) as u8));
        [self.0.look_up_128(pair, first), self.0.look_up_128(pair, second)]
    }

    /// The bits of `if_set` where `mask` has a 1 in each byte, and those of `if_clear` elsewhere.
    #[inline(always)]
    fn merge(self, mask: u8, if_set: O::Vector, if_clear: O::Vector) -> O::Vector {
        let mask = self.splat(mask);
        self.0.or(self.0.and(if_set, mask), self.0.and_not(if_clear, mask))
    }
}

impl<O: Operations> Join for Wide<O> {
    type Bytes = O::Vector;

    #[inline(always)]
    fn splat(self, byte: u8) -> O::Vector {
        self.0.splat_byte(byte)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> O::Vector {
        self.0.load(bytes.first_chunk().unwrap())
    }

    #[inline(always)]
    fn store(self, vector: O::Vector, bytes: &mut [u8]) {
        *bytes.first_chunk_mut().unwrap() = self.0.bytes(vector);
    }

    #[inline(always)]
    fn add(self, a: O::Vector, b: O::Vector) -> O::Vector {
        self.0.add_bytes(a, b)
    }

    #[inline(always)]
    fn zip(self, even_and_odd: [O::Vector; 2]) -> [O::Vector; 2] {
        self.rearrange(even_and_odd, |index| index % 2 * VECTOR_LEN + index / 2)
    }

    #[inline(always)]
    fn shift_down(self, byte: O::Vector, above: O::Vector) -> O::Vector {
        self.merge(0x80, self.0.shift_words_left::<7>(above), self.0.shift_words_right::<1>(byte))
    }
}

impl<O: Operations> Split for Wide<O> {
    #[inline(always)]
    fn unzip(self, pair: [O::Vector; 2]) -> [O::Vector; 2] {
        self.rearrange(pair, |index| index % VECTOR_LEN * 2 + index / VECTOR_LEN)
    }

    #[inline(always)]
    fn shift_up(self, byte: O::Vector, below: O::Vector) -> O::Vector {
        self.merge(1, self.0.shift_words_right::<7>(below), self.add(byte, byte))
    }
}
