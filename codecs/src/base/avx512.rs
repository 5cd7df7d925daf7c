//! The AVX-512 operations that the kernels are written over.
//!
//! Each operation is defined twice, side by side: as the instruction, and as a *model* in plain Rust.
//! The tests run the kernels on the model on every machine, and on the processor where it has
//! AVX-512. A vector is 64 bytes, 32 little-endian *words* of 16 bits, or 8 *quads* of 64. A mask has
//! one bit for each element, and its lowest bit is for the first.

#[cfg(avx512)]
use core::arch::x86_64::*;
#[cfg(any(test, fuzzing))]
use core::array::from_fn;

#[cfg(avx512)]
use super::cpu::Avx512;

pub const VECTOR_LEN: usize = 64;

macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        fn $name:ident $(<const $constant:ident: $kind:ty>)? ($($argument:ident: $type:ty),*) $(-> $result:ty)? {
            processor: $processor:expr,
            model: $model:expr $(,)?
        }
    )*) => {
        /// A value of the type proves that its operations can be run.
        pub trait Operations: Copy {
            type Vector: Copy;
            $($(#[$doc])* fn $name $(<const $constant: $kind>)? (self, $($argument: $type),*) $(-> $result)?;)*
        }

        #[cfg(avx512)]
        #[clippy::msrv = "1.89"]
        impl Operations for Avx512 {
            type Vector = __m512i;
            $(
                #[inline(always)]
                fn $name $(<const $constant: $kind>)? (self, $($argument: $type),*) $(-> $result)? {
                    // SAFETY: `self` proves the features. The operations that touch memory take a
                    // reference to all the bytes that they may touch.
                    unsafe { $processor }
                }
            )*
        }

        #[cfg(any(test, fuzzing))]
        impl Operations for Model {
            type Vector = Bytes;
            $(fn $name $(<const $constant: $kind>)? (self, $($argument: $type),*) $(-> $result)? { $model })*
        }
    };
}

operations! {
    fn load(bytes: &[u8; VECTOR_LEN]) -> Self::Vector {
        processor: _mm512_loadu_si512(bytes.as_ptr().cast()),
        model: *bytes,
    }
    fn bytes(vector: Self::Vector) -> [u8; VECTOR_LEN] {
        processor: core::mem::transmute(vector),
        model: vector,
    }
    /// Writes the first `count` words of `vector`, at most 32, to the end of `room`.
    fn store_words_at_end(vector: Self::Vector, count: u32, room: &mut [u8; VECTOR_LEN]) {
        processor: {
            let place = room.as_mut_ptr().add(VECTOR_LEN - 2 * count.min(32) as usize);
            _mm512_mask_storeu_epi16(place.cast(), _bzhi_u32(!0, count.min(32)), vector)
        },
        model: room[VECTOR_LEN - 2 * count as usize..].copy_from_slice(&vector[..2 * count as usize]),
    }
    fn splat_byte(byte: u8) -> Self::Vector {
        processor: _mm512_set1_epi8(byte as i8),
        model: [byte; VECTOR_LEN],
    }
    fn splat_word(word: u16) -> Self::Vector {
        processor: _mm512_set1_epi16(word as i16),
        model: from_words(|_| word),
    }
    /// The same vector, which the compiler may no longer reason about. This keeps it from replacing
    /// an instruction by a form that is slower on Zen 4.
    fn opaque(vector: Self::Vector) -> Self::Vector {
        processor: in_register(vector),
        model: vector,
    }

    fn and(a: Self::Vector, b: Self::Vector) -> Self::Vector {
        processor: _mm512_and_si512(a, b),
        model: from_fn(|i| a[i] & b[i]),
    }
    fn and_not(a: Self::Vector, b: Self::Vector) -> Self::Vector {
        processor: _mm512_andnot_si512(b, a),
        model: from_fn(|i| a[i] & !b[i]),
    }
    fn or(a: Self::Vector, b: Self::Vector) -> Self::Vector {
        processor: _mm512_or_si512(a, b),
        model: from_fn(|i| a[i] | b[i]),
    }

    fn add_bytes(a: Self::Vector, b: Self::Vector) -> Self::Vector {
        processor: _mm512_add_epi8(a, b),
        model: from_fn(|i| a[i].wrapping_add(b[i])),
    }
    fn min_bytes(a: Self::Vector, b: Self::Vector) -> Self::Vector {
        processor: _mm512_min_epu8(a, b),
        model: from_fn(|i| a[i].min(b[i])),
    }
    fn equal_bytes(a: Self::Vector, b: Self::Vector) -> u64 {
        processor: _mm512_cmpeq_epi8_mask(a, b),
        model: mask_of(64, |i| a[i] == b[i]),
    }
    /// The bytes of `a` and `b` that have a bit in common.
    fn test_bytes(a: Self::Vector, b: Self::Vector) -> u64 {
        processor: _mm512_test_epi8_mask(a, b),
        model: mask_of(64, |i| a[i] & b[i] != 0),
    }
    fn top_bits_of_bytes(a: Self::Vector) -> u64 {
        processor: _mm512_movepi8_mask(a),
        model: mask_of(64, |i| a[i] >= 128),
    }
    fn select_bytes(mask: u64, if_set: Self::Vector, if_clear: Self::Vector) -> Self::Vector {
        processor: _mm512_mask_blend_epi8(mask, if_clear, if_set),
        model: from_fn(|i| if has(mask, i) { if_set[i] } else { if_clear[i] }),
    }
    /// Looks up the low four bits of each index, which must be under 128. Each 16 indices use their
    /// own quarter of `table`.
    fn look_up_16(table: Self::Vector, indices: Self::Vector) -> Self::Vector {
        processor: _mm512_shuffle_epi8(table, indices),
        model: from_fn(|i| { assert!(indices[i] < 128); table[i / 16 * 16 + usize::from(indices[i] % 16)] }),
    }
    /// Looks up the low six bits of each index.
    fn look_up_64(table: Self::Vector, indices: Self::Vector) -> Self::Vector {
        processor: _mm512_permutexvar_epi8(indices, table),
        model: indices.map(|index| table[usize::from(index % 64)]),
    }
    /// Looks up the low seven bits of each index.
    fn look_up_128(table: [Self::Vector; 2], indices: Self::Vector) -> Self::Vector {
        processor: _mm512_permutex2var_epi8(table[0], indices, table[1]),
        model: indices.map(|index| table.as_flattened()[usize::from(index % 128)]),
    }
    /// Packs the bytes in `mask` at the start. The rest of the result is unspecified.
    fn compress_bytes(mask: u64, a: Self::Vector) -> Self::Vector {
        processor: _mm512_mask_compress_epi8(a, mask, a),
        model: { let mut kept = (0..64).filter(|&i| has(mask, i)); from_fn(|i| a[kept.next().unwrap_or(i)]) },
    }
    /// Replaces the bytes of `a` that are in `mask` by the first bytes of `source`, in order.
    fn expand_bytes(a: Self::Vector, mask: u64, source: Self::Vector) -> Self::Vector {
        processor: _mm512_mask_expand_epi8(a, mask, source),
        model: from_fn(|i| if has(mask, i) { source[set_before(mask, i)] } else { a[i] }),
    }

    fn sub_words(a: Self::Vector, b: Self::Vector) -> Self::Vector {
        processor: _mm512_sub_epi16(a, b),
        model: from_words(|i| word(a, i).wrapping_sub(word(b, i))),
    }
    fn shift_words_left<const COUNT: u32>(a: Self::Vector) -> Self::Vector {
        processor: _mm512_slli_epi16::<COUNT>(a),
        model: from_words(|i| word(a, i) << COUNT),
    }
    fn shift_words_right<const COUNT: u32>(a: Self::Vector) -> Self::Vector {
        processor: _mm512_srli_epi16::<COUNT>(a),
        model: from_words(|i| word(a, i) >> COUNT),
    }
    /// The high word of `(high, low) << count`, using the low four bits of each count.
    fn funnel_left(high: Self::Vector, low: Self::Vector, counts: Self::Vector) -> Self::Vector {
        processor: _mm512_shldv_epi16(high, low, counts),
        model: from_words(|i| (pair(high, low, i) << (word(counts, i) % 16) >> 16) as u16),
    }
    /// The low word of `(high, low) >> count`, using the low four bits of each count.
    fn funnel_right(high: Self::Vector, low: Self::Vector, counts: Self::Vector) -> Self::Vector {
        processor: _mm512_shrdv_epi16(low, high, counts),
        model: from_words(|i| (pair(high, low, i) >> (word(counts, i) % 16)) as u16),
    }
    fn greater_words(a: Self::Vector, b: Self::Vector) -> u32 {
        processor: _mm512_cmpgt_epu16_mask(a, b),
        model: mask_of(32, |i| word(a, i) > word(b, i)) as u32,
    }
    /// The words of `a` and `b` that have a bit in common.
    fn test_words(a: Self::Vector, b: Self::Vector) -> u32 {
        processor: _mm512_test_epi16_mask(a, b),
        model: mask_of(32, |i| word(a, i) & word(b, i) != 0) as u32,
    }
    fn select_words(mask: u32, if_set: Self::Vector, if_clear: Self::Vector) -> Self::Vector {
        processor: _mm512_mask_blend_epi16(mask, if_clear, if_set),
        model: from_words(|i| word(if has(mask.into(), i) { if_set } else { if_clear }, i)),
    }
    /// Packs the words in `mask` at the start. The rest of the result is unspecified.
    fn compress_words(mask: u32, a: Self::Vector) -> Self::Vector {
        processor: _mm512_mask_compress_epi16(a, mask, a),
        model: { let mut kept = (0..32).filter(|&i| has(mask.into(), i)); from_words(|i| word(a, kept.next().unwrap_or(i))) },
    }
    /// Replaces the words of `a` that are in `mask` by the first words of `source`, in order.
    fn expand_words(a: Self::Vector, mask: u32, source: Self::Vector) -> Self::Vector {
        processor: _mm512_mask_expand_epi16(a, mask, source),
        model: from_words(|i| if has(mask.into(), i) { word(source, set_before(mask.into(), i)) } else { word(a, i) }),
    }

    fn add_quads(a: Self::Vector, b: Self::Vector) -> Self::Vector {
        processor: _mm512_add_epi64(a, b),
        model: from_quads(|i| quad(a, i).wrapping_add(quad(b, i))),
    }
    fn count_ones_in_quads(a: Self::Vector) -> Self::Vector {
        processor: _mm512_popcnt_epi64(a),
        model: from_quads(|i| quad(a, i).count_ones().into()),
    }
    fn shift_quads_left<const COUNT: u32>(a: Self::Vector) -> Self::Vector {
        processor: _mm512_slli_epi64::<COUNT>(a),
        model: from_quads(|i| quad(a, i) << COUNT),
    }
    fn sum_of_quads(a: Self::Vector) -> u64 {
        processor: _mm512_reduce_add_epi64(a) as u64,
        model: (0..8).fold(0, |sum: u64, i| sum.wrapping_add(quad(a, i))),
    }
}

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
#[inline]
#[target_feature(enable = "avx512f")]
fn in_register(mut vector: __m512i) -> __m512i {
    // SAFETY: the assembly is only a comment.
    unsafe { core::arch::asm!("/* {} */", inout(zmm_reg) vector, options(pure, nomem, nostack)) };
    vector
}

/// A table of 256 bytes in vectors, of which the first `PARTS` are used: 1, 2 or 4.
#[derive(Clone, Copy)]
pub struct ByteTable<O: Operations, const PARTS: usize>([O::Vector; 4]);

impl<O: Operations, const PARTS: usize> ByteTable<O, PARTS> {
    #[inline(always)]
    pub fn new(cpu: O, table: &[u8; 256]) -> Self {
        let parts = table.as_chunks().0;
        Self([cpu.load(&parts[0]), cpu.load(&parts[1]), cpu.load(&parts[2]), cpu.load(&parts[3])])
    }

    /// Each index is taken modulo `64 * PARTS`.
    #[inline(always)]
    pub fn get(&self, cpu: O, indices: O::Vector) -> O::Vector {
        let [a, b, c, d] = self.0;
        match PARTS {
            1 => cpu.look_up_64(a, indices),
            2 => cpu.look_up_128([a, b], indices),
            _ => {
                let (low, high) =
                    (cpu.look_up_128([a, b], indices), cpu.look_up_128([c, d], indices));
                cpu.select_bytes(cpu.top_bits_of_bytes(indices), high, low)
            }
        }
    }
}

#[cfg(any(test, fuzzing))]
pub use model::Model;
#[cfg(any(test, fuzzing))]
use model::*;

#[cfg(any(test, fuzzing))]
mod model {
    use core::array::from_fn;

    /// The operations in plain Rust.
    #[derive(Clone, Copy)]
    pub struct Model;

    pub type Bytes = [u8; super::VECTOR_LEN];

    pub fn word(vector: Bytes, index: usize) -> u16 {
        u16::from_le_bytes(vector.as_chunks().0[index])
    }

    pub fn quad(vector: Bytes, index: usize) -> u64 {
        u64::from_le_bytes(vector.as_chunks().0[index])
    }

    pub fn pair(high: Bytes, low: Bytes, index: usize) -> u32 {
        u32::from(word(high, index)) << 16 | u32::from(word(low, index))
    }

    pub fn from_words(mut word_at: impl FnMut(usize) -> u16) -> Bytes {
        from_fn::<_, 32, _>(|index| word_at(index).to_le_bytes()).as_flattened().try_into().unwrap()
    }

    pub fn from_quads(quad_at: impl Fn(usize) -> u64) -> Bytes {
        from_fn::<_, 8, _>(|index| quad_at(index).to_le_bytes()).as_flattened().try_into().unwrap()
    }

    pub fn mask_of(len: usize, is_set: impl Fn(usize) -> bool) -> u64 {
        (0..len).fold(0, |mask, index| mask | u64::from(is_set(index)) << index)
    }

    pub fn has(mask: u64, index: usize) -> bool {
        mask >> index & 1 == 1
    }

    pub fn set_before(mask: u64, index: usize) -> usize {
        (mask & ((1 << index) - 1)).count_ones() as usize
    }
}
