//! Telling whether two stretches of bytes are versions of the same data, and finding such stretches.
//!
//! After training, no whole number may be unchanged. But most keep their top byte, which holds the
//! sign and the exponent. Whatever the size of the numbers, the top bytes recur every 8 bytes. So
//! both the test and the search look at single bytes, and need not know the size or the alignment.

/// The bytes that [`are_alike`] compares.
pub const PROBE: usize = 512;
/// The size of the largest element.
const STRIDE: usize = 8;
/// A key is a hash of this many bytes, `STRIDE` apart.
const KEY_BYTES: usize = 13;
/// How far a key's last byte is from its first.
pub const KEY_REACH: usize = (KEY_BYTES - 1) * STRIDE;

/// How many places hold different bytes. There must be at most [`PROBE`].
fn unequal(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).map(|(a, b)| u16::from(a != b)).sum::<u16>().into()
}

/// Whether `base` predicts the start of `new` clearly better than chance. Chance is measured by how
/// well the elements of `new` predict their neighbours.
pub fn are_alike(new: &[u8], base: &[u8]) -> bool {
    let new = &new[..new.len().min(base.len()).min(PROBE)];
    let Some(neighbours) = new.get(STRIDE..) else { return false };
    10 * unequal(neighbours, &base[STRIDE..]) <= 9 * unequal(neighbours, new)
}

/// Calls `visit` with the index and the key of each place in `bytes` that has one, until it returns
/// something. A place has none if its last two bytes differ at most in the top bit. That leaves out
/// runs, and the top bytes of fp64, whose keys would match almost anywhere.
#[inline(always)]
fn find_key<T>(bytes: &[u8], mut visit: impl FnMut(usize, u64) -> Option<T>) -> Option<T> {
    // Each byte is shifted out of the hash after `KEY_BYTES` steps.
    const SHIFT: u32 = u64::BITS.div_ceil(KEY_BYTES as u32);
    const MIX: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut hashes = [0u64; STRIDE];
    for (index, &byte) in bytes.iter().enumerate() {
        let hash =
            (hashes[index % STRIDE] << SHIFT).wrapping_add(u64::from(byte).wrapping_mul(MIX));
        hashes[index % STRIDE] = hash;
        if index >= KEY_REACH
            && (byte ^ bytes[index - STRIDE]) & 0x7f != 0
            && let Some(found) = visit(index - KEY_REACH, hash.wrapping_mul(MIX))
        {
            return Some(found);
        }
    }
    None
}

/// A hash table of places in the base. It has a fixed size, and new entries replace old ones.
pub struct Anchors {
    /// Each is an offset in the base, above `CHECK_BITS` more bits of the key. 0 is an empty entry.
    entries: Vec<u64>,
}

impl Anchors {
    const CHECK_BITS: u32 = 20;
    const CHECK_MASK: u64 = (1 << Self::CHECK_BITS) - 1;

    /// A table of `1 << bits` entries.
    pub fn new(bits: u32) -> Self {
        Self { entries: vec![0; 1 << bits] }
    }

    /// The entry for `key`, and the bits that tell it from other keys with that entry.
    fn slot(&self, key: u64) -> (usize, u64) {
        let index = key >> (u64::BITS - self.entries.len().ilog2());
        (index as usize, key >> Self::CHECK_BITS & Self::CHECK_MASK | 1)
    }

    /// Adds the places in `bytes`, which are at `offset` in the base.
    pub fn add(&mut self, offset: u64, bytes: &[u8]) {
        find_key(bytes, |index, key| {
            let (slot, check) = self.slot(key);
            self.entries[slot] = (offset + index as u64) << Self::CHECK_BITS | check;
            None::<()>
        });
    }

    /// The first index in `new` whose key is in the table, and the offset in the base that has it.
    pub fn find(&self, new: &[u8]) -> Option<(usize, u64)> {
        find_key(new, |index, key| {
            let (slot, check) = self.slot(key);
            let entry = self.entries[slot];
            (entry & Self::CHECK_MASK == check).then_some((index, entry >> Self::CHECK_BITS))
        })
    }
}
