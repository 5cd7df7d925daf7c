//! Decides whether to build the AVX-512 path. Its intrinsics need Rust 1.89, and `KIT_AVX512=off`
//! leaves it out, which is how the benchmark measures AVX2 on a processor that has both.

use std::env;
use std::process::Command;

const FIRST_RUST_WITH_AVX512: u32 = 89;

fn main() {
    println!("cargo::rerun-if-env-changed=KIT_AVX512");
    let is_wanted = env::var_os("KIT_AVX512").is_none_or(|value| value != "off");
    let is_x86_64 = env::var_os("CARGO_CFG_TARGET_ARCH").is_some_and(|arch| arch == "x86_64");
    if is_wanted && is_x86_64 && rust_minor_version() >= Some(FIRST_RUST_WITH_AVX512) {
        println!("cargo::rustc-cfg=avx512");
    }
}

/// The 89 of `rustc 1.89.0`.
fn rust_minor_version() -> Option<u32> {
    let version = Command::new(env::var_os("RUSTC")?).arg("--version").output().ok()?.stdout;
    str::from_utf8(&version).ok()?.split('.').nth(1)?.parse().ok()
}
