//! Prefetching the memory that the caller will need next.
//!
//! Coding rows keeps the processor busy and leaves the memory bus idle. What follows it is the other
//! way round: counting the next block, or splitting and joining planes. So the vector loops prefetch
//! for that work, a row's worth at a time. With AVX-512, a file then encodes 1.2 times as fast, and bf16
//! weights encode 1.1 and decode 1.3 times as fast.

use core::ptr::null;

/// The starts of up to three ranges of memory, each as long as the block that is being coded. They
/// are never read, so they may reach past the end of a buffer.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "some targets have no vector path")]
pub struct Upcoming([*const u8; 3]);

impl Upcoming {
    pub const NOTHING: Self = Self([null(); 3]);

    /// The bytes after `input`. Blocks are nearly always cut from a longer input, so those are the next
    /// block's.
    pub fn after(input: &[u8]) -> Self {
        Self([input.as_ptr_range().end, null(), null()])
    }

    /// The elements after `elements`, while one of their planes is encoded.
    #[cfg(feature = "std")]
    pub fn next_elements(elements: &[u8], plane_len: usize) -> Self {
        let next = elements.as_ptr_range().end;
        Self([next, next.wrapping_add(plane_len), null()])
    }

    /// What joining will touch, while one plane is decoded: the `elements` that it fills, and the
    /// start of the `planes`, which is usually a stored one.
    #[cfg(feature = "std")]
    pub fn join(planes: &[u8], elements: &[u8], plane_len: usize) -> Self {
        Self([elements.as_ptr(), elements.as_ptr().wrapping_add(plane_len), planes.as_ptr()])
    }

    /// Prefetches the part of each range that matches the block's row number `row`.
    #[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
    #[allow(dead_code, reason = "big-endian ARM has no vector path")]
    #[inline(always)]
    pub fn prefetch<const COLUMNS: usize>(self, row: usize) {
        for start in self.0 {
            if start.is_null() {
                break;
            }
            // A column of a row is as long as a cache line.
            let lines = start.cast::<super::lane::Row<1>>();
            for column in 0..COLUMNS {
                crate::base::cpu::prefetch(lines, row * COLUMNS + column);
            }
        }
    }
}
