# Chooses the compiler and the linker for each platform. package/build reads this file, after parts.sh.

# use_compiler TARGET: the usual Rust if it has that target, or else the one that .ci/cross unpacks.
use_compiler() {
    [[ -d $(rustc --print target-libdir --target "$1") ]] && return
    local sysroot=$cross_cache/rust/usr
    if [[ ! -d $sysroot ]]; then
        echo "package/build: Rust has no target $1; add it with: rustup target add $1" >&2
        echo "On Debian 12 without rustup, run: .ci/cross setup" >&2
        exit 1
    fi
    export RUSTC=$sysroot/bin/rustc RUSTC_BOOTSTRAP=1
    export LD_LIBRARY_PATH=$sysroot/lib/x86_64-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    # Debian supplies the standard library for Linux. The others in that sysroot are unoptimised.
    if [[ $1 != *-linux-* ]]; then
        export CARGO_UNSTABLE_BUILD_STD=std,panic_unwind CARGO_UNSTABLE_BUILD_STD_FEATURES=panic-unwind
    fi
}

# link_with_zig TARGET ZIG_TARGET: zig links for an old glibc, and for macOS without Apple's SDK.
# `cargo zigbuild` and `maturin --zig` would each name a different script as the linker, and Cargo
# would then compile every dependency twice.
link_with_zig() {
    local script=$work/linkers/$2 variable=CARGO_TARGET_${1^^}_LINKER
    mkdir -p "$work/linkers"
    printf '#!/bin/sh\nexec cargo-zigbuild zig cc -- -target %s "$@"\n' "$2" >"$script"
    chmod +x "$script"
    export "${variable//-/_}=$script"
}

# use_toolchain TARGET: sets the environment for Cargo and maturin. Call it in a subshell.
use_toolchain() {
    use_compiler "$1"
    case $1 in
    *-linux-gnu) link_with_zig "$1" "${1%%-*}-linux-gnu.$OLDEST_GLIBC" ;;
    *-apple-darwin)
        export MACOSX_DEPLOYMENT_TARGET=$OLDEST_MACOS_X86
        [[ $1 == aarch64-* ]] && MACOSX_DEPLOYMENT_TARGET=$OLDEST_MACOS_ARM
        link_with_zig "$1" "${1%%-*}-macos.$MACOSX_DEPLOYMENT_TARGET-none"
        # Stripping would rewrite the file after the linker has signed it.
        export CARGO_PROFILE_RELEASE_STRIP=none
        ;;
    esac
    # Panic messages hold source paths, which should not name the builder's folders.
    export CARGO_ENCODED_RUSTFLAGS=--remap-path-prefix=$HOME=~$'\x1f'--remap-path-prefix=$PWD=.
    export CARGO_TARGET_DIR=$work/cargo KIT_LINK=dynamic
    unset KIT_AVX512
}
