"""Teaches fsspec, and so Dask, the suffixes .Z, .z and .kit."""

from __future__ import annotations

import functools
from typing import IO, TYPE_CHECKING, Any

import fsspec.compression

import kitcodecs
from kitcodecs import _native
from kitcodecs._file import name_of

if TYPE_CHECKING:
    from kitcodecs._file import BinaryMode


def register() -> None:
    """Registers the compressions "Z", "z" and "kit" in this process. It may be called again."""
    add = functools.partial(fsspec.compression.register_compression, force=True)
    # fsspec converts a suffix to lower case, so it infers "z" for both .Z and pack's .z.
    add("z", _open_by_suffix, "z")
    add("Z", functools.partial(_open_as, "Z"), [])
    add("kit", functools.partial(_open_as, "kit"), "kit")


def dask_setup(worker: object) -> None:
    """Lets a Dask worker name this module as a `preload`."""
    register()


def _open_as(
    format: kitcodecs.Format, file: IO[bytes], mode: BinaryMode = "rb", **options: Any
) -> Any:
    return kitcodecs.open(file, mode, format, **options)


def _open_by_suffix(file: IO[bytes], mode: BinaryMode = "rb", **options: Any) -> Any:
    is_named_pack = _native.format_by_suffix(name_of(file) or "") == "pack"
    if not mode.startswith("r"):
        return kitcodecs.open(file, mode, "pack" if is_named_pack else "Z", **options)
    # joblib also uses .z, for zlib data. Such a file is left as it would be without `register`.
    if is_named_pack and file.seekable():
        start, head = file.tell(), file.read(_native.HEAD_SIZE)
        file.seek(start)
        if _native.format_by_magic(head) is None:
            return file
    return kitcodecs.open(file, mode, **options)
