"""maturin's build backend, with the `kit` command added to each wheel's scripts."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import maturin
from sdist import write_sdist
from wheel_files import copy_wheel

ROOT = Path(__file__).resolve().parents[2]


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


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        info = Path(scratch, maturin.prepare_metadata_for_build_wheel(scratch, config_settings))
        archive = Path(sdist_directory, f"{info.stem}.tar.gz")
        write_sdist(archive, ROOT, metadata=(info / "METADATA").read_bytes())
    return archive.name


def _build(build: Callable[..., str], directory: str, settings: Mapping[str, Any] | None) -> str:
    command = _build_command()
    with tempfile.TemporaryDirectory() as scratch:
        name = build(scratch, settings)
        copy_wheel(Path(scratch, name), Path(directory, name), command)
    return name


def _build_command() -> Path:
    if not shutil.which("cargo"):
        raise SystemExit("kit-codecs: building needs Rust 1.88 or later; or install a built wheel")
    cargo = ["cargo", "build", "--release", "--locked", "--bin", "kit"]
    cargo.append("--message-format=json-render-diagnostics")
    # Wheels get passed on, so they hold no static copy of glibc, which is under the LGPL.
    lines = subprocess.check_output(cargo, cwd=ROOT, env={**os.environ, "KIT_LINK": "dynamic"})
    built = (json.loads(line).get("executable") for line in lines.splitlines())
    return Path(next(filter(None, built)))
