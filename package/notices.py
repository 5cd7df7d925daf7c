"""usage: notices.py RUST_TARGET...

Prints the notices for the other people's code that kit's packages for those targets contain.
Each text is copied from the dependency's own licence files. A dependency with none is an error.
"""

from __future__ import annotations

import html
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
INTRODUCTION = """\
Third-party notices for kit

kit's packages contain parts of the software named below. Each group of names is followed by the
notice or licence that came with it. None of these is a licence for kit itself.
"""


class Notice(NamedTuple):
    software: str
    text: str


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, encoding="utf-8")


def from_files(software: str, files: Iterable[Path]) -> list[Notice]:
    notices = [Notice(software, file.read_text("utf-8")) for file in files if file.is_file()]
    if not notices:
        sys.exit(f"package/notices.py: found no licence file for {software}")
    return notices


def from_folder(software: str, folder: Path, licence: str = "") -> list[Notice]:
    files = sorted(file for file in folder.glob("*") if LICENCE_FILE.match(file.name))
    # Where there is a choice, the MIT licence is enough, and is a tenth of the length.
    if "AND" not in licence and any("MIT" in file.name.upper() for file in files):
        files = [file for file in files if "APACHE" not in file.name.upper()]
    return from_files(software, files)


def crates(workspace: str, target: str, label: str = "{name} {version}") -> Iterator[Notice]:
    """The crates that are linked in, which leaves out macros and what only builds or tests use."""
    options = ["--locked", "--format-version=1", f"--filter-platform={target}"]
    manifest = ROOT / workspace / "Cargo.toml"
    metadata = json.loads(output("cargo", "metadata", *options, "--manifest-path", manifest))
    packages = {package["id"]: package for package in metadata["packages"]}
    dependencies = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    waiting, seen = list(metadata["workspace_members"]), set()
    while waiting:
        package = packages[waiting.pop()]
        if package["id"] in seen or any("proc-macro" in it["kind"] for it in package["targets"]):
            continue
        seen.add(package["id"])
        for dependency in dependencies[package["id"]]:
            if any(use["kind"] is None for use in dependency["dep_kinds"]):
                waiting.append(dependency["pkg"])
        if package["source"]:
            folder = Path(package["manifest_path"]).parent
            yield from from_folder(label.format_map(package), folder, package["license"] or "")


def standard_library(target: str) -> Iterator[Notice]:
    name = "The Rust standard library"
    folder = Path(output("rustc", "--print", "sysroot").strip(), "share/doc/rust")
    (page,) = from_files(name, [folder / "COPYRIGHT-library.html"])
    # The rest of that page lists crates for every platform, yet lacks some that are linked here.
    own_files = page.text.partition('<h2 id="longer-version">')[2].partition('<h2 id="out-of')[0]
    lines = html.unescape(re.sub(r"<[^>]*>", "", own_files)).splitlines()
    if not lines:
        sys.exit(f"package/notices.py: COPYRIGHT-library.html in {folder} has a new layout")
    yield Notice(name, "\n".join(line.strip() for line in lines[1:] if line.strip()))
    for licence in ["Apache-2.0", "LLVM-exception", "MIT", "Unicode-3.0"]:
        yield from from_files(name, [folder / f"licenses/{licence}.txt"])
    yield from crates("package/std", target, "{name}, in the Rust standard library")


def zig_runtime(target: str) -> Iterator[Notice]:
    zig = find_spec("ziglang")
    if not zig or not zig.origin:
        sys.exit("package/notices.py: install package/requirements.txt first")
    folder = Path(zig.origin).parent
    yield from from_folder("Zig's compiler runtime", folder)
    if "linux" in target:
        yield from from_folder("LLVM's libunwind", folder / "lib/libunwind")


def mingw_runtime() -> Iterator[Notice]:
    """GCC's own runtime is linked too, under an exception that asks for no notice."""
    name = "The MinGW-w64 runtime"
    (debian,) = from_files(name, [Path("/usr/share/doc/mingw-w64-common/copyright")])
    # The other paragraphs are about headers and tools, which are not linked in.
    runtime = re.compile(r"Files: (\*|mingw-w64-crt/(?!profile))")
    paragraphs = debian.text.split("\n\n")
    kept = [paragraph for paragraph in paragraphs if runtime.match(paragraph)]
    named = re.findall(r"[\w.+-]+", " ".join(re.findall(r"(?m)^License: (.*)", "\n".join(kept))))
    kept += [it for it in paragraphs if it.partition("\n")[0].removeprefix("License: ") in named]
    yield Notice(name, "\n\n".join(kept))


def javascript() -> Iterator[Notice]:
    lock = json.loads((ROOT / "web/package-lock.json").read_text("utf-8"))
    for path, package in lock["packages"].items():
        if path and not package.get("dev"):
            name = f"{path.rpartition('node_modules/')[2]} {package['version']}, in kit.html"
            yield from from_folder(name, ROOT / "web" / path)


def notices_for(target: str) -> Iterator[Notice]:
    yield from standard_library(target)
    if target.startswith("wasm"):
        yield from crates("web/wasm", target)
        yield from javascript()
    else:
        yield from crates(".", target)
        yield from crates("python", target)
        yield from mingw_runtime() if "windows" in target else zig_runtime(target)


def document(notices: Iterable[Notice]) -> str:
    """Prints each text once, under the names of all the software that has it."""
    groups: dict[str, tuple[set[str], str]] = {}
    for software, text in notices:
        names, _ = groups.setdefault(" ".join(text.split()), (set(), text.strip("\n")))
        names.add(software)
    rule = "=" * 80
    sections = (
        "\n".join([rule, *sorted(names), rule, "", text, ""]) for names, text in groups.values()
    )
    return "\n".join([INTRODUCTION, *sections])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    found = [notice for target in sys.argv[1:] for notice in notices_for(target)]
    sys.stdout.buffer.write(document(found).encode())
