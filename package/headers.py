"""usage: headers.py WHEEL_TAG BINARY...

Checks that programs and Python modules ask no more of a system than that platform tag promises.
"""

from __future__ import annotations

import hashlib
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import lief

LINUX_LIBRARIES = r"lib(c|dl|m|pthread|rt|util)\.so\.\d|ld-linux-[\w-]+\.so\.\d"
WINDOWS_LIBRARIES = (
    r"(advapi32|bcryptprimitives|kernel32|msvcrt|ntdll|oleaut32|userenv|ws2_32"
    r"|api-ms-win-core-[\w-]+)\.dll"
)
MACOS_LIBRARIES = r"/usr/lib/lib(System\.B|iconv\.2|charset\.1)\.dylib"


class MismatchError(Exception):
    pass


def require(condition: object, problem: str) -> None:
    if not condition:
        raise MismatchError(problem)


def require_architecture(found: str, wanted: str) -> None:
    require(found.lower() == wanted, f"it is for {found}, not {wanted}")


def require_libraries(names: Iterable[str], allowed: str) -> str:
    names = sorted(set(names))
    others = [name for name in names if not re.fullmatch(allowed, name, re.IGNORECASE)]
    require(not others, f"it needs {others}, which not every system has")
    return " ".join(names)


def require_version(system: str, needed: tuple[int, ...], promised: tuple[int, ...]) -> str:
    text = f"{system} {'.'.join(map(str, needed))}"
    require(needed[:2] <= promised, f"it needs {text}")
    return text


def check_linux(path: Path, architecture: str, glibc: tuple[int, ...]) -> str:
    binary = lief.ELF.parse(path)
    assert binary
    require_architecture(binary.header.machine_type.name, architecture)
    require("libc.so.6" in binary.libraries, "it holds a static copy of glibc")
    libraries = require_libraries(map(str, binary.libraries), LINUX_LIBRARIES)
    # zig leaves a function that is newer than the chosen glibc without a version.
    unknown = [
        symbol.name
        for symbol in binary.dynamic_symbols
        if symbol.imported
        and not symbol.symbol_version.has_auxiliary_version
        and symbol.binding != lief.ELF.Symbol.BINDING.WEAK
        and not re.match("_?Py", str(symbol.name))
    ]
    require(not unknown, f"it imports {unknown}, which that glibc lacks")
    versions = [
        tuple(map(int, str(version.name).removeprefix("GLIBC_").split(".")))
        for library in binary.symbols_version_requirement
        for version in library.get_auxiliary_symbols()
    ]
    return f"{require_version('glibc', max(versions), glibc)}; {libraries}"


def check_windows(path: Path) -> str:
    binary = lief.PE.parse(path)
    assert binary
    require_architecture(binary.header.machine.name, "amd64")
    allowed = WINDOWS_LIBRARIES + (r"|python3\.dll" if path.suffix == ".pyd" else "")
    return require_libraries((str(it.name).lower() for it in binary.imports), allowed)


def check_macos(path: Path, architecture: str, macos: tuple[int, ...]) -> str:
    slices = lief.MachO.parse(path)
    assert slices
    binary = slices.at(0)
    require_architecture(binary.header.cpu_type.name, architecture)
    imported = (it.name for it in binary.libraries if it.command.name != "ID_DYLIB")
    libraries = require_libraries(imported, MACOS_LIBRARIES)
    needed = binary.build_version.minos if binary.has_build_version else binary.version_min.version
    # Any other symbol that names no library would stop the module from loading.
    unknown = [
        binding.symbol.name
        for binding in binary.bindings
        if not binding.has_library and not re.match("__?Py", str(binding.symbol.name))
    ]
    require(not unknown, f"it imports {unknown} from no library")
    if architecture == "arm64":
        require(binary.has_code_signature, "it is unsigned, so an ARM Mac will not run it")
        check_signature(path.read_bytes(), binary.code_signature.data_offset)
        libraries += "; signed"
    return f"{require_version('macOS', tuple(needed), macos)}; {libraries}"


def check_signature(content: bytes, start: int) -> None:
    """An ad-hoc signature is a "code directory": the SHA-256 of each page that comes before it."""
    directory = content[content.index(b"\xfa\xde\x0c\x02", start) :]
    hashes_at, pages, signed_length, page_bits = struct.unpack_from(">16xI8xII3xB", directory)
    require(signed_length == start, "its signature does not cover the whole file")
    signed, page = content[:start], 1 << page_bits
    hashes = (hashlib.sha256(signed[at : at + page]).digest() for at in range(0, start, page))
    stored = directory[hashes_at : hashes_at + 32 * pages]
    require(b"".join(hashes) == stored, "it was changed after it was signed")


def has_avx512(path: Path) -> bool:
    """Looks for a 512-bit byte permutation, which kit uses and its dependencies do not."""
    binary = lief.parse(path)
    assert binary
    text = next(section for section in binary.sections if section.name in (".text", "__text"))
    # As raw bytes, because objdump on Linux cannot read a Mac's files.
    objdump = ["objdump", "-D", "--no-show-raw-insn", "--target=binary", "-mi386:x86-64"]
    with tempfile.NamedTemporaryFile() as code:
        Path(code.name).write_bytes(text.content)
        listing = subprocess.check_output([*objdump, code.name])
    return bool(re.search(rb"vperm([it]2)?b .*zmm", listing))


def check(path: Path, tag: str) -> str:
    if tag == "win_amd64":
        report = check_windows(path)
    else:
        system, major, minor, architecture = tag.split("_", 3)
        check_system = {"manylinux": check_linux, "macosx": check_macos}[system]
        report = check_system(path, architecture, (int(major), int(minor)))
    if tag.endswith(("x86_64", "amd64")):
        require(has_avx512(path), "it lacks the AVX-512 path, which needs Rust 1.89 or later")
    checkout = Path(__file__).resolve().parents[1]
    require(bytes(checkout / "codecs") not in path.read_bytes(), f"it names {checkout}")
    return report


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    lief.logging.disable()
    for path in map(Path, sys.argv[2:]):
        try:
            print(f"headers: {path.name}: {check(path, sys.argv[1])}")
        except MismatchError as error:
            sys.exit(f"{path} does not fit {sys.argv[1]}: {error}")
