//! Links a release build statically, on Linux with glibc where its static libraries are installed.
//!
//! Loading three shared libraries takes as long as coding 100 KB, the size of most `.Z` files.
//! `-C target-feature=+crt-static` does the same, but a package cannot ask for it for its binary alone.
//! Set `KIT_LINK=dynamic` to link as usual, as a distribution would want.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Each shared library that Rust names, and a linker script that takes its place.
const STAND_INS: [(&str, &str); 3] = [
    ("libc.so", "GROUP(-l:libc.a -l:libgcc_eh.a -lgcc)"),
    ("libm.so", "INPUT(-l:libm.a)"),
    ("libgcc_s.so", "INPUT(-l:libgcc_eh.a)"),
];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=KIT_LINK");
    let value = |name| env::var(name).unwrap_or_default();
    let is_wanted = value("PROFILE") == "release"
        && value("TARGET") == value("HOST")
        && value("TARGET").ends_with("-linux-gnu")
        && value("KIT_LINK") != "dynamic"
        // Whoever passes flags or names a linker has plans of their own.
        && value("CARGO_ENCODED_RUSTFLAGS").is_empty()
        && value("RUSTC_LINKER").is_empty();
    if !is_wanted {
        return Ok(());
    }
    let folder = PathBuf::from(value("OUT_DIR"));
    for (name, script) in STAND_INS {
        fs::write(folder.join(name), script)?;
    }
    let flags = ["-static-pie".to_owned(), format!("-L{}", folder.display())];
    if gives_a_working_program(&value("RUSTC"), &flags, &folder)? {
        flags.iter().for_each(|flag| println!("cargo::rustc-link-arg-bins={flag}"));
    }
    Ok(())
}

fn gives_a_working_program(rustc: &str, flags: &[String], folder: &Path) -> io::Result<bool> {
    let (source, program) = (folder.join("probe.rs"), folder.join("probe"));
    fs::write(&source, "fn main() { std::hint::black_box(std::hint::black_box(2f64).ln()); }")?;
    let mut build = Command::new(rustc);
    build.arg(source).arg("-o").arg(&program);
    build.args(flags.iter().map(|flag| format!("-Clink-arg={flag}")));
    let succeeds = |command: &mut Command| command.output().is_ok_and(|ran| ran.status.success());
    Ok(succeeds(&mut build) && succeeds(&mut Command::new(program)))
}
