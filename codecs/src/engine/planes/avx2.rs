//! The planes' vector operations in AVX2.

use core::arch::x86_64::*;

use super::vector::{Join, Split};
use crate::base::cpu::Avx2;

/// Swaps the middle quarters of a vector. Packing needs this, as it works on each half separately.
const ACROSS_HALVES: i32 = 0b11_01_10_00;

impl Join for Avx2 {
    type Bytes = __m256i;

    #[inline(always)]
    fn splat(self, byte: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the slice is as long as the vector.
        unsafe { _mm256_loadu_si256(bytes[..Self::LEN].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m256i, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX2, and the slice is as long as the vector.
        unsafe { _mm256_storeu_si256(bytes[..Self::LEN].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi8(a, b) }
    }

    #[inline(always)]
    fn zip(self, [even, odd]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (low, high) = (_mm256_unpacklo_epi8(even, odd), _mm256_unpackhi_epi8(even, odd));
            [_mm256_permute2x128_si256(low, high, 0x20), _mm256_permute2x128_si256(low, high, 0x31)]
        }
    }

    #[inline(always)]
    fn shift_down(self, byte: __m256i, above: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let top = self.splat(0x80);
            let carry = _mm256_and_si256(top, _mm256_slli_epi16(above, 7));
            _mm256_or_si256(_mm256_andnot_si256(top, _mm256_srli_epi16(byte, 1)), carry)
        }
    }
}

impl Split for Avx2 {
    #[inline(always)]
    fn unzip(self, [a, b]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let low = _mm256_set1_epi16(0xff);
            let even = _mm256_packus_epi16(_mm256_and_si256(a, low), _mm256_and_si256(b, low));
            let odd = _mm256_packus_epi16(_mm256_srli_epi16(a, 8), _mm256_srli_epi16(b, 8));
            [
                _mm256_permute4x64_epi64(even, ACROSS_HALVES),
                _mm256_permute4x64_epi64(odd, ACROSS_HALVES),
            ]
        }
    }

    #[inline(always)]
    fn shift_up(self, byte: __m256i, below: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let minus_carry = _mm256_cmpgt_epi8(_mm256_setzero_si256(), below);
            _mm256_sub_epi8(_mm256_add_epi8(byte, byte), minus_carry)
        }
    }
}
