//! Choosing an instruction set at run time.
//!
//! Each instruction set has a token type. Only its `detect` makes a token, so a function that is
//! given one may safely use those instructions.

/// What this processor has. Each level includes the ones before it.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
enum Level {
    Baseline = 1,
    Avx2,
    Avx512,
}

#[cfg(target_arch = "x86_64")]
impl Level {
    #[inline]
    fn is_present(self) -> bool {
        use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
        const UNKNOWN: u8 = 0;
        static PRESENT: AtomicU8 = AtomicU8::new(UNKNOWN);
        if PRESENT.load(Relaxed) == UNKNOWN {
            PRESENT.store(Self::ask_processor() as u8, Relaxed);
        }
        PRESENT.load(Relaxed) >= self as u8
    }

    /// `is_x86_feature_detected!` needs `std`. It also runs `cpuid` many times, and in a virtual
    /// machine each run takes up to 70 µs. This runs it three times.
    #[cold]
    #[allow(unused_unsafe, reason = "`cpuid` is safe to call only in later versions of Rust")]
    fn ask_processor() -> Self {
        use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};
        const FMA_POPCNT_OSXSAVE_AVX_F16C: u32 = 1 << 12 | 1 << 23 | 1 << 27 | 1 << 28 | 1 << 29;
        const BMI1_AVX2_BMI2: u32 = 1 << 3 | 1 << 5 | 1 << 8;
        const LZCNT: u32 = 1 << 5;
        const AVX512_F_BW_VL: u32 = 1 << 16 | 1 << 30 | 1 << 31;
        const AVX512_VBMI_VBMI2_VPOPCNTDQ: u32 = 1 << 1 | 1 << 6 | 1 << 14;
        // Which registers the operating system saves when it switches threads.
        const SAVES_256_BITS: u32 = 0b110;
        const SAVES_512_BITS_AND_MASKS: u32 = 0b1110_0000;
        let has = |bits: u32, wanted| bits & wanted == wanted;
        // SAFETY: every x86-64 has `cpuid`. `xgetbv` is run only if OSXSAVE says that it may be. A
        // processor with AVX has leaf 13, and so leaf 7; every x86-64 has leaf 0x8000_0001.
        let (saved, features, extended) = unsafe {
            if cfg!(any(miri, target_env = "sgx"))
                || !has(__cpuid(1).ecx, FMA_POPCNT_OSXSAVE_AVX_F16C)
            {
                return Self::Baseline;
            }
            (_xgetbv(0) as u32, __cpuid_count(7, 0), __cpuid(0x8000_0001))
        };
        let has_avx2 = has(saved, SAVES_256_BITS)
            && has(features.ebx, BMI1_AVX2_BMI2)
            && has(extended.ecx, LZCNT);
        let has_avx512 = has(saved, SAVES_512_BITS_AND_MASKS)
            && has(features.ebx, AVX512_F_BW_VL)
            && has(features.ecx, AVX512_VBMI_VBMI2_VPOPCNTDQ);
        match (has_avx2, has_avx512) {
            (false, _) => Self::Baseline,
            (true, false) => Self::Avx2,
            (true, true) => Self::Avx512,
        }
    }
}

/// Proof that this processor has AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    #[inline]
    pub fn detect() -> Option<Self> {
        (Level::Avx2.is_present() && path() != Path::Portable).then_some(Self(()))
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
}

/// Proof that this processor has all that [`Avx2`] stands for, and the AVX-512 of Zen 4 and Ice Lake.
#[cfg(avx512)]
#[derive(Clone, Copy)]
pub struct Avx512(());

#[cfg(avx512)]
impl Avx512 {
    #[inline]
    pub fn detect() -> Option<Self> {
        (Level::Avx512.is_present() && path() == Path::Fastest).then_some(Self(()))
    }

    /// Runs `work` compiled with these instructions. See [`tuned`] for what must be inlined.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(
            enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq"
        )]
        #[target_feature(enable = "bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves that the processor has each feature that `with_avx512` enables.
        unsafe { with_avx512(work) }
    }
}

/// If AVX-512 can be used, returns `$work` from the calling function. `$cpu` is the
/// [`Operations`](super::avx512::Operations) to do it with: the processor's, or in a test, the model.
macro_rules! return_with_avx512 {
    (|$cpu:ident| $work:expr) => {
        #[cfg(any(test, fuzzing))]
        if $crate::base::cpu::path() == $crate::base::cpu::Path::Avx512Model {
            let $cpu = $crate::base::avx512::Model;
            return $work;
        }
        #[cfg(avx512)]
        if let Some($cpu) = $crate::base::cpu::Avx512::detect() {
            return $cpu.run(
                #[inline(always)]
                || $work,
            );
        }
    };
}
pub(crate) use return_with_avx512;

/// Proof that this processor has NEON. This type exists only for targets that always do.
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[derive(Clone, Copy)]
pub struct Neon(());

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
impl Neon {
    #[inline]
    pub fn detect() -> Option<Self> {
        (path() != Path::Portable).then_some(Self(()))
    }
}

/// Which of the implementations is used. Only tests choose any but the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "outside tests, only `Fastest` is made, and some targets never ask")]
pub enum Path {
    Fastest,
    /// As a processor without any extension would.
    Portable,
    /// AVX2 or NEON.
    NoAvx512,
    /// The AVX-512 kernels, on the model of their operations.
    Avx512Model,
}

#[inline(always)]
#[allow(dead_code, reason = "some targets have only one path")]
pub fn path() -> Path {
    #[cfg(any(test, fuzzing))]
    return PATH.get();
    #[cfg(not(any(test, fuzzing)))]
    Path::Fastest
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
#[inline(always)]
#[allow(unused_variables, reason = "some targets have no such instruction")]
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
    static PATH: std::cell::Cell<Path> = const { std::cell::Cell::new(Path::Fastest) };
}

#[cfg(any(test, fuzzing))]
impl Path {
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        let before = PATH.replace(self);
        let result = work();
        PATH.set(before);
        result
    }
}

/// Runs `work` as a processor without any extension would.
#[cfg(any(test, fuzzing))]
pub fn portable<T>(work: impl FnOnce() -> T) -> T {
    Path::Portable.run(work)
}

/// Runs `work` on every path but the fastest, checks that the results are equal, and returns one.
#[cfg(any(test, fuzzing))]
pub fn on_other_paths<T: PartialEq>(work: impl Fn() -> T) -> T {
    let result = portable(&work);
    for path in [Path::NoAvx512, Path::Avx512Model] {
        assert!(path.run(&work) == result, "{path:?} differs from the portable path");
    }
    result
}
