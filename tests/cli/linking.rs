//! `build.rs` links statically only where that gives a program that runs.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use crate::sandbox::*;

#[test]
#[ignore = "needs libc6-dev"]
fn an_rpath_from_anywhere_turns_static_linking_off() {
    // A tiny package with kit's build script. Its program says how it was linked.
    let main = r#"fn main() {
        print!("{}", !std::fs::read_to_string("/proc/self/maps").unwrap().contains("libc.so"));
    }"#;
    let here = Sandbox::new()
        .with("Cargo.toml", "[package]\nname = 'tiny'\nedition = '2024'\n[workspace]\n")
        .with("build.rs", include_str!("../../build.rs"))
        .with("main.rs", main)
        .with("wrapper", "#!/bin/sh\nexec \"$@\" -Clink-arg=-Wl,-rpath,/opt/lib\n");
    here.ok("mkdir src .cargo; mv main.rs src; chmod +x wrapper");
    let is_static = |build: &str| {
        here.ok(&format!(
            "unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS RUSTC_WRAPPER RUSTC_WORKSPACE_WRAPPER KIT_LINK
             rm -rf t
             {build} -q --release --offline --target-dir t; t/release/tiny"
        ))
    };
    assert_eq!(is_static("cargo build"), "true");
    for build in [
        "CARGO_PROFILE_RELEASE_RPATH=true cargo build",
        "RUSTC_WRAPPER=$PWD/wrapper cargo build",
        "LD_RUN_PATH=/opt/lib cargo build",
        "cargo build --config profile.release.rpath=true",
        "echo 'profile.release.rpath = true' > .cargo/config.toml; cargo build",
    ] {
        assert_eq!(is_static(build), "false", "{build}");
    }
}
