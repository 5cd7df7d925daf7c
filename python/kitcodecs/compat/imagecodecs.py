"""Stands in for the LZW functions of `imagecodecs`, which tifffile uses."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

import kitcodecs
from kitcodecs._buffers import writable

if TYPE_CHECKING:
    from kitcodecs._buffers import Buffer


def lzw_decode(
    data: Buffer, /, *, buffersize: int = 0, out: int | Buffer | None = None
) -> bytes | memoryview:
    """Decodes a TIFF strip, up to as many bytes as `out` is or holds. `buffersize` has no effect.

    As in the original, a missing end code or an old-style strip passes without a warning.
    """
    given: Any = out
    if out is None or not hasattr(out, "__len__"):
        length = None if out is None else operator.index(given)
        return kitcodecs.decompress(data, "tiff", length=length, quiet=True)
    room = writable(given)
    return room[: kitcodecs.decompress_into(data, room, "tiff", length=len(room), quiet=True)]


def lzw_encode(data: Buffer, /) -> bytes:
    """Encodes a TIFF strip."""
    return kitcodecs.compress(data, "tiff")
