"""Stands in for `ncompress`, which georinex and hatanaka use."""

from __future__ import annotations

import io
import shutil
from typing import IO, TYPE_CHECKING, Any

import kitcodecs

if TYPE_CHECKING:
    from kitcodecs._buffers import Buffer


def compress(source: Buffer | IO[bytes], target: IO[bytes] | None = None) -> bytes | None:
    """Compresses a buffer or a binary file to .Z, and returns that or writes it to `target`."""
    given: Any = source
    if target is None:
        return kitcodecs.compress(given.read() if hasattr(given, "read") else given, "Z")
    with kitcodecs.open(target, "wb", "Z") as file:
        shutil.copyfileobj(given, file) if hasattr(given, "read") else file.write(given)
    return None


def decompress(source: Buffer | IO[bytes], target: IO[bytes] | None = None) -> bytes | None:
    """Decompresses .Z from a buffer or a binary file, and returns that or writes it to `target`."""
    given: Any = source
    if target is None and not hasattr(given, "read"):
        return kitcodecs.decompress(given, "Z")
    with kitcodecs.open(given if hasattr(given, "read") else io.BytesIO(given), "rb", "Z") as file:
        if target is None:
            return file.read()
        shutil.copyfileobj(file, target)
    return None
