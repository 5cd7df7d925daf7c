"""Writes the source distribution. maturin's own would leave out the source of the command.

It has the layout of the repository, except that pyproject.toml moves to the top, where pip looks.
"""

from __future__ import annotations

import io
import tarfile
from collections.abc import Iterator
from pathlib import Path

CRATES = [".", "codecs", "front", "python"]
IN_EACH_CRATE = ["Cargo.toml", "Cargo.lock", "README.md", "build.rs", "src/**/*"]
PYTHON = ["backend/*.py", "kitcodecs/**/*.py", "kitcodecs/**/*.pyi", "kitcodecs/py.typed"]
MOVED_SETTINGS = {
    'backend-path = ["backend"]': 'backend-path = ["python/backend"]',
    'readme = "README.md"': 'readme = "python/README.md"',
    "[tool.maturin]": (
        '[tool.maturin]\nmanifest-path = "python/Cargo.toml"\npython-source = "python"'
    ),
}


def write_sdist(archive: Path, root: Path, metadata: bytes) -> None:
    folder = archive.name.removesuffix(".tar.gz")
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in _sources(root)}
    files |= {"PKG-INFO": metadata, "pyproject.toml": _top_level_settings(root).encode()}
    newest = max(path.stat().st_mtime for path in _sources(root))
    with tarfile.open(archive, "w:gz") as tar:
        for name, content in sorted(files.items()):
            entry = tarfile.TarInfo(f"{folder}/{name}")
            entry.size, entry.mtime = len(content), int(newest)
            tar.addfile(entry, io.BytesIO(content))


def _sources(root: Path) -> Iterator[Path]:
    patterns = [f"{crate}/{pattern}" for crate in CRATES for pattern in IN_EACH_CRATE]
    patterns += [f"python/{pattern}" for pattern in PYTHON]
    return (path for pattern in patterns for path in root.glob(pattern) if path.is_file())


def _top_level_settings(root: Path) -> str:
    is_unpacked_sdist = (root / "PKG-INFO").exists()
    if is_unpacked_sdist:
        return (root / "pyproject.toml").read_text("utf-8")
    settings = (root / "python/pyproject.toml").read_text("utf-8")
    for old, new in MOVED_SETTINGS.items():
        settings = settings.replace(old, new)
    return settings
