//! Slices for tests that catch a hot loop which reads or writes out of bounds.
//!
//! One end of a [`Guarded`] slice touches a guard page, so any access past that end kills the test
//! with a segmentation fault. The other end has canary bytes, which are checked on drop. Where the
//! system cannot protect pages, both ends have canaries, and only stray writes are caught.

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

const CANARY: u8 = 0xc5;
/// The fewest canary bytes at an end that has no guard page.
const CANARY_LEN: usize = 256;

/// The end of a slice that touches the guard page.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    Start,
    End,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Start, Self::End];
}

/// A copy of some integers, with nothing usable on either side of it.
pub struct Guarded<T = u8> {
    items: NonNull<[T]>,
    /// The accessible bytes before and after `items`.
    canaries: [NonNull<[u8]>; 2],
    _memory: Memory,
}

impl<T: Copy> Guarded<T> {
    pub fn new(items: &[T], side: Side) -> Self {
        let size = size_of_val(items);
        let (memory, area) = Memory::new(size + 2 * CANARY_LEN);
        let before = match side {
            Side::Start => Memory::MARGIN,
            Side::End => area.len() - Memory::MARGIN - size,
        };
        let after = area.len() - before - size;
        let area = area.cast::<u8>();
        // SAFETY: `area` is writable, and has `before + size + after` bytes. The assertion checks
        // that the copy is aligned.
        unsafe {
            area.write_bytes(CANARY, before + size + after);
            let start = area.add(before).cast::<T>();
            assert!(start.is_aligned());
            start.as_ptr().copy_from_nonoverlapping(items.as_ptr(), items.len());
            let canaries = [(area, before), (area.add(before + size), after)];
            Self {
                items: NonNull::slice_from_raw_parts(start, items.len()),
                canaries: canaries.map(|(start, len)| NonNull::slice_from_raw_parts(start, len)),
                _memory: memory,
            }
        }
    }
}

impl<T> Deref for Guarded<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: `new` initialised the items, in memory that `self` owns.
        unsafe { self.items.as_ref() }
    }
}

impl<T> DerefMut for Guarded<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`.
        unsafe { self.items.as_mut() }
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        // SAFETY: `new` initialised the canaries, in memory that `self` still owns.
        let canaries = self.canaries.map(|canary| unsafe { canary.as_ref() });
        let intact = canaries.map(|canary| canary.iter().all(|&byte| byte == CANARY));
        if !std::thread::panicking() {
            assert!(intact[0], "something wrote before the start of a guarded slice");
            assert!(intact[1], "something wrote past the end of a guarded slice");
        }
    }
}

/// Whole pages, between two guard pages.
#[cfg(all(any(unix, windows), not(miri)))]
struct Memory {
    _pages: region::Allocation,
}

#[cfg(all(any(unix, windows), not(miri)))]
impl Memory {
    /// The canary bytes on the guarded side.
    const MARGIN: usize = 0;

    /// Returns the memory and its usable bytes, of which there are `len` or more.
    fn new(len: usize) -> (Self, NonNull<[u8]>) {
        let page = region::page::size();
        let len = len.next_multiple_of(page);
        let mut pages = region::alloc(len + 2 * page, region::Protection::NONE).unwrap();
        let start = pages.as_mut_ptr::<u8>().wrapping_add(page);
        // SAFETY: these pages were just allocated, and nothing else refers to them.
        unsafe { region::protect(start, len, region::Protection::READ_WRITE).unwrap() };
        (Self { _pages: pages }, NonNull::slice_from_raw_parts(NonNull::new(start).unwrap(), len))
    }
}

/// Ordinary heap memory.
#[cfg(not(all(any(unix, windows), not(miri))))]
struct Memory {
    _words: Vec<u64>,
}

#[cfg(not(all(any(unix, windows), not(miri))))]
impl Memory {
    const MARGIN: usize = CANARY_LEN;

    fn new(len: usize) -> (Self, NonNull<[u8]>) {
        let mut words = vec![0u64; len.div_ceil(8)];
        let start = NonNull::new(words.as_mut_ptr().cast()).unwrap();
        let area = NonNull::slice_from_raw_parts(start, 8 * words.len());
        (Self { _words: words }, area)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "past the end")]
    fn a_stray_write_is_caught_by_the_canary() {
        let guarded = Guarded::new(&[1u8, 2, 3], Side::Start);
        // SAFETY: the byte after the items is the first canary byte, which `guarded` owns.
        unsafe { guarded.items.cast::<u8>().add(3).write(0) };
    }

    #[test]
    #[cfg(all(any(unix, windows), not(miri)))]
    fn the_guarded_side_is_at_a_page_boundary() {
        let [start, end] = Side::BOTH.map(|side| Guarded::new(&[1u16, 2, 3], side));
        assert_eq!((&*start, &*end), (&[1, 2, 3][..], &[1, 2, 3][..]));
        assert!(start.as_ptr().addr().is_multiple_of(region::page::size()));
        assert!(end.as_ptr_range().end.addr().is_multiple_of(region::page::size()));
    }
}
