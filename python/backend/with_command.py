"""maturin's build backend, with the `kit` command added to each wheel's scripts."""

from __future__ import annotations

import base64
import hashlib
import json
import shutil
import stat
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NoReturn
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import maturin

ROOT = Path(__file__).resolve().parents[2]


class UnsupportedOperation(Exception):
    """PEP 517 has a backend raise this if it cannot make a source distribution."""


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    return _build(maturin.build_wheel, wheel_directory, config_settings)


def build_editable(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    return _build(maturin.build_editable, wheel_directory, config_settings)


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> NoReturn:
    raise UnsupportedOperation("the source is the whole repository; build a wheel, with --wheel")


def _build(build: Callable[..., str], directory: str, settings: Mapping[str, Any] | None) -> str:
    command = _build_command()
    with tempfile.TemporaryDirectory() as scratch:
        name = build(scratch, settings)
        _copy_with_script(Path(scratch, name), Path(directory, name), command)
    return name


def _build_command() -> Path:
    if not shutil.which("cargo"):
        raise SystemExit("kit-codecs: building needs Rust 1.88 or later; or install a built wheel")
    cargo = ["cargo", "build", "--release", "--locked", "--bin", "kit"]
    lines = subprocess.check_output([*cargo, "--message-format=json-render-diagnostics"], cwd=ROOT)
    built = (json.loads(line).get("executable") for line in lines.splitlines())
    return Path(next(filter(None, built)))


def _copy_with_script(source: Path, target: Path, script: Path) -> None:
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        *entries, record = sorted(old.infolist(), key=lambda it: it.filename.endswith("/RECORD"))
        folder = record.filename.replace(".dist-info/RECORD", ".data/scripts")
        added, content = ZipInfo(f"{folder}/{script.name}", record.date_time), script.read_bytes()
        added.external_attr = (stat.S_IFREG | 0o755) << 16
        new.writestr(added, content, ZIP_DEFLATED)
        for entry in entries:
            new.writestr(entry, old.read(entry))
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        row = f"{added.filename},sha256={digest},{len(content)}\n"
        new.writestr(record, row.encode() + old.read(record))
