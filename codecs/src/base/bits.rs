//! The two bit orders, a word at a time.
//!
//! A *register* is 64 bits of a stream with the next bit at its front: the top for [`Msb`], the
//! bottom for [`Lsb`]. A *value* is a run of bits as a right-aligned number.

use core::marker::PhantomData;

/// A register loaded at any bit position holds at least this many valid bits. It is also the most that
/// one `put` can write.
pub const SURE_BITS: u32 = 56;

pub trait BitOrder: Copy + Default + Send + 'static {
    const MSB_FIRST: bool;

    #[inline(always)]
    fn load(bytes: [u8; 8]) -> u64 {
        if Self::MSB_FIRST { u64::from_be_bytes(bytes) } else { u64::from_le_bytes(bytes) }
    }

    /// The first `count` bits, from 1 to 63, as a value.
    #[inline(always)]
    fn front(register: u64, count: u32) -> u64 {
        if Self::MSB_FIRST { register >> (64 - count) } else { register & ((1 << count) - 1) }
    }

    /// Drops the first `count % 64` bits.
    #[inline(always)]
    fn skip(register: u64, count: u32) -> u64 {
        if Self::MSB_FIRST { register.wrapping_shl(count) } else { register.wrapping_shr(count) }
    }

    /// Converts `count` bits, from 1 to 64, whose first bit is the highest, to a value in this order.
    #[inline(always)]
    fn value(first_highest: u64, count: u32) -> u64 {
        if Self::MSB_FIRST { first_highest } else { first_highest.reverse_bits() >> (64 - count) }
    }

    /// The register at bit `position` of `bytes`, with zeros beyond their end.
    #[inline(always)]
    fn register(bytes: &[u8], position: usize) -> u64 {
        let start = position / 8;
        let word = match bytes.get(start..start + 8) {
            Some(word) => word.try_into().unwrap(),
            None => padded(bytes.get(start..).unwrap_or_default()),
        };
        Self::skip(Self::load(word), (position % 8) as u32)
    }

    /// Joins `N` values, each with its length, into one. The result is meaningless if the length is over 64.
    #[inline(always)]
    fn join<const N: usize>(part: impl Fn(usize) -> (u64, u32)) -> (u64, u32) {
        let (mut joined, mut total) = (0u64, 0);
        for index in 0..N {
            let (value, len) = part(if Self::MSB_FIRST { index } else { N - 1 - index });
            joined = joined.wrapping_shl(len) | value;
            total += len;
        }
        (joined, total)
    }
}

#[cold]
fn padded(tail: &[u8]) -> [u8; 8] {
    let mut word = [0; 8];
    word[..tail.len()].copy_from_slice(tail);
    word
}

/// Each byte is filled from its most significant bit down.
#[derive(Clone, Copy, Default)]
pub struct Msb;

/// Each byte is filled from its least significant bit up.
#[derive(Clone, Copy, Default)]
pub struct Lsb;

impl BitOrder for Msb {
    const MSB_FIRST: bool = true;
}

impl BitOrder for Lsb {
    const MSB_FIRST: bool = false;
}

/// The bits, fewer than eight, that a [`BitWriter`] has written past its last whole byte.
#[derive(Clone, Copy, Default)]
pub struct Spare {
    bits: u64,
    len: u32,
}

impl Spare {
    pub fn len(self) -> u32 {
        self.len
    }

    /// How many more bits would complete the byte.
    pub fn missing(self) -> u32 {
        self.len.wrapping_neg() % 8
    }
}

/// Writes bits to a slice with one store for each `put`. The slice needs 8 bytes of slack.
pub struct BitWriter<'a, O> {
    output: &'a mut [u8],
    whole_bytes: usize,
    spare: Spare,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitWriter<'a, O> {
    pub const SLACK: usize = 8;

    #[inline(always)]
    pub fn resume(output: &'a mut [u8], spare: Spare) -> Self {
        Self { output, whole_bytes: 0, spare, order: PhantomData }
    }

    /// Writes a value of up to [`SURE_BITS`] bits.
    #[inline(always)]
    pub fn put(&mut self, value: u64, count: u32) {
        let fitted = self.try_put(value, count);
        debug_assert!(fitted);
    }

    /// As `put`, but returns `false` and does not advance if `count` is too large. It stores
    /// before it checks, so that the compiler can free the value's CPU register early and avoid spills.
    #[inline(always)]
    pub fn try_put(&mut self, value: u64, count: u32) -> bool {
        let (bits, len) = (self.spare.bits, self.spare.len % 8);
        let total = len + count;
        let (word, bits) = if O::MSB_FIRST {
            let bits = bits.wrapping_shl(count) | value;
            (bits.wrapping_shl(total.wrapping_neg()).to_be_bytes(), bits)
        } else {
            let bits = bits | value << len;
            (bits.to_le_bytes(), bits.wrapping_shr(total & !7))
        };
        self.output[self.whole_bytes..self.whole_bytes + 8].copy_from_slice(&word);
        if count <= SURE_BITS {
            self.whole_bytes += (total / 8) as usize;
            self.spare = Spare { bits, len: total % 8 };
        }
        count <= SURE_BITS
    }

    /// Completes the last byte with zeros.
    pub fn align(&mut self) {
        self.put(0, self.spare.missing());
    }

    /// The number of whole bytes written, and the bits to resume with.
    #[inline(always)]
    pub fn pause(self) -> (usize, Spare) {
        (self.whole_bytes, self.spare)
    }
}
