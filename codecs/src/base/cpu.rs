//! Choosing an instruction set at run time.
//!
//! Each instruction set has a token type. Only its `detect` makes a token, so a function that is
//! given one may safely use those instructions.

/// Proof that this processor has AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    #[inline]
    pub fn detect() -> Option<Self> {
        use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
        const UNKNOWN: u8 = 2;
        static PRESENT: AtomicU8 = AtomicU8::new(UNKNOWN);
        if PRESENT.load(Relaxed) == UNKNOWN {
            PRESENT.store(Self::ask_processor().into(), Relaxed);
        }
        (PRESENT.load(Relaxed) == 1 && !is_portable_only()).then_some(Self(()))
    }

    /// Runs `work` compiled with these instructions. See [`tuned`] for what must be inlined.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the processor has each feature that `with_avx2` enables.
        unsafe { with_avx2(work) }
    }

    /// `is_x86_feature_detected!` needs `std`. It also runs `cpuid` many times, and in a virtual
    /// machine each run takes up to 70 µs. This runs it three times.
    #[cold]
    #[allow(unused_unsafe, reason = "`cpuid` is safe to call only in later versions of Rust")]
    fn ask_processor() -> bool {
        use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};
        const POPCNT_OSXSAVE_AVX: u32 = 1 << 23 | 1 << 27 | 1 << 28;
        const BMI1_AVX2_BMI2: u32 = 1 << 3 | 1 << 5 | 1 << 8;
        const LZCNT: u32 = 1 << 5;
        const SAVES_VECTORS: u64 = 0b110;
        let has = |bits: u32, wanted| bits & wanted == wanted;
        // SAFETY: every x86-64 has `cpuid`. `xgetbv` is run only if OSXSAVE says that it may be. A
        // processor with AVX has leaf 13, and so leaf 7; every x86-64 has leaf 0x8000_0001.
        unsafe {
            !cfg!(any(miri, target_env = "sgx"))
                && has(__cpuid(1).ecx, POPCNT_OSXSAVE_AVX)
                && _xgetbv(0) & SAVES_VECTORS == SAVES_VECTORS
                && has(__cpuid_count(7, 0).ebx, BMI1_AVX2_BMI2)
                && has(__cpuid(0x8000_0001).ecx, LZCNT)
        }
    }
}

/// Proof that this processor has NEON. This type exists only for targets that always do.
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[derive(Clone, Copy)]
pub struct Neon(());

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
impl Neon {
    #[inline]
    pub fn detect() -> Option<Self> {
        (!is_portable_only()).then_some(Self(()))
    }
}

/// Whether a test has asked for the portable paths.
#[inline(always)]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub fn is_portable_only() -> bool {
    #[cfg(any(test, fuzzing))]
    return PORTABLE_ONLY.get();
    #[cfg(not(any(test, fuzzing)))]
    false
}

/// Runs `work` compiled for the best instruction set available. The closure, and every hot function
/// that it calls, must be `#[inline(always)]`: only what is inlined here is compiled twice.
#[inline(always)]
pub fn tuned<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = Avx2::detect() {
        return cpu.run(work);
    }
    work()
}

/// Tells the compiler that the branch it is called in is seldom taken.
#[cold]
#[inline(always)]
pub fn rarely() {}

/// Starts to bring `items[index]` into the cache. The index need not be in range.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
#[inline(always)]
pub fn prefetch<T>(items: *const T, index: usize) {
    let address = items.wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 has the instruction.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: likewise, and every aarch64 has the instruction.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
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
