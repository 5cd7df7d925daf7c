# The parts of a release. package/build and package/check read this file, from the top of the checkout.

readonly PARTS=(linux-x86_64 linux-arm64 windows-x86_64 macos-arm64 macos-x86_64 sdist crates web)
readonly NOTICES=THIRD-PARTY-NOTICES.txt
declare -rA RUST_TARGETS=(
    [linux-x86_64]=x86_64-unknown-linux-gnu
    [linux-arm64]=aarch64-unknown-linux-gnu
    [windows-x86_64]=x86_64-pc-windows-gnu
    [macos-arm64]=aarch64-apple-darwin
    [macos-x86_64]=x86_64-apple-darwin
)
# The oldest systems that the Rust standard library supports.
readonly OLDEST_GLIBC=2.17 OLDEST_MACOS_ARM=11.0 OLDEST_MACOS_X86=10.12
declare -rA WHEEL_TAGS=(
    [linux-x86_64]=manylinux_${OLDEST_GLIBC/./_}_x86_64
    [linux-arm64]=manylinux_${OLDEST_GLIBC/./_}_aarch64
    [windows-x86_64]=win_amd64
    [macos-arm64]=macosx_${OLDEST_MACOS_ARM/./_}_arm64
    [macos-x86_64]=macosx_${OLDEST_MACOS_X86/./_}_x86_64
)
declare -rA DEBIAN_ARCHITECTURES=([linux-x86_64]=amd64 [linux-arm64]=arm64)

for part; do
    if [[ " ${PARTS[*]} " != *" $part "* ]]; then
        echo "$0: there is no part $part; the parts are: ${PARTS[*]}" >&2
        exit 2
    fi
done
parts=("${@:-${PARTS[@]}}")

target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
dist=$(realpath -m "${KIT_DIST:-$target/dist}")
work=$target/packaging
cross_cache=${XDG_CACHE_HOME:-$HOME/.cache}/kit-cross
version=$(cargo pkgid --package kit | sed 's/.*[#@]//')

if ! cmp -s package/requirements.txt "$work/tools/requirements.txt"; then
    [[ -d $work/tools ]] || python3 -m venv "$work/tools"
    "$work/tools/bin/pip" install --quiet --disable-pip-version-check -r package/requirements.txt
    cp package/requirements.txt "$work/tools/"
fi
export PATH=$work/tools/bin:$PATH PYTHONDONTWRITEBYTECODE=1
