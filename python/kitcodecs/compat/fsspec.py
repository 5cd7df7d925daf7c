"""Teaches fsspec, and so Dask, the suffixes .Z, .z and .kit."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING, Any

import fsspec.compression

import kitcodecs
from kitcodecs._file import name_of

if TYPE_CHECKING:
    from kitcodecs._file import BinaryMode


def register() -> None:
    """Registers the compressions "z" and "kit" in this process. It may be called again."""
    # fsspec takes a suffix in lower case, so .Z and pack's .z share a name.
    fsspec.compression.register_compression("z", _open_z, "z", force=True)
    fsspec.compression.register_compression("kit", _open_kit, "kit", force=True)


def dask_setup(worker: object) -> None:
    """Lets a Dask worker name this module as a `preload`."""
    register()


def _open_z(file: IO[bytes], mode: BinaryMode = "rb", **options: Any) -> kitcodecs.CompressedFile:
    if mode.startswith("r"):
        return kitcodecs.open(file, mode, **options)
    is_pack = (name_of(file) or "").endswith(".z")
    return kitcodecs.open(file, mode, "pack" if is_pack else "Z", **options)


def _open_kit(file: IO[bytes], mode: BinaryMode = "rb", **options: Any) -> kitcodecs.CompressedFile:
    return kitcodecs.open(file, mode, "kit", **options)
