//! Choosing an instruction set at run time.

/// Proof that this processor has AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    pub fn detect() -> Option<Self> {
        #[cfg(any(test, fuzzing))]
        if PORTABLE_ONLY.get() {
            return None;
        }
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }
}

/// Runs `work` compiled for the best instruction set at hand. The closure, and every hot function
/// it calls, must be `#[inline(always)]`: only what is inlined here is compiled twice.
#[inline(always)]
pub fn tuned<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if Avx2::detect().is_some() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `detect` found each of the features that `with_avx2` enables.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// Tells the compiler that the branch it is called in is seldom taken.
#[cold]
#[inline(always)]
pub fn rarely() {}

/// Starts to bring `items[index]` into the cache. The index need not be in range.
#[inline(always)]
pub fn prefetch<T>(items: *const T, index: usize) {
    let address = items.wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

#[cfg(any(test, fuzzing))]
thread_local! {
    static PORTABLE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `work` as a processor without any extension would.
#[cfg(any(test, fuzzing))]
pub fn portable<T>(work: impl FnOnce() -> T) -> T {
    PORTABLE_ONLY.set(true);
    let result = work();
    PORTABLE_ONLY.set(false);
    result
}
