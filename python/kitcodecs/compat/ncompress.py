"""Stands in for `ncompress`, which georinex and hatanaka use."""

from __future__ import annotations

import io
import shutil
from typing import IO, TYPE_CHECKING, Any

import kitcodecs

if TYPE_CHECKING:
    from kitcodecs._buffers import Buffer

# The release of ncompress whose interface this module has.
__version__ = "1.0.2"


def compress(
    source: Buffer | IO[bytes] | None = None,
    target: IO[bytes] | None = None,
    *,
    in_bytes: Buffer | None = None,
    in_stream: IO[bytes] | None = None,
    out_stream: IO[bytes] | None = None,
) -> bytes | None:
    """Compresses a buffer or a binary file to .Z. Returns the result, or writes it to `target`.

    The keyword arguments are ncompress's names for `source` and `target`.
    """
    given, target = _only_input(source, in_bytes, in_stream), _only_output(target, out_stream)
    if target is None:
        return kitcodecs.compress(given.read() if hasattr(given, "read") else given, "Z")
    with kitcodecs.open(target, "wb", "Z", quiet=True) as file:
        shutil.copyfileobj(given, file) if hasattr(given, "read") else file.write(given)
    return None


def decompress(
    source: Buffer | IO[bytes] | None = None,
    target: IO[bytes] | None = None,
    *,
    in_bytes: Buffer | None = None,
    in_stream: IO[bytes] | None = None,
    out_stream: IO[bytes] | None = None,
) -> bytes | None:
    """Decompresses .Z from a buffer or a binary file. The arguments are those of `compress`."""
    given, target = _only_input(source, in_bytes, in_stream), _only_output(target, out_stream)
    if target is None and not hasattr(given, "read"):
        return kitcodecs.decompress(given, "Z")
    with kitcodecs.open(given if hasattr(given, "read") else io.BytesIO(given), "rb", "Z") as file:
        if target is None:
            return file.read()
        shutil.copyfileobj(file, target)
    if hasattr(target, "flush"):
        target.flush()
    return None


def _only_input(*arguments: object) -> Any:
    given = [argument for argument in arguments if argument is not None]
    if len(given) != 1:
        raise TypeError("give exactly one of source, in_bytes and in_stream")
    return given[0]


def _only_output(target: IO[bytes] | None, out_stream: IO[bytes] | None) -> IO[bytes] | None:
    if target is not None and out_stream is not None:
        raise TypeError("give target or out_stream, not both")
    return out_stream if target is None else target
