//! Links a release build statically, on Linux with glibc where its static libraries are installed.
//!
//! Loading three shared libraries takes as long as compressing 100 KB, the size of most `.Z` files.
//! `-C target-feature=+crt-static` does the same, but a package cannot ask for it for its binary alone.
//! Set `KIT_LINK=dynamic` to link as usual. Any custom link setting has the same effect.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Each shared library that Rust links to, and a linker script that names the static one instead.
const STAND_INS: [(&str, &str); 3] = [
    ("libc.so", "GROUP(-l:libc.a -l:libgcc_eh.a -lgcc)"),
    ("libm.so", "INPUT(-l:libm.a)"),
    ("libgcc_s.so", "INPUT(-l:libgcc_eh.a)"),
];

/// A static program with an rpath crashes as it starts. Any of these variables may add one, or may
/// change the link in some other way that the probe below would not see.
const CUSTOM_LINK: [&str; 7] = [
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_PROFILE_RELEASE_RPATH",
    "LD_RUN_PATH",
    "NIX_LDFLAGS",
    "RUSTC_LINKER",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTC_WRAPPER",
];

fn main() -> io::Result<()> {
    let value = |name| {
        println!("cargo::rerun-if-env-changed={name}");
        env::var(name).unwrap_or_default()
    };
    let is_wanted = value("KIT_LINK") != "dynamic"
        && value("PROFILE") == "release"
        && value("TARGET") == value("HOST")
        && value("TARGET").ends_with("-linux-gnu")
        && CUSTOM_LINK.iter().all(|name| value(name).is_empty())
        && !cargo_may_add_an_rpath();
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

/// Cargo does not tell a build script whether the profile has `rpath` on, so this looks for the word
/// in each place that could set it: the environment, Cargo's command line and its settings files.
fn cargo_may_add_an_rpath() -> bool {
    let Some(cargo) = cargo_in_proc() else { return true };
    let folders = [fs::read_link(cargo.join("cwd")), env::current_dir()];
    let folders = folders.iter().flatten().flat_map(|folder| folder.ancestors());
    let settings = (folders.map(|folder| folder.join(".cargo")))
        .chain(env::var_os("CARGO_HOME").map(PathBuf::from))
        .flat_map(|folder| [folder.join("config.toml"), folder.join("config")]);
    let mut files = settings.chain(["Cargo.toml".into(), cargo.join("cmdline")]);
    env::vars_os().any(|(name, _)| name.to_string_lossy().ends_with("_RPATH"))
        || files
            .any(|file| fs::read(file).is_ok_and(|text| text.windows(5).any(|it| it == b"rpath")))
}

/// The folder in `/proc` of the Cargo that runs this script.
fn cargo_in_proc() -> Option<PathBuf> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
    Some(Path::new("/proc").join(parent.trim()))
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
